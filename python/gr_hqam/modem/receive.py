"""Receives from a radio or a recording into a sink for each layer."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from gr_hqam.core.arguments import Samples, as_int_at_least
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn_unused
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.modem.places import Input
from gr_hqam.radio.devices import Tuning
from gr_hqam.radio.endpoints import Endpoint, file_names
from gr_hqam.radio.recordings import diagnose
from gr_hqam.radio.sinks import open_inbox
from gr_hqam.waveforms.modem.demodulator import Demodulator, HeardFrame
from gr_hqam.waveforms.modem.file_inbox import FileInbox
from gr_hqam.waveforms.modem.inbox import Inbox
from gr_hqam.waveforms.modem.mode import FFT_SIZE
from gr_hqam.waveforms.modem.statistics import LayerStatistics

DEFAULT_MAX_SIZE = 1 << 32
# A pipe is read this long after the last byte is in, so that its writer can end in peace.
_DRAINING_SECONDS = 1.0
# A radio waits this long for a second pass of a file that has holes.
_LINGERING_SECONDS = 2.0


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
    """Receives the modem's signal, as `hqam rx` does.

    A radio or a pipe is heard until every file is whole, `duration` has passed, or Ctrl-C.

    Args:
        source: uhd:ARGS, soapy:ARGS, a recording's name, or a stream of raw samples.
        layers: For "base", "refinement" or both: a file, a pipe, a stream or udp:HOST:PORT. With
            none it only measures.
        tuning: The radio's settings. A recording is moved to its `freq`, and resampled to its
            `rate`.
        channels: The antennas of a radio, or the channels of a raw file. The default is 1.
        datatype: The sample type of a raw file, such as "cu8".
        file_rate: A recording's sample rate in Hz, if it does not give it.
        duration: The seconds after which a radio or a pipe is no longer heard.
        iterations: As for the `Demodulator`.
        max_size: The most bytes that a header may claim for a file.
        progress: It gets the report so far, many times a second.
        swap_iq: Exchanges a recording's I and Q.

    Returns:
        The report. Its "status" is "complete", "partial" or "nothing". If a recording gives no
        packet, "diagnosis" has the cause that fits, or None. A radio adds "radio", whose "failure"
        says why it stopped early; what it gave is kept.

    >>> import io
    >>> from gr_hqam import modem
    >>> [samples] = modem.Modulator(modem.Mode(), {"base": modem.Outbox([b"hi"])}).next_frames(1)
    >>> receive(io.BytesIO(samples.tobytes()), {"base": (out := io.BytesIO())})["status"]
    'complete'
    >>> out.getvalue()
    b'hi'
    """
    tuning = tuning or Tuning()
    if unknown := set(layers) - set(LAYERS):
        raise ValueError(f"the layers are {', '.join(LAYERS)} (got {min(unknown)})")
    air = Input(source, tuning, channels, datatype, file_rate, duration, swap_iq)
    check_outputs(file_names(layers), air.files)
    threads = ThreadPoolExecutor(2)
    # Packets from other threads come out only when more samples go in, which a live link may lack.
    executor = None if air.is_live else threads
    demodulator = Demodulator(air.channels, tuple(layers) or LAYERS, iterations, executor=executor)
    keep_freed_memory()

    with threads, one_blas_thread(), suppress(_NothingFound), ExitStack() as stack:
        limit = as_int_at_least("max_size", max_size, 0)
        inboxes = {layer: open_inbox(endpoint, stack, limit) for layer, endpoint in layers.items()}
        account = LayerStatistics(inboxes or {layer: Inbox() for layer in LAYERS}, air.is_live)
        listener = _Listener(air, demodulator, account, progress)
        air.run(listener.take, listener.has_enough)
        is_kept = (isinstance(box, FileInbox) or box.is_repeated for box in inboxes.values())
        if max_size != DEFAULT_MAX_SIZE and not any(is_kept):
            warn_unused("no layer goes to a file", max_size=max_size)
        if account.mode is None:
            raise _NothingFound
        for layer, inbox in account.inboxes.items():
            inbox.finish(account.mode.capacities.get(layer, 0))
    report = listener.report()
    if air.recording and _is_fruitless(report) and not air.was_interrupted:
        cause = diagnose(air.recording, _count_frames, rate=tuning.rate, fft_sizes=[FFT_SIZE])
        report["diagnosis"] = cause and cause._asdict()
    return report


def _is_fruitless(report: Document) -> bool:
    """Headers are sturdy enough to survive some wrong sample types, which no packet does."""
    good, lost = (
        sum(layer[key] for layer in report["layers"].values()) for key in ("good", "lost")
    )
    found = report["frames"] or report["later_version_frames"] or report["stream_frames"]
    return not good and bool(lost or not found)


def _count_frames(samples: Samples) -> int:
    """A frame counts once for its header, and once more for each packet that is intact."""
    frames = Demodulator(len(samples), iterations=0).feed(samples, last=True)
    return sum(1 + sum(map(bool, frame.payloads.values())) for frame in frames)


class _Listener:
    def __init__(
        self,
        air: Input,
        demodulator: Demodulator,
        account: LayerStatistics,
        progress: Callable[[Document], None] | None,
    ) -> None:
        self._air, self._demodulator = air, demodulator
        self._account, self._progress = account, progress
        self._ended_at: float | None = None
        self._lost_at_end = 0

    def take(self, samples: Samples, last: bool) -> None:
        demodulator = self._demodulator
        frames = demodulator.feed(samples)
        is_stop = last and not samples.size and self._air.was_stopped
        self._lost_at_end = demodulator.lost_since_header
        if last:
            frames += demodulator.feed(samples[:, :0], last=True)
        if is_stop:
            frames = [frame for frame in frames if not self._was_cut_off(frame)]
        else:
            self._lost_at_end = demodulator.lost_since_header
        for frame in frames:
            self._account.add(frame)
        if self._progress:
            self._progress(self.report())

    def has_enough(self) -> bool:
        inboxes = self._account.inboxes.values()
        is_whole = all(inbox.has_everything for inbox in inboxes)
        is_repeated = any(inbox.is_repeated for inbox in inboxes)
        if is_whole and (is_repeated or not self._air.recording):
            return True
        has_files = any(isinstance(inbox, FileInbox) for inbox in inboxes)
        if self._air.recording:
            has_ended, patience = is_whole and self._air.is_live, _DRAINING_SECONDS
        else:
            has_ended = all(
                inbox.has_everything or (isinstance(inbox, FileInbox) and inbox.has_ended)
                for inbox in inboxes
            )
            patience = _LINGERING_SECONDS
        if is_repeated or not (has_ended and has_files):
            return False
        self._ended_at = self._ended_at or time.monotonic()
        return time.monotonic() > self._ended_at + patience

    def report(self) -> Document:
        air, account, demodulator = self._air, self._account, self._demodulator
        layers = {layer: inbox.report(air.was_stopped) for layer, inbox in account.inboxes.items()}
        for layer in layers.values():
            if self._lost_at_end and layer["size"] is None and account.frames:
                layer.update(lost=layer["lost"] + self._lost_at_end, complete=False)
        whole = all(layer["complete"] for layer in layers.values())
        return {
            "format": FORMAT,
            "command": "rx",
            "config": (dataclasses.asdict(account.mode) if account.mode else {})
            | air.status.settings,
            "status": "nothing" if not account.frames else "complete" if whole else "partial",
            "samples": demodulator.samples_seen,
            "frames": account.frames,
            "bad_headers": demodulator.bad_headers,
            "later_version_frames": demodulator.later_versions,
            "stream_frames": demodulator.stream_frames,
            "overflows": air.status.overflows,
            **account.means(air.status.settings["rate"]),
            "layers": layers,
        } | air.radio_report()

    def _was_cut_off(self, frame: HeardFrame) -> bool:
        """Such a frame was not lost on the way: the listener left in the middle of it."""
        is_short = frame.start + frame.header.mode.frame_samples > self._demodulator.samples_seen
        return is_short and None in frame.payloads.values()
