"""Sends samples to a radio or a recording, and takes them from one, in the same way."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np

from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.core.notices import note, warn_unused, with_prefix
from gr_hqam.core.results import Document
from gr_hqam.core.signals import ctrl_c_as_request
from gr_hqam.radio.devices import Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import recording_files
from gr_hqam.radio.recordings import Recording, open_recording, resampling_ratio
from gr_hqam.radio.resampling import resample
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import listen
from gr_hqam.waveforms.modem.demodulator import CHUNK


def deadline_after(duration: float | None) -> float:
    """Returns the time on `time.monotonic` at which `duration` seconds will have passed."""
    if duration is not None and not as_float("duration", duration) > 0:
        raise ValueError(f"duration must be a positive number of seconds (got {duration:g})")
    return time.monotonic() + (duration or math.inf)


def is_pipe(place: Endpoint) -> bool:
    """Whether `place` is a stream, a named pipe or a device."""
    if not isinstance(place, (str, os.PathLike)):
        return True
    return Path(place).exists() and not (Path(place).is_file() or Path(place).is_dir())


def check_destination(
    to: Endpoint, tuning: Tuning, datatype: str | None, inputs: Iterable[PathLike] = ()
) -> None:
    """Refuses a recording that cannot be written, and names the settings that `to` cannot use."""
    if is_radio(to):
        warn_unused("it is for a recording", datatype=datatype)
        return
    files = recording_files(to)
    check_outputs(files, inputs)
    warn_unused("it is for a radio", **tuning.radio_only())
    if len(files) < 2:
        reason = "raw samples do not record it, as a .sigmf-meta would"
        warn_unused(reason, rate=tuning.rate, freq=tuning.freq)


class Input:
    """A radio, a file or a pipe. The arguments are those of `receive`.

    Attributes:
        recording: None for a radio.
        is_live: Whether it is a radio or a pipe, for which Ctrl-C is a normal end.
        was_interrupted: Whether Ctrl-C ended a pipe.
        was_stopped: Whether the listener ended it, and not the writer or a fault.
    """

    def __init__(
        self,
        source: Endpoint,
        tuning: Tuning,
        channels: int | None,
        datatype: str | None,
        file_rate: float | None,
        duration: float | None,
        swap_iq: bool,
    ) -> None:
        self._source, self._tuning, self._duration = source, tuning, duration
        self._deadline = deadline_after(duration)
        self._is_enough: Callable[[], bool] = lambda: False
        self._is_requested: Callable[[], bool] = lambda: False
        self.status = RadioStatus()
        self.recording: Recording | None = None
        self.is_live = is_radio(source) or is_pipe(source)
        self.was_interrupted = self.was_stopped = False
        self.channels = 1 if channels is None else channels
        self.files: list[PathLike] = []
        if is_radio(source):
            unused = {"datatype": datatype, "file_rate": file_rate, "swap_iq": swap_iq or None}
            warn_unused("it is for a recording", **unused)
            return
        own_rate = Tuning(file_rate).rate
        with self._stopping_at_ctrl_c():
            self.recording = open_recording(
                source, datatype, channels, own_rate, swap_iq=swap_iq, until=self._must_stop
            )
        if not (recording := self.recording):
            raise KeyboardInterrupt
        warn_unused("it is for a radio", **tuning.radio_only())
        if not self.is_live:
            warn_unused("a file is read to its end", duration=duration)
        self.channels = recording.channels
        self.files = [*recording.files, *input_files([source])]
        self._ratio = resampling_ratio(recording, tuning.rate, file_rate)
        self._shift = _shift_to(tuning.freq, recording)
        freq = tuning.freq if self._shift else recording.frequency
        self.status.settings = {"rate": tuning.rate or recording.sample_rate, "freq": freq}

    def run(
        self,
        take: Callable[[Samples, bool], None],
        until: Callable[[], bool],
        chunk_size: int = CHUNK,
    ) -> None:
        """Hands `take` the samples, and whether a gap or the end follows, `until` it has enough."""
        if not (recording := self.recording):
            name, tuning = str(self._source), self._tuning
            self.was_stopped = True
            listen(name, tuning, self.channels, take, self.status, self._duration, until)
            self.was_stopped = not self.status.failure
            return
        self._is_enough = until

        def chunks() -> Iterable[Samples]:
            for chunk in recording.chunks(chunk_size):
                yield chunk
                if not self.is_live and self._must_stop():
                    return

        with self._stopping_at_ctrl_c():
            resample(chunks(), self.channels, self._ratio, lambda x: take(x, False), self._shift)
        take(np.empty((self.channels, 0), np.complex64), True)

    def radio_report(self) -> Document:
        """Returns the entry "radio" for a report, or nothing for a recording."""
        return {} if self.recording else {"radio": self.status.report()}

    @contextmanager
    def _stopping_at_ctrl_c(self) -> Iterator[None]:
        with ctrl_c_as_request() if self.is_live else nullcontext(bool) as self._is_requested:
            yield
        self.was_interrupted |= self._is_requested()

    def _must_stop(self) -> bool:
        self.was_interrupted |= self._is_requested()
        is_late = self.is_live and time.monotonic() > self._deadline
        self.was_stopped |= self.was_interrupted or is_late or self._is_enough()
        return self.was_stopped


def _shift_to(freq: float | None, recording: Recording) -> float:
    """What brings a signal at `freq` to the recording's centre, as a fraction of its rate."""
    if freq is None or freq == recording.frequency:
        return 0
    if not (rate := recording.sample_rate):
        warn_unused(f"{recording.name} does not give its rate; add --file-rate", freq=freq)
        return 0
    if recording.frequency and abs(freq - recording.frequency) < rate / 2:
        return (recording.frequency - freq) / rate
    if abs(freq) < rate / 2:
        if freq:
            note(f"the frequency {with_prefix(freq)}Hz counts from the centre of {recording.name}")
        return -freq / rate
    centre = f"around {with_prefix(recording.frequency)}Hz" if recording.frequency else ""
    band = f"{with_prefix(rate)}Hz {centre or 'around a centre that it does not give'}"
    warn_unused(f"{recording.name} holds {band}; give the distance from the centre", freq=freq)
    return 0
