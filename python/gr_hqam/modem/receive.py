"""Receives from a radio or a recording into a sink for each layer."""

import dataclasses
import itertools
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np

from gr_hqam.core.arguments import Samples, as_int_at_least
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn_unused
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.modem.transmit import deadline_after
from gr_hqam.radio.devices import Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, file_names, input_files
from gr_hqam.radio.recordings import Recording, diagnose, open_recording, resampling_ratio
from gr_hqam.radio.resampling import resample
from gr_hqam.radio.sinks import FileInbox, open_inbox
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import listen
from gr_hqam.waveforms.modem.demodulator import CHUNK, Demodulator, HeardFrame
from gr_hqam.waveforms.modem.inbox import Inbox
from gr_hqam.waveforms.modem.mode import FFT_SIZE
from gr_hqam.waveforms.modem.statistics import LayerStatistics

DEFAULT_MAX_SIZE = 1 << 32


class _NothingFound(Exception):
    """Leaves the output files as they were."""


def receive(
    source: Endpoint,
    layers: Mapping[str, Endpoint],
    tuning: Tuning | None = None,
    channels: int | None = None,
    datatype: str | None = None,
    file_rate: float | None = None,
    duration: float | None = None,
    iterations: int = 3,
    max_size: int = DEFAULT_MAX_SIZE,
    progress: Callable[[Document], None] | None = None,
    swap_iq: bool = False,
) -> Document:
    """`source` is uhd:ARGS, soapy:ARGS, a recording's name, or a stream of raw samples.

    The report's "status" is "complete", "partial" or "nothing". With no `layers` it only measures.
    A recording is resampled if its rate, or `file_rate`, is not `tuning.rate`. A radio is heard
    until every file has ended, `duration` seconds have passed, or Ctrl-C. A file is refused if
    the header makes it larger than `max_size` bytes. `swap_iq` exchanges a recording's I and Q.
    If a recording gives no packet, "diagnosis" in the report has the cause that fits, or None.
    A radio adds "radio", whose "failure" says why it stopped early; what it gave is kept.
    """
    tuning, deadline = tuning or Tuning(), deadline_after(duration)
    if unknown := set(layers) - set(LAYERS):
        raise ValueError(f"the layers are {', '.join(LAYERS)} (got {min(unknown)})")
    recording = None
    if is_radio(source):
        recording_only = {"datatype": datatype, "file_rate": file_rate, "swap_iq": swap_iq or None}
        warn_unused("it is for a recording", **recording_only)
    else:
        own_rate = Tuning(file_rate).rate
        recording = open_recording(source, datatype, channels, own_rate, swap_iq=swap_iq)
        warn_unused("it is for a radio", freq=tuning.freq, **tuning.radio_only())
        if not recording.is_live:
            warn_unused("a file is read to its end", duration=duration)
    inputs = [*recording.files, *input_files([source])] if recording else []
    check_outputs(file_names(layers), inputs)
    rx = recording.channels if recording else 1 if channels is None else channels
    threads = ThreadPoolExecutor(2)
    demodulator = Demodulator(rx, tuple(layers) or LAYERS, iterations, executor=threads)
    keep_freed_memory()

    with threads, one_blas_thread(), suppress(_NothingFound), ExitStack() as stack:
        limit = as_int_at_least("max_size", max_size, 0)
        inboxes = {layer: open_inbox(endpoint, stack, limit) for layer, endpoint in layers.items()}
        account = LayerStatistics(inboxes or {layer: Inbox() for layer in LAYERS})
        has_file = any(isinstance(inbox, FileInbox) for inbox in inboxes.values())
        if max_size != DEFAULT_MAX_SIZE and not has_file:
            warn_unused("no layer goes to a file", max_size=max_size)
        listener = _Listener(demodulator, account, progress)
        if recording:
            listener.hear_recording(recording, tuning.rate, file_rate, deadline)
        else:
            listener.hear_radio(str(source), tuning, rx, duration)
        if account.mode is None:
            raise _NothingFound
        for layer, inbox in account.inboxes.items():
            inbox.finish(account.mode.capacities.get(layer, 0))
    report = listener.report()
    if recording and _is_fruitless(report):
        cause = diagnose(recording, _count_frames, rate=tuning.rate, fft_sizes=[FFT_SIZE])
        report["diagnosis"] = cause and cause._asdict()
    return report


def _is_fruitless(report: Document) -> bool:
    """Headers are sturdy enough to survive some wrong sample types, which no packet does."""
    good, lost = (
        sum(layer[key] for layer in report["layers"].values()) for key in ("good", "lost")
    )
    return not good and bool(lost or not (report["frames"] or report["later_version_frames"]))


def _count_frames(samples: Samples) -> int:
    """A frame counts once for its header, and once more for each packet that is intact."""
    frames = Demodulator(len(samples), iterations=0).feed(samples, last=True)
    return sum(1 + sum(map(bool, frame.payloads.values())) for frame in frames)


class _Listener:
    def __init__(
        self,
        demodulator: Demodulator,
        account: LayerStatistics,
        progress: Callable[[Document], None] | None,
    ) -> None:
        self._demodulator, self._account, self._progress = demodulator, account, progress
        self._radio = RadioStatus()

    def hear_recording(
        self, recording: Recording, rate: float | None, file_rate: float | None, deadline: float
    ) -> None:
        ratio = resampling_ratio(recording, rate, file_rate)
        self._radio.settings = {"rate": rate or recording.sample_rate, "freq": recording.frequency}
        chunks = itertools.takewhile(
            lambda _: not recording.is_live or time.monotonic() < deadline, recording.chunks(CHUNK)
        )
        with suppress(*((KeyboardInterrupt,) if recording.is_live else ())):
            resample(
                chunks,
                recording.channels,
                ratio,
                lambda samples: self._add(self._demodulator.feed(samples)),
            )
        self._flush(recording.channels)

    def hear_radio(self, name: str, tuning: Tuning, channels: int, duration: float | None) -> None:
        def take(samples: Samples, last: bool) -> None:
            self._add(self._demodulator.feed(samples, last=last))

        def is_done() -> bool:
            inboxes = self._account.inboxes.values()
            return all(isinstance(inbox, FileInbox) and inbox.has_ended for inbox in inboxes)

        listen(name, tuning, channels, take, self._radio, duration, is_done)

    def report(self) -> Document:
        account, demodulator = self._account, self._demodulator
        layers = {layer: inbox.report() for layer, inbox in account.inboxes.items()}
        whole = all(layer["complete"] for layer in layers.values())
        return {
            "format": FORMAT,
            "command": "rx",
            "config": (dataclasses.asdict(account.mode) if account.mode else {})
            | self._radio.settings,
            "status": "nothing" if not account.frames else "complete" if whole else "partial",
            "samples": demodulator.samples_seen,
            "frames": account.frames,
            "bad_headers": demodulator.bad_headers,
            "later_version_frames": demodulator.later_versions,
            "overflows": self._radio.overflows,
            **account.means(self._radio.settings["rate"]),
            "layers": layers,
        } | ({"radio": self._radio.report()} if "gain" in self._radio.settings else {})

    def _flush(self, channels: int) -> None:
        self._add(self._demodulator.feed(np.empty((channels, 0)), last=True))

    def _add(self, frames: list[HeardFrame]) -> None:
        for frame in frames:
            self._account.add(frame)
        if self._progress:
            self._progress(self.report())
