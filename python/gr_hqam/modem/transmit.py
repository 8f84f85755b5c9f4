"""Sends a source on each layer to a radio or a recording."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, nullcontext

import numpy as np

from gr_hqam.blocks.bursts import FRAMES_PER_BURST, PADDING
from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import warn
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.signals import ctrl_c_as_request
from gr_hqam.modem.places import check_destination, deadline_after, is_pipe
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import Recorder, recording_to
from gr_hqam.radio.sources import DatagramSource, open_source
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import play
from gr_hqam.waveforms.modem.demodulator import QUIET_SAMPLES, silence_after
from gr_hqam.waveforms.modem.mode import Mode
from gr_hqam.waveforms.modem.modulator import DEFAULT_LEVEL, Modulator
from gr_hqam.waveforms.modem.outbox import Source

MOST_ANNOTATIONS = 1000
_POLL_SECONDS = 0.002
_LIVE_FRAMES = 2
_PIPE_BYTES = 1 << 16


def transmit(
    layers: Mapping[str, Endpoint],
    to: Endpoint,
    mode: Mode | None = None,
    tuning: Tuning | None = None,
    level: float = DEFAULT_LEVEL,
    datatype: str | None = None,
    duration: float | None = None,
    progress: Callable[[Document], None] | None = None,
    repair: float = 0,
    loop: bool = False,
) -> Document:
    """Sends the modem's signal, as `hqam tx` does.

    It ends when every layer has, or after `duration`. With a pipe, UDP or `loop`, Ctrl-C is a
    normal end too, and the recording is kept.

    Args:
        layers: For "base", "refinement" or both: a file, a pipe, a stream or udp:HOST:PORT.
        to: uhd:ARGS, soapy:ARGS, a .sigmf-meta or raw file's name, or a stream.
        mode: How to send.
        tuning: The radio's settings. A SigMF recording stores the rate and the frequency.
        level: The RMS amplitude, summed over the antennas.
        datatype: A recording's sample type. By default its name gives it.
        duration: In seconds.
        progress: While a radio sends, it gets the counts so far.
        repair: The repair packets that follow a file, in percent of its own packets, up to 300.
        loop: Whether files are sent again and again. A file is then written in real time.

    Returns:
        The report, with the frames, and each layer's packets, bytes and dropped datagrams.

    >>> import io
    >>> transmit({"base": __file__}, io.BytesIO())["layers"]["base"]["packets"] > 1
    True
    """
    mode, tuning, status = mode or Mode(), tuning or Tuning(), RadioStatus()
    deadline_after(duration)
    check_destination(to, tuning, datatype, input_files(layers.values()))
    with ExitStack() as stack:
        sources = {layer: open_source(endpoint, stack) for layer, endpoint in layers.items()}
        sender = _Sender(Modulator(mode, sources, level, repair, loop), sources, loop)
        if is_radio(to):
            sender.to_radio(str(to), tuning, status, duration, progress)
        else:
            rate = tuning.rate or DEFAULT_RATE
            status.settings = {"rate": rate, "freq": tuning.freq}
            description = f"gr-hqam layered OFDM, waveform version {mode.waveform}"
            try:
                with recording_to(
                    to, datatype, mode.tx, rate, tuning.freq, description
                ) as recorder:
                    sender.to_recording(recorder, rate, duration, loop and not is_pipe(to))
            except BrokenPipeError:
                if not sender.may_be_left:
                    raise
        sent = sender.report(mode.frame_samples / status.settings["rate"])
    return {
        "format": FORMAT,
        "command": "tx",
        "config": dataclasses.asdict(mode) | {"repair": repair, "loop": loop} | status.settings,
        **sent,
    } | ({"radio": status.report()} if is_radio(to) else {})


class _Sender:
    def __init__(self, modulator: Modulator, sources: Mapping[str, Source], loop: bool) -> None:
        self._modulator = modulator
        self._is_streaming = any(source.size is None for source in sources.values())
        self._is_endless = self._is_streaming or loop
        self._listeners = {
            layer: source for layer, source in sources.items() if isinstance(source, DatagramSource)
        }
        self._is_ending = self._has_spare_packets = False
        self._quiet = 0

    @property
    def may_be_left(self) -> bool:
        """Whether a reader that goes away now has missed nothing."""
        return self._is_ending or self._has_spare_packets

    def to_radio(
        self,
        name: str,
        tuning: Tuning,
        status: RadioStatus,
        duration: float | None,
        progress: Callable[[Document], None] | None,
    ) -> None:
        modulator = self._modulator
        frames = _LIVE_FRAMES if self._is_streaming else FRAMES_PER_BURST

        def next_samples() -> Samples | None:
            if progress:
                progress({"layers": modulator.sent, "radio": status.report()})
            return None if modulator.finished else modulator.next_frames(frames)

        def last_samples() -> Samples:
            modulator.close()
            return modulator.next_frames(int(self._is_streaming))

        tx, is_live = modulator.mode.tx, self._is_endless
        play(name, tuning, tx, next_samples, status, duration, is_live, last_samples)

    def to_recording(
        self, recorder: Recorder, rate: float, duration: float | None, in_real_time: bool
    ) -> None:
        modulator, start, deadline = self._modulator, time.monotonic(), deadline_after(duration)
        frame_seconds, due = modulator.mode.frame_samples / rate, start
        most = _LIVE_FRAMES if in_real_time else FRAMES_PER_BURST
        with ctrl_c_as_request() if self._is_endless else nullcontext(bool) as is_requested:
            self._write_silence(recorder, PADDING)
            while not modulator.finished and (now := time.monotonic()) < deadline:
                if is_requested():
                    break
                if now < due:
                    time.sleep(min(due - now, 0.05))
                elif not (frames := self._write_frames(recorder, most)):
                    self._fall_quiet(recorder)
                    due = now + _POLL_SECONDS
                elif in_real_time:
                    due = start + recorder.samples / rate
                elif not modulator.is_busy:
                    # More data may gather while a radio would be sending these.
                    due = now + min(frames, _LIVE_FRAMES) * frame_seconds
        self._is_ending = self._is_endless
        if self._is_streaming:
            self._send_what_waits(recorder)
        self._write_silence(recorder, max(QUIET_SAMPLES - self._quiet, 0))

    def report(self, frame_seconds: float) -> Document:
        modulator, layers = self._modulator, {}
        for layer, counts in modulator.sent.items():
            listener = self._listeners.get(layer)
            dropped = 0 if listener is None else listener.dropped + len(listener)
            rate = 8 * modulator.mode.capacities[layer] / frame_seconds
            layers[layer] = {**counts, "dropped": dropped, "bits_per_second": rate}
            if dropped:
                warn(f"{dropped} datagrams were not sent: {layer} carries {rate / 1e3:.0f} kb/s")
        return {"frames": modulator.frames, "layers": layers}

    def _write_frames(self, recorder: Recorder, most: int) -> int:
        modulator, start = self._modulator, recorder.samples
        first, length = modulator.frames, modulator.mode.frame_samples
        samples = modulator.next_frames(most)
        if samples.size:
            self._has_spare_packets, self._quiet = modulator.has_spare_packets, 0
            recorder.write(samples)
        for number in range(first, min(modulator.frames, MOST_ANNOTATIONS)):
            recorder.annotate(start + (number - first) * length, length, f"frame {number}")
        return modulator.frames - first

    def _write_silence(self, recorder: Recorder, count: int) -> None:
        recorder.write(np.zeros((self._modulator.mode.tx, count), np.complex64))
        self._quiet += count

    def _fall_quiet(self, recorder: Recorder) -> None:
        if self._modulator.frames and not self._quiet:
            self._write_silence(recorder, silence_after(recorder.samples))

    def _send_what_waits(self, recorder: Recorder) -> None:
        for listener in self._listeners.values():
            listener.stop_listening()
        frames = _PIPE_BYTES // min(self._modulator.mode.capacities.values()) + 1
        while frames > 0 or any(map(len, self._listeners.values())):
            if not self._write_frames(recorder, FRAMES_PER_BURST):
                break
            frames -= FRAMES_PER_BURST
        self._modulator.close()
        self._write_frames(recorder, 1)
