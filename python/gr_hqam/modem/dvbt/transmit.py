"""Sends one or two transport streams as DVB-T to a radio or a recording."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, nullcontext

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import note, warn
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import keep_freed_memory
from gr_hqam.core.signals import ctrl_c_as_request
from gr_hqam.modem.dvbt.rates import NO_SAMPLES, converter, fitting_widths, for_radio
from gr_hqam.modem.dvbt.sources import Source, open_source
from gr_hqam.modem.places import check_destination, deadline_after
from gr_hqam.radio.devices import Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import recording_files, recording_to
from gr_hqam.radio.recordings.names import read_name
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import play
from gr_hqam.waveforms.dvbt import Mode, Modulator, sample_rate
from gr_hqam.waveforms.dvbt.modulator import RADIO_LEVEL

_TICK_SECONDS = 0.1
_RATE_TOLERANCE = 0.01


def transmit(
    layers: Mapping[str, Endpoint],
    to: Endpoint,
    mode: Mode | None = None,
    tuning: Tuning | None = None,
    *,
    bandwidth: float = 8e6,
    level: float = RADIO_LEVEL,
    cell_id: int | None = None,
    mask_filter: bool = False,
    pace: bool | None = None,
    datatype: str | None = None,
    duration: float | None = None,
    progress: Callable[[Document], None] | None = None,
) -> Document:
    """Transmits until every stream has ended. Null packets fill a slow or shorter one.

    If a stream is a pipe or UDP, Ctrl-C is a normal end too, and the recording is kept.

    Args:
        layers: The "base" and, with a hierarchy, the "refinement". Each is the name of a file or
            a pipe, udp:HOST:PORT, or an open binary stream.
        to: uhd:ARGS, soapy:ARGS, the name of a .sigmf-meta or raw file, or a stream.
        mode: By default `Mode()`, with alpha 2 if there is a refinement.
        tuning: A radio's settings. Its rate is that of the recording or the radio, and by
            default the channel's own.
        bandwidth: The channel's width in Hz.
        level, cell_id, mask_filter: As for `Modulator`.
        pace: Whether each packet keeps the time that its stream's clock gives it. The default is
            True for a radio. Without it, a file goes as fast as the channel takes it.
        datatype: A recording's sample type.
        duration: The seconds after which no more packets are taken.
        progress: It gets the report before the first frame, and after each.

    Returns:
        The report, as docs/dvbt.md lists it.

    >>> import io
    >>> report = transmit({"base": io.BytesIO(bytes([0x47, *range(187)]))}, io.BytesIO())
    >>> report["frames"], report["layers"]["base"]["packets"]
    (8, 1)
    """
    mode, tuning = mode or Mode(alpha=2 if "refinement" in layers else None), tuning or Tuning()
    modulator, bit_rates = Modulator(mode, level, cell_id, mask_filter), mode.bit_rates(bandwidth)
    if unknown := set(layers) - set(bit_rates):
        raise ValueError(
            f"the streams of this mode are {', '.join(bit_rates)} (got {min(unknown)})"
        )
    if not layers:
        raise ValueError("nothing to send: give a base, a refinement or both")
    deadline_after(duration)
    check_destination(
        to, dataclasses.replace(tuning, rate=None), datatype, input_files(layers.values())
    )
    files = [] if is_radio(to) else recording_files(to)
    named_rate = read_name(files[0].name).sample_rate if files else None
    rate = tuning.rate or named_rate or sample_rate(bandwidth)
    fitting_widths("rate", rate, [bandwidth])
    is_paced = is_radio(to) if pace is None else pace
    keep_freed_memory()

    with ExitStack() as stack:
        sources = {
            layer: open_source(endpoint, layer, bit_rates[layer] if is_paced else None, stack)
            for layer, endpoint in layers.items()
        }
        job = _Transmission(modulator, sources, bandwidth, duration, progress)
        if is_radio(to):
            job.play(str(to), tuning)
        else:
            job.record(to, rate, tuning.freq, datatype)
    for layer, source in sources.items():
        _warn_of_wrong_speed(source, bit_rates[layer], is_paced)
    return job.report()


class _Transmission:
    def __init__(
        self,
        modulator: Modulator,
        sources: Mapping[str, Source],
        bandwidth: float,
        duration: float | None,
        progress: Callable[[Document], None] | None,
    ) -> None:
        self._modulator, self._sources, self._bandwidth = modulator, sources, bandwidth
        self._duration, self._progress = duration, progress
        self._frame_seconds = modulator.mode.frame_samples / sample_rate(bandwidth)
        self._is_live = any(source.is_live for source in sources.values())
        self._radio = RadioStatus()
        # A file that is no transport stream is refused before anything is opened or sent.
        self._gather(-math.inf)

    def play(self, name: str, tuning: Tuning) -> None:
        rows = (frame[None] for frame in self._frames(keeps_time=False))
        tuning = for_radio(tuning, self._bandwidth)
        play(
            name,
            tuning,
            1,
            lambda: next(rows, None),
            self._radio,
            is_live=self._is_live,
            last_samples=lambda: np.concatenate(list(self._modulator.finish()))[None],
            may_pause=False,
        )

    def record(self, to: Endpoint, rate: float, freq: float | None, datatype: str | None) -> None:
        self._radio.settings = {"rate": rate, "freq": freq}
        convert = converter(self._bandwidth, rate, from_channel=True)
        description = f"DVB-T, {self._bandwidth / 1e6:g} MHz, {self._modulator.mode}"
        with (
            recording_to(to, datatype, 1, rate, freq, description) as recorder,
            ctrl_c_as_request() if self._is_live else nullcontext(bool) as is_stopped,
        ):
            for frame in self._frames(keeps_time=True, is_stopped=is_stopped):
                for piece in frame.reshape(4, -1):
                    recorder.write(convert(piece, False)[None])
            recorder.write(convert(NO_SAMPLES, True)[None])

    def report(self) -> Document:
        modulator, layers = self._modulator, {}
        for layer, bit_rate in modulator.mode.bit_rates(self._bandwidth).items():
            source, slots = self._sources.get(layer), sum(modulator.sent()[layer].values())
            packets = source.packets.packets if source else 0
            layers[layer] = {
                "bits_per_second": bit_rate,
                "own_bits_per_second": source and source.packets.own_bit_rate,
                "packets": packets,
                "null_packets": slots - packets,
                "dropped_bytes": source.dropped_bytes if source else 0,
            }
        config = dataclasses.asdict(modulator.mode) | self._radio.settings
        return {
            "format": FORMAT,
            "command": "dvbt tx",
            "config": config | {"channel_width": self._bandwidth},
            "frames": modulator.frames,
            "seconds": modulator.frames * self._frame_seconds,
            "layers": layers,
        } | ({"radio": self._radio.report()} if "gain" in self._radio.settings else {})

    def _frames(self, keeps_time: bool, is_stopped: Callable[[], bool] = bool) -> Iterator[Samples]:
        """A radio sets the pace. A recording `keeps_time`, or padding would fill the disk."""
        end, queues = deadline_after(self._duration), self._sources.items()

        def goes_on() -> bool:
            return time.monotonic() < end and not is_stopped()

        self._show_progress()
        while keeps_time and goes_on() and self._awaits_first_packets():
            self._gather(time.monotonic() + _TICK_SECONDS)
        yield from self._modulator.start()
        due = time.monotonic()
        while goes_on():
            self._gather(due := due + self._frame_seconds if keeps_time else -math.inf)
            if all(source.packets.has_ended and not source.packets for _, source in queues):
                break
            due, room = min(due, time.monotonic()), self._modulator.room()
            yield self._modulator.next_frame(
                **{layer: source.packets.take(room[layer]) for layer, source in queues}
            )
            self._show_progress()
        yield from self._modulator.finish()

    def _awaits_first_packets(self) -> bool:
        """An encoder takes a moment to start, which need not be recorded."""
        live = [source.packets for source in self._sources.values() if source.is_live]
        return len(live) == len(self._sources) and not any(q or q.has_ended for q in live)

    def _gather(self, deadline: float) -> None:
        room = self._modulator.room()
        for layer, source in self._sources.items():
            source.gather(room[layer], deadline)

    def _show_progress(self) -> None:
        if self._progress:
            self._progress(self.report())


def _warn_of_wrong_speed(source: Source, bit_rate: float, is_paced: bool) -> None:
    own = source.packets.own_bit_rate
    if own is None or abs(own / bit_rate - 1) < _RATE_TOLERANCE:
        return
    rates = (
        f"{source.packets.name} has {own / 1e6:.3f} Mbit/s by its own clock, and the channel "
        f"{bit_rate / 1e6:.3f}"
    )
    if own > bit_rate:
        warn(f"{rates}, so a television would run dry; make it with -muxrate {bit_rate:.0f}")
    elif not (is_paced or source.is_live):
        note(f"{rates}; if a television is to play the recording, add --pace")
