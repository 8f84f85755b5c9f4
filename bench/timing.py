"""Times a job in turn with its peers and a yardstick, so that all meet the same machine."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.fft

import gr_hqam as hq

YARDSTICK_RATE = 320
"""The yardstick's Msample/s on the Zen 3 core for which goals and recorded peers are stated."""

_TURN_SECONDS = 0.04


class Work(NamedTuple):
    """Something to time, and how many of the job's units one call handles."""

    run: Callable[[], object]
    units: int


@dataclass
class Job:
    """A row of the benchmark. Rates are in millions of units a second."""

    name: str
    unit: str
    ours: Work
    peers: dict[str, Work] = field(default_factory=dict)
    ratio_goal: float | None = None
    """Our rate divided by that of `rival`."""
    rate_goal: float | None = None
    """Our rate, scaled to a machine whose yardstick runs at YARDSTICK_RATE."""
    rival: str | None = None
    """The peer that ratios refer to. The default is the fastest."""
    recorded: str = ""
    """Peers that have no package, with the rates that they had at YARDSTICK_RATE."""
    errors: dict[str, float] = field(default_factory=dict)
    """The error rate of "ours" and of each peer, on the input that is timed."""
    clock: Callable[[], float] = time.process_time


def yardstick() -> Work:
    """SciPy's FFT of 128 rows of 256 samples."""
    rows = hq.random_gaussian(128 * 256, seed=1).reshape(128, 256)
    assert rows.dtype == np.complex64
    return Work(lambda: scipy.fft.fft(rows), rows.size)


def rate_of(work: Work, clock: Callable[[], float]) -> float:
    """Millions a second over one turn, which has at least one call."""
    start, calls = clock(), 0
    while calls == 0 or clock() - start < _TURN_SECONDS:
        work.run()
        calls += 1
    return calls * work.units / (clock() - start) / 1e6


def measure(job: Job, targets: list[str], rounds: int) -> dict[str, Any]:
    """Returns the medians over the rounds. The goals are judged on the first SIMD target."""
    ruler = yardstick()
    ours: dict[str, list[float]] = {target: [] for target in targets}
    peers: dict[str, list[float]] = {name: [] for name in job.peers}
    scales = []
    job.ours.run()
    for _ in range(rounds):
        hq.set_simd_target(targets[0])  # Some peers are our own code.
        for name, work in job.peers.items():
            peers[name].append(rate_of(work, job.clock))
        scales.append(YARDSTICK_RATE / rate_of(ruler, time.process_time))
        for target in targets:
            hq.set_simd_target(target)
            ours[target].append(rate_of(job.ours, job.clock))
    hq.set_simd_target("")

    def scaled(rates: list[float]) -> float:
        return statistics.median(np.multiply(rates, scales))

    rival = job.rival or max(peers, key=lambda name: scaled(peers[name]), default=None)
    judged = ours[targets[0]]
    ratio = statistics.median(np.divide(judged, peers[rival])) if rival else None
    met = scaled(judged) >= (job.rate_goal or 0) and (ratio or 0) >= (job.ratio_goal or 0)
    return {
        "job": job.name,
        "unit": f"M{job.unit}/s",
        "yardstick": YARDSTICK_RATE / statistics.median(scales),
        "ours": {target: scaled(rates) for target, rates in ours.items()},
        "peers": {name: scaled(rates) for name, rates in peers.items()},
        "recorded": job.recorded,
        "errors": job.errors,
        "rival": rival,
        "ratio": ratio,
        "ratio_goal": job.ratio_goal,
        "rate_goal": job.rate_goal,
        "reached": bool(met) if job.rate_goal or job.ratio_goal else None,
    }


def check(agrees: bool, job: str) -> None:
    """Ends the benchmark if the answers differ, since their speeds then mean nothing."""
    if not agrees:
        raise SystemExit(f"bench: {job} does not agree with its peer")
