"""Sends a source on each layer to a radio or a recording."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress

import numpy as np

from gr_hqam.blocks.bursts import FRAMES_PER_BURST, PADDING
from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn_unused
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import Recorder, recording_files, recording_to
from gr_hqam.radio.sources import open_source
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.streaming import play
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
    progress: Callable[[Document], None] | None = None,
) -> Document:
    """`to` is uhd:ARGS, soapy:ARGS, a .sigmf-meta or raw file's name, or a stream.

    It ends when every layer has, or after `duration` seconds. If a layer is a pipe or UDP, Ctrl-C
    is a normal end too, and the recording is kept. While a radio sends, `progress` gets the counts.
    """
    mode, tuning = mode or Mode(), tuning or Tuning()
    deadline = deadline_after(duration)
    if is_radio(to):
        warn_unused("it is for a recording", datatype=datatype)
    else:
        files = recording_files(to)
        check_outputs(files, input_files(layers.values()))
        warn_unused("it is for a radio", **tuning.radio_only())
        if len(files) < 2:
            reason = "raw samples do not record it, as a .sigmf-meta would"
            warn_unused(reason, rate=tuning.rate, freq=tuning.freq)
    status = RadioStatus()
    with ExitStack() as stack:
        sources = {layer: open_source(endpoint, stack) for layer, endpoint in layers.items()}
        modulator = Modulator(mode, sources, level)
        is_live = any(source.size is None for source in sources.values())
        normal_end = (KeyboardInterrupt,) if is_live else ()
        if is_radio(to):

            def next_samples() -> Samples | None:
                if progress:
                    progress({"layers": modulator.sent, "radio": status.report()})
                return None if modulator.finished else modulator.next_frames(FRAMES_PER_BURST)

            play(str(to), tuning, mode.tx, next_samples, status, duration, is_live)
            granted = status.settings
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
    } | ({"radio": status.report()} if is_radio(to) else {})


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
