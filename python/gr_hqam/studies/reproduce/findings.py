"""A published value beside ours, and the rule that gives each a verdict."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from gr_hqam.core.results import Document
from gr_hqam.simulation import Run
from gr_hqam.simulation.workers import open_workers

# Like claims share one tolerance, which does not depend on what we measure.
GAIN_TOLERANCE_DB = 0.5
RATE_TOLERANCE = 0.25

VERDICTS = ("holds", "does not hold", "cannot tell", "new")


class Value(NamedTuple):
    """A number with its 95 % interval. For a calculated value all three are the same."""

    value: float
    low: float
    high: float

    def minus(self, other: "Value") -> "Value":
        """Subtracts an independent value. The errors on each side add in quadrature."""
        difference = self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        above = math.hypot(self.high - self.value, other.value - other.low)
        return Value(difference, difference - below, difference + above)


def about(value: float, error: float = 0.0) -> Value:
    """Returns a value whose interval reaches `error` to each side."""
    return Value(float(value), float(value - error), float(value + error))


def measured(layer: dict[str, float]) -> Value:
    """Returns the rate of one layer of a results document."""
    return Value(layer["ber"], layer["low"], layer["high"])


@dataclass(frozen=True)
class Finding:
    """One claim of a paper, with what we find.

    Attributes:
        claim: What is compared.
        published: The paper's value, or None for something that it leaves open.
        ours: Our value. It is not a number if our curves do not reach the place.
        tolerance: How far ours may be from the paper's. It is no part of our interval.
        reason: Why the claim does not hold, where that is known.
        up_to: The upper end, if the paper gives a range from `published` upwards.
        remark: More that a reader needs in order to judge the claim.
        figure: The id of the figure that shows it, if one does.
        unit: "dB", or nothing for a rate or a count.
    """

    claim: str
    published: float | None
    ours: Value
    tolerance: float = 0.0
    reason: str = ""
    up_to: float | None = None
    remark: str = ""
    figure: str = ""
    unit: str = ""

    @property
    def difference(self) -> float | None:
        """Our value less the published one, or less the nearest value of a published range."""
        if self.published is None:
            return None
        return self.ours.value - min(max(self.ours.value, self.published), self._top)

    @property
    def verdict(self) -> str:
        """One of VERDICTS. Only an interval that is wholly on one side of the tolerance decides."""
        if self.published is None:
            return "new"
        least, most = self.published - self.tolerance, self._top + self.tolerance
        if least <= self.ours.low and self.ours.high <= most:
            return "holds"
        return "does not hold" if self.ours.high < least or self.ours.low > most else "cannot tell"

    @property
    def _top(self) -> float:
        return (self.published or 0.0) if self.up_to is None else self.up_to


class Exhibit(NamedTuple):
    """What the report shows beside a figure: its caption, how to make it, and its data."""

    id: str
    caption: str
    recipe: str
    csv: str


class Study(NamedTuple):
    """One paper as it was recomputed. `exhibits` has an entry for each of the `figures`."""

    title: str
    source: str
    findings: list[Finding]
    figures: list[Figure]
    exhibits: Sequence[Exhibit] = ()
    inputs: Sequence[str] = ()
    table_recipe: str = ""


@dataclass(frozen=True)
class Effort:
    """How hard to work and where. Curves are kept in the folder `work`, if there is one."""

    quick: bool
    jobs: int
    scheduler: str | None
    work: Path | None = None

    def check_workers(self) -> None:
        """Fails now if the processes or the cluster cannot be had."""
        with open_workers(self.jobs, self.scheduler):
            pass

    def run(self, precision: float, max_bits: float) -> Run:
        """The arguments are for a quick report. A full one is three times as precise."""
        finer = 1 if self.quick else 3
        return Run(precision / finer, round(max_bits) * finer**2, self.jobs, self.scheduler)


def crossing(points: Sequence[Document], layer: str, target: float) -> Value:
    """Returns the SNR at which a line fitted to a few points' log rates meets the target."""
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
    """Returns the `crossing` of two points, which are moved until they are near the target."""
    for _ in range(6):
        found = crossing(simulate([guess - step, guess + step])["points"], layer, target)
        if abs(found.value - guess) < 1.5 * step:
            break
        guess += float(np.clip(found.value - guess, -4 * step, 4 * step))
    return found


def with_all_bits(document: Document, weights: dict[str, Any]) -> Document:
    """Adds a layer "all", a weighted mean whose interval takes the errors to coincide."""
    for point in document["points"]:
        keys = [key for key in ("ber", "low", "high") if key in point["layers"]["base"]]
        rows = [[point["layers"][layer][key] for key in keys] for layer in weights]
        means = np.average(rows, axis=0, weights=list(weights.values()))
        point["layers"]["all"] = dict(zip(keys, means.tolist(), strict=True))
    return document


def line_plot(title: str, x_label: str, y_label: str) -> tuple[Figure, Any]:
    """Returns a new figure, and its axes with linear scales."""
    figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.4)
    return figure, axes
