"""Receives from a radio or a recording into a sink for each layer."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from gr_hqam.blocks.bursts import StreamReader
from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.blocks.running import Flowgraph, enlarge_buffers
from gr_hqam.core.arguments import Samples, as_int_at_least
from gr_hqam.core.files import check_outputs
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.modem.transmit import deadline_after
from gr_hqam.radio.devices import Tuning, is_radio, open_radio
from gr_hqam.radio.endpoints import Endpoint, file_names
from gr_hqam.radio.recordings import Recording, open_recording
from gr_hqam.radio.resampling import resample
from gr_hqam.radio.sinks import FileInbox, open_inbox
from gr_hqam.waveforms.modem.demodulator import CHUNK, Demodulator, HeardFrame
from gr_hqam.waveforms.modem.inbox import Inbox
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
) -> Document:
    """`source` is uhd:ARGS, soapy:ARGS, a recording's name, or a stream of raw samples.

    The report's "status" is "complete", "partial" or "nothing". With no `layers` it only measures.
    A recording is resampled if its rate, or `file_rate`, is not `tuning.rate`. A radio is heard
    until every file has ended, `duration` seconds have passed, or Ctrl-C. A file is refused if
    the header makes it larger than `max_size` bytes.
    """
    tuning, deadline = tuning or Tuning(), deadline_after(duration)
    if unknown := set(layers) - set(LAYERS):
        raise ValueError(f"the layers are {', '.join(LAYERS)} (got {min(unknown)})")
    recording = (
        None
        if is_radio(source)
        else open_recording(source, datatype, channels, Tuning(file_rate).rate)
    )
    check_outputs(file_names(layers), recording.files if recording else ())
    rx = recording.channels if recording else 1 if channels is None else channels
    threads = ThreadPoolExecutor(2)
    reader = StreamReader(Demodulator(rx, tuple(layers) or LAYERS, iterations, executor=threads))
    keep_freed_memory()

    with threads, one_blas_thread(), suppress(_NothingFound), ExitStack() as stack:
        limit = as_int_at_least("max_size", max_size, 0)
        inboxes = {layer: open_inbox(endpoint, stack, limit) for layer, endpoint in layers.items()}
        account = LayerStatistics(inboxes or {layer: Inbox() for layer in LAYERS})
        listener = _Listener(reader, account, progress)
        if recording:
            listener.hear_recording(recording, tuning.rate)
        else:
            listener.hear_radio(str(source), tuning, rx, deadline)
        if account.mode is None:
            raise _NothingFound
        for layer, inbox in account.inboxes.items():
            inbox.finish(account.mode.capacities.get(layer, 0))
    return listener.report()


class _Listener:
    def __init__(
        self,
        reader: StreamReader,
        account: LayerStatistics,
        progress: Callable[[Document], None] | None,
    ) -> None:
        self._reader, self._account, self._progress = reader, account, progress
        self._granted: dict[str, Any] = {}

    def hear_recording(self, recording: Recording, signal_rate: float | None) -> None:
        own_rate = recording.sample_rate
        ratio = signal_rate / own_rate if signal_rate and own_rate else 1.0
        if not 1 / 200 <= ratio <= 1.2:
            raise ValueError(
                f"rate must be 1/200 to 1.2 times the file's {own_rate:g} (got {signal_rate:g})"
            )
        self._granted = {"rate": signal_rate or own_rate, "freq": recording.frequency}
        is_live = not (isinstance(recording.data, Path) and recording.data.is_file())
        with suppress(*((KeyboardInterrupt,) if is_live else ())):
            resample(
                recording.chunks(CHUNK),
                recording.channels,
                ratio,
                lambda samples: self._add(self._reader.demodulator.feed(samples)),
            )
        self._flush(recording.channels)

    def hear_radio(self, name: str, tuning: Tuning, channels: int, deadline: float) -> None:
        radio = open_radio(name, tuning, channels, transmit=False)
        self._granted = {"rate": radio.rate, "freq": radio.freq, "gain": radio.gain}

        def work(block: Any, inputs: list[Samples]) -> int:
            self._add(self._reader.read(block, np.array(inputs)))
            return len(inputs[0])

        def is_done() -> bool:
            inboxes = self._account.inboxes.values()
            return time.monotonic() > deadline or all(
                isinstance(inbox, FileInbox) and inbox.has_ended for inbox in inboxes
            )

        graph = Flowgraph("hqam rx")
        enlarge_buffers(radio.block, channels, 1 << 22)  # Rides out a batch that needs iterations.
        connect_ports(graph, radio.block, graph.stage(channels, 0, work), channels)
        with suppress(KeyboardInterrupt):
            graph.run_to_end(is_done)
        self._flush(channels)

    def report(self) -> Document:
        account, demodulator = self._account, self._reader.demodulator
        layers = {layer: inbox.report() for layer, inbox in account.inboxes.items()}
        whole = all(layer["complete"] for layer in layers.values())
        return {
            "format": FORMAT,
            "command": "rx",
            "config": (dataclasses.asdict(account.mode) if account.mode else {}) | self._granted,
            "status": "nothing" if not account.frames else "complete" if whole else "partial",
            "samples": demodulator.samples_seen,
            "frames": account.frames,
            "bad_headers": demodulator.bad_headers,
            "later_version_frames": demodulator.later_versions,
            "overflows": self._reader.overflows,
            **account.means(self._granted["rate"]),
            "layers": layers,
        }

    def _flush(self, channels: int) -> None:
        self._add(self._reader.demodulator.feed(np.empty((channels, 0)), last=True))

    def _add(self, frames: list[HeardFrame]) -> None:
        for frame in frames:
            self._account.add(frame)
        if self._progress:
            self._progress(self.report())
