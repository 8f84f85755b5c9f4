"""Sends a source on each layer to a radio or a recording."""

import dataclasses
import math
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from gr_hqam.blocks.bursts import FRAMES_PER_BURST, PADDING, BurstWriter
from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.blocks.running import WORK_DONE, Flowgraph, enlarge_buffers
from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn_unused
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning, is_radio, open_radio
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import Recorder, recording_files, recording_to
from gr_hqam.radio.sources import open_source
from gr_hqam.waveforms.modem.mode import VERSION, Mode
from gr_hqam.waveforms.modem.modulator import DEFAULT_LEVEL, Modulator

_POLL_SECONDS = 0.002


def transmit(
    layers: Mapping[str, Endpoint],
    to: Endpoint,
    mode: Mode | None = None,
    tuning: Tuning | None = None,
    level: float = DEFAULT_LEVEL,
    datatype: str | None = None,
    duration: float | None = None,
) -> Document:
    """`to` is uhd:ARGS, soapy:ARGS, a .sigmf-meta or raw file's name, or a stream.

    It ends when every layer has, or after `duration` seconds. If a layer is a pipe or UDP, Ctrl-C
    is a normal end too, and the recording is kept.
    """
    mode, tuning = mode or Mode(), tuning or Tuning()
    deadline = deadline_after(duration)
    if is_radio(to):
        warn_unused("it is for a recording", datatype=datatype)
    else:
        files = recording_files(to)
        check_outputs(files, input_files(layers.values()))
        warn_unused("it is for a radio", gain=tuning.gain, antenna=tuning.antenna)
        if len(files) < 2:
            reason = "raw samples do not record it, as a .sigmf-meta would"
            warn_unused(reason, rate=tuning.rate, freq=tuning.freq)
    with ExitStack() as stack:
        sources = {layer: open_source(endpoint, stack) for layer, endpoint in layers.items()}
        modulator = Modulator(mode, sources, level)
        is_live = any(source.size is None for source in sources.values())
        normal_end = (KeyboardInterrupt,) if is_live else ()
        if is_radio(to):
            granted = _to_radio(modulator, str(to), tuning, deadline, normal_end)
        else:
            granted = {"rate": tuning.rate or DEFAULT_RATE, "freq": tuning.freq}
            description = f"gr-hqam layered OFDM, waveform version {VERSION}"
            with (
                recording_to(
                    to, datatype, mode.tx, granted["rate"], tuning.freq, description
                ) as recorder,
                suppress(*normal_end),
            ):
                _to_recording(modulator, recorder, deadline)
    seconds = mode.frame_samples / granted["rate"]
    sent = {
        layer: {**counts, "bits_per_second": 8 * mode.capacities[layer] / seconds}
        for layer, counts in modulator.sent.items()
    }
    config = dataclasses.asdict(mode) | granted
    return {
        "format": FORMAT,
        "command": "tx",
        "config": config,
        "frames": modulator.frames,
        "layers": sent,
    }


def deadline_after(duration: float | None) -> float:
    if duration is not None and not as_float("duration", duration) > 0:
        raise ValueError(f"duration must be a positive number of seconds (got {duration:g})")
    return time.monotonic() + (duration or math.inf)


def _to_recording(modulator: Modulator, recorder: Recorder, deadline: float) -> None:
    length, silence = (
        modulator.mode.frame_samples,
        np.zeros((modulator.mode.tx, PADDING), np.complex64),
    )
    recorder.write(silence)
    while not modulator.finished and time.monotonic() < deadline:
        start, samples = recorder.samples, modulator.next_frames(FRAMES_PER_BURST)
        recorder.write(samples)
        for first in range(start, recorder.samples, length):
            recorder.annotate(first, length, f"frame {(first - PADDING) // length}")
        if not samples.size:
            time.sleep(_POLL_SECONDS)
    recorder.write(silence)


def _to_radio(
    modulator: Modulator,
    name: str,
    tuning: Tuning,
    deadline: float,
    normal_end: tuple[type[BaseException], ...],
) -> dict[str, Any]:
    channels = modulator.mode.tx
    radio = open_radio(name, tuning, channels, transmit=True)
    writer = BurstWriter(
        modulator, radio.rate, radio.now if radio.has_clock and channels > 1 else None
    )

    def work(block: Any, outputs: list[Samples]) -> int:
        modulator.finished |= time.monotonic() > deadline
        if count := writer.write(block, outputs):
            return count
        time.sleep(_POLL_SECONDS)
        return WORK_DONE if modulator.finished else 0

    graph = Flowgraph("hqam tx")
    source = graph.stage(0, channels, work)
    enlarge_buffers(source, channels, 1 << 19)  # Keeps the radio fed while a burst is made.
    connect_ports(graph, source, radio.block, channels)
    with suppress(*normal_end):
        graph.run_to_end()
        # The device still holds samples, which closing it would cut off.
        queued = writer.busy_until - radio.now() if writer.busy_until else 0
        time.sleep(max(queued, 0) + min((1 << 17) / radio.rate, 1))
    return {"rate": radio.rate, "freq": radio.freq, "gain": radio.gain}
