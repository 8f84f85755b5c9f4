"""A published figure beside ours, and the tools that every study needs to get there."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from gr_hqam.core.results import Document
from gr_hqam.simulation import Run
from gr_hqam.simulation.workers import open_workers


class Value(NamedTuple):
    """With its 95 % interval, which for a calculated value is the value itself."""

    value: float
    low: float
    high: float

    def minus(self, other: "Value") -> "Value":
        """The two are independent."""
        difference = self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        above = math.hypot(self.high - self.value, other.value - other.low)
        return Value(difference, difference - below, difference + above)


def about(value: float, error: float = 0.0) -> Value:
    return Value(float(value), float(value - error), float(value + error))


def measured(layer: dict[str, float]) -> Value:
    return Value(layer["ber"], layer["low"], layer["high"])


@dataclass(frozen=True)
class Finding:
    claim: str
    published: float | None
    """None for what the source leaves open."""
    ours: Value
    tolerance: float = 0.0
    """How closely the source's figure can be read: most come from plots."""
    reason: str = ""
    """Why it does not hold, where that is known."""

    @property
    def verdict(self) -> str:
        if self.published is None:
            return "new"
        holds = self.ours.low - self.tolerance <= self.published <= self.ours.high + self.tolerance
        return "holds" if holds else "does not hold"


class Study(NamedTuple):
    title: str
    source: str
    findings: list[Finding]
    figures: list[Figure]


@dataclass(frozen=True)
class Effort:
    quick: bool
    jobs: int
    scheduler: str | None

    def check_workers(self) -> None:
        with open_workers(self.jobs, self.scheduler):
            pass

    def run(self, precision: float, max_bits: float) -> Run:
        """The arguments are for a quick report. A full one is three times as precise."""
        finer = 1 if self.quick else 3
        return Run(precision / finer, round(max_bits) * finer**2, self.jobs, self.scheduler)


def crossing(points: Sequence[Document], layer: str, target: float) -> Value:
    """The SNR at which a straight line through the log rates of a few points meets the target."""
    seen = [
        (point["snr_db"], point["layers"][layer])
        for point in points
        if point["layers"][layer]["ber"]
    ]
    if len(seen) < 2:
        raise ValueError(f"too few errors were seen near {target:g} to place it")
    snrs = np.array([snr for snr, _ in seen])
    logs = np.log([rates["ber"] / target for _, rates in seen])
    spreads = np.array(
        [math.log(rates["high"] / max(rates["low"], 1e-3 * rates["ber"])) / 2 for _, rates in seen]
    )
    (slope, level), covariance = np.polyfit(
        snrs - snrs.mean(), logs, 1, w=1 / spreads, cov="unscaled"
    )
    shift = -level / slope
    return about(
        snrs.mean() + shift, math.sqrt(np.array([shift, 1]) @ covariance @ [shift, 1]) / abs(slope)
    )


def threshold(
    simulate: Callable[[list[float]], Document],
    layer: str,
    target: float,
    guess: float,
    step: float,
) -> Value:
    """`crossing`, between two points that are moved until the target lies about between them."""
    for _ in range(6):
        found = crossing(simulate([guess - step, guess + step])["points"], layer, target)
        if abs(found.value - guess) < 1.5 * step:
            break
        guess += float(np.clip(found.value - guess, -4 * step, 4 * step))
    return found


def with_all_bits(document: Document, weights: dict[str, Any]) -> Document:
    """Adds a layer "all", a weighted mean whose interval takes the errors to coincide."""
    for point in document["points"]:
        rows = [
            [point["layers"][layer][key] for key in ("ber", "low", "high")] for layer in weights
        ]
        means = np.average(rows, axis=0, weights=list(weights.values()))
        point["layers"]["all"] = dict(zip(("ber", "low", "high"), means.tolist(), strict=True))
    return document


def line_plot(title: str, x_label: str, y_label: str) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.4)
    return figure, axes
