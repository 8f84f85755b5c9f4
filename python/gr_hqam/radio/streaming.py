"""Plays samples on a radio, and hands over those that a radio receives."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gr_hqam.blocks.bursts import PADDING, BurstTagger, stream_breaks
from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.blocks.running import WORK_DONE, Flowgraph, enlarge_buffers
from gr_hqam.core.arguments import Samples
from gr_hqam.radio.devices import Tuning, open_radio

_POLL_SECONDS = 0.002


@dataclass
class RadioStatus:
    """What a radio granted and what went wrong, kept current while it runs."""

    settings: dict[str, Any] = field(default_factory=dict)
    """The signal's rate, the frequency and the gain, once the radio is open."""
    overflows: int = 0


def play(
    name: str,
    tuning: Tuning,
    channels: int,
    next_samples: Callable[[], Samples | None],
    status: RadioStatus,
    duration: float | None = None,
    is_live: bool = False,
) -> None:
    """Transmits what `next_samples` returns, until it returns None or `duration` has passed."""
    radio = open_radio(name, tuning, channels, transmit=True)
    status.settings = {"rate": radio.rate, "freq": radio.freq, "gain": radio.gain}
    deadline, has_ended = time.monotonic() + (duration or math.inf), False

    def next_burst() -> Samples:
        nonlocal has_ended
        samples = None if time.monotonic() > deadline else next_samples()
        has_ended = samples is None
        if samples is None or not samples.size:
            return np.empty((channels, 0), np.complex64)
        return np.pad(samples, ((0, 0), (PADDING, PADDING)))

    clock = radio.now if radio.has_clock and channels > 1 else None
    writer = BurstTagger(next_burst, radio.rate, clock)

    def work(block: Any, outputs: list[Samples]) -> int:
        if count := writer.write(block, outputs):
            return count
        time.sleep(_POLL_SECONDS)
        return WORK_DONE if has_ended else 0

    graph = Flowgraph("hqam tx")
    source = graph.stage(0, channels, work)
    enlarge_buffers(source, channels, 1 << 19)  # Keeps the radio fed while a burst is made.
    connect_ports(graph, source, radio.block, channels)
    with suppress(*((KeyboardInterrupt,) if is_live else ())):
        graph.run_to_end()
        # The device still holds samples, which closing it would cut off.
        queued = writer.busy_until - radio.now() if writer.busy_until else 0
        time.sleep(max(queued, 0) + min((1 << 17) / radio.rate, 1))


def listen(
    name: str,
    tuning: Tuning,
    channels: int,
    take: Callable[[Samples, bool], None],
    status: RadioStatus,
    duration: float | None = None,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Calls `take(samples, last)` until `until()`, `duration` or Ctrl-C. `last` precedes a gap."""
    radio = open_radio(name, tuning, channels, transmit=False)
    status.settings = {"rate": radio.rate, "freq": radio.freq, "gain": radio.gain}
    deadline = time.monotonic() + (duration or math.inf)

    def work(block: Any, inputs: list[Samples]) -> int:
        breaks = stream_breaks(block, len(inputs[0]))
        status.overflows += len(breaks)
        for k, part in enumerate(np.split(np.array(inputs), breaks, axis=1)):
            take(part, k < len(breaks))
        return len(inputs[0])

    graph = Flowgraph("hqam rx")
    enlarge_buffers(radio.block, channels, 1 << 22)  # Rides out a batch that needs iterations.
    connect_ports(graph, radio.block, graph.stage(channels, 0, work), channels)
    with suppress(KeyboardInterrupt):
        graph.run_to_end(lambda: time.monotonic() > deadline or until())
    take(np.empty((channels, 0), np.complex64), True)
