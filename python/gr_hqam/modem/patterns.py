"""Measures the bit error rate of an uncoded link over the air, with the test pattern."""

import math
from contextlib import suppress

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import warn
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import keep_freed_memory
from gr_hqam.core.signals import ctrl_c_as_request
from gr_hqam.link.flat import Link
from gr_hqam.modem.places import Input, check_destination, deadline_after, is_pipe
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint
from gr_hqam.radio.recorder import recording_to
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import play
from gr_hqam.theory import ber
from gr_hqam.waveforms.frames import DEFAULT_LEVEL
from gr_hqam.waveforms.pattern_link import PatternMeter, pattern_items
from gr_hqam.waveforms.stream import VERSION, Framer

FILE_SECONDS = 2.0
_FRAMES_AT_ONCE = 8


def send_pattern(
    link: Link,
    to: Endpoint,
    tuning: Tuning | None = None,
    duration: float | None = None,
    seed: int = 0,
    prefix: int = 32,
    level: float = DEFAULT_LEVEL,
    datatype: str | None = None,
) -> Document:
    """Sends the test pattern on every layer, in an `ofdm_framer`'s frames.

    Args:
        link: The constellation, the interleaver and the transmit antennas.
        to: uhd:ARGS, soapy:ARGS, a .sigmf-meta or raw file's name, or a stream.
        tuning: The radio's settings.
        duration: The seconds of air time. The default is 2 for a file, and otherwise until Ctrl-C.
        seed: Picks the pattern.
        prefix, level: Those of the `Framer`.
        datatype: A recording's sample type. By default its name gives it.

    Returns:
        The report, with the number of frames.

    >>> import io
    >>> send_pattern(Link(alpha=2), io.BytesIO(), duration=0.1)["frames"]
    6
    """
    tuning, status = tuning or Tuning(), RadioStatus()
    deadline_after(duration)
    check_destination(to, tuning, datatype)
    framer, rate = Framer(link.tx, prefix, level=level), tuning.rate or DEFAULT_RATE
    seconds = duration or (math.inf if is_radio(to) or is_pipe(to) else FILE_SECONDS)
    frames, made = seconds * rate / framer.frame_samples, 0

    def next_samples() -> Samples | None:
        nonlocal made
        if framer.frames >= frames:
            return None
        # The pattern runs on into the last frame's end, so that no filling counts as errors.
        wanted = math.ceil(min(framer.frames + _FRAMES_AT_ONCE, frames)) * framer.frame_items - made
        count = max(-(-wanted // link.block_symbols), 1) * link.block_symbols
        made += count
        return framer.feed(pattern_items(link, seed, made - count, count))

    if is_radio(to):
        play(str(to), tuning, link.tx, next_samples, status, is_live=True)
    else:
        status.settings = {"rate": rate, "freq": tuning.freq}
        description = f"gr-hqam test pattern {seed}, stream format version {VERSION}"
        with (
            suppress(*([BrokenPipeError] if math.isinf(frames) else [])),
            recording_to(to, datatype, link.tx, rate, tuning.freq, description) as recorder,
            ctrl_c_as_request() as is_requested,
        ):
            while not is_requested() and (samples := next_samples()) is not None:
                recorder.write(samples)
    return {
        "format": FORMAT,
        "command": "pattern send",
        "config": link.config() | {"seed": seed, "prefix": prefix} | status.settings,
        "frames": framer.frames,
    } | ({"radio": status.report()} if is_radio(to) else {})


def measure_pattern(
    link: Link,
    source: Endpoint,
    tuning: Tuning | None = None,
    duration: float | None = None,
    seed: int = 0,
    choose_fading: bool = True,
    channels: int | None = None,
    datatype: str | None = None,
    file_rate: float | None = None,
) -> Document:
    """Counts each layer's bit errors in what `send_pattern` or a `pattern_source` sent.

    Args:
        link: The sender's. The source sets the number of receive antennas.
        source: uhd:ARGS, soapy:ARGS, a recording's name, or a stream of raw samples.
        seed: The sender's.
        choose_fading: Whether the theory is for Rayleigh fading or for none, whichever is nearer to
            the gains that were seen. Otherwise it is for the fading of `link`.
        tuning, duration, channels, datatype, file_rate: As for `receive`.

    Returns:
        The report. Each of its "layers" has the "ber", its 95 % interval from "low" to "high", and
        the "theory" at the SNR that was measured, which is None for N-ary Alamouti's phase. There
        are no layers if no frame was found.

    >>> import io
    >>> _ = send_pattern(Link(), sent := io.BytesIO(), duration=0.1)
    >>> measure_pattern(Link(), io.BytesIO(sent.getvalue()))["layers"]["base"]["errors"]
    0
    """
    air = Input(source, tuning or Tuning(), channels, datatype, file_rate, duration, False)
    meter = PatternMeter(link.replace(rx=air.channels), seed)
    keep_freed_memory()
    air.run(lambda samples, _: meter.feed(samples), lambda: False)
    meter.feed(np.empty((air.channels, 0), np.complex64), last=True)

    rate = air.status.settings["rate"]
    status = meter.status(rate or 1)
    if status.problem and not status.frames_found:
        raise ValueError(status.problem)
    link = meter.link
    if choose_fading:
        link = link.replace(fading="nakagami" if meter.is_fading else "none", m=1)
    layers: Document = meter.layers()
    if layers:
        theory = {name: float(rate) for name, rate in ber(link, meter.es_n0_db).items()}
        layers = {name: layer | {"theory": theory.get(name)} for name, layer in layers.items()}
        if any(layers[name]["ber"] > max(0.2, 2 * rate) for name, rate in theory.items()):
            warn("the errors are far above theory; are the link's settings and seed the sender's?")
    measured = status._asdict() | {"es_n0_db": meter.es_n0_db} if layers else {}
    return {
        "format": FORMAT,
        "command": "pattern measure",
        "config": link.config() | {"seed": seed} | air.status.settings,
        "frames_found": status.frames_found,
        **measured,
        "layers": layers,
    } | air.radio_report()
