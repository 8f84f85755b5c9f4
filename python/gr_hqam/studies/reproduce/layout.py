"""The data types in which a paper's figures and claims are written down."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gr_hqam.studies.reproduce.findings import GAIN_TOLERANCE_DB, RATE_TOLERANCE, Finding, Value
from gr_hqam.studies.reproduce.series import Series
from gr_hqam.studies.reproduce.sources import Source
from gr_hqam.studies.reproduce.wording import short_number
from gr_hqam.studies.reproduce.workspace import Workspace

Published = float | tuple[float, float] | None
"""A paper's value, or the two ends of its range, or None for what it leaves open."""


class Style(NamedTuple):
    """How a kind of curve is drawn and named. With a marker it is points, and otherwise a line."""

    name: str
    dashes: str = ""
    marker: str = ""
    width: float = 1.2


class Column(NamedTuple):
    """One column of a source's table. A rate falls with the SNR, and other values rise."""

    source: Source
    name: str
    is_rate: bool = True

    def series(self, workspace: Workspace) -> Series:
        """Returns the column's numbers."""
        return Series.from_table(workspace.table(self.source), self.name, self.is_rate)


class Curve(NamedTuple):
    """A column in a figure. Its `label` chooses its colour.

    Points that coincide with other curves' stay visible if each curve has its own `marker_size`.
    """

    label: str
    style: Style
    column: Column
    marker_size: float = 3.8


class Mark(NamedTuple):
    """Where a published value lies in a figure: from x to x_end at y, measured from `origin`."""

    x: float
    x_end: float
    y: float
    origin: float


@dataclass(frozen=True)
class Gain:
    """The SNR in dB that `better` saves over `baseline`.

    It is read at the error rate `level`, or at what `better` reaches at `snr_db`. With `span`, the
    finding also gives the gains at those SNRs.
    """

    text: str
    published: Published
    better: Column
    baseline: Column
    level: float | None = None
    snr_db: float | None = None
    span: Sequence[float] = ()
    reason: str = ""

    @property
    def columns(self) -> list[Column]:
        return [self.better, self.baseline]

    def finding(self, workspace: Workspace) -> Finding:
        place = (
            f"at a BER of {short_number(self.level)}" if self.level else f"at {self.snr_db:g} dB"
        )
        others = [
            f"{gain:.1f} dB at {snr:g} dB"
            for snr in self.span
            if snr != self.snr_db and math.isfinite(gain := self._gain(workspace, snr).value)
        ]
        return _finding(
            f"{self.text}, {place}",
            self.published,
            self._gain(workspace, self.snr_db),
            GAIN_TOLERANCE_DB,
            self.reason,
            others,
            "dB",
        )

    def mark(self, workspace: Workspace) -> Mark:
        level = self._level(workspace, self.snr_db)
        origin = self.baseline.series(workspace).reaches(level).value
        least, most = _ends(self.published)
        return Mark(origin - most, origin - least, level, origin)

    def _level(self, workspace: Workspace, snr_db: float | None) -> float:
        return self.level or self.better.series(workspace).at(snr_db or 0).value

    def _gain(self, workspace: Workspace, snr_db: float | None) -> Value:
        level = self._level(workspace, snr_db)
        better, baseline = (column.series(workspace).reaches(level) for column in self.columns)
        return baseline.minus(better)


@dataclass(frozen=True)
class Reading:
    """The value of a column at `x`. Without a `tolerance` it is a BER, and gets 25 %.

    With `span`, the finding also gives the values at those SNRs.
    """

    text: str
    published: Published
    column: Column
    x: float
    tolerance: float | None = None
    reason: str = ""
    span: Sequence[float] = ()
    unit: str = ""

    @property
    def columns(self) -> list[Column]:
        return [self.column]

    def finding(self, workspace: Workspace) -> Finding:
        usual = RATE_TOLERANCE * _ends(self.published)[0] if self.published else 0.0
        tolerance = usual if self.tolerance is None else self.tolerance
        series = self.column.series(workspace)
        others = [f"{series.at(snr).value:.2g} at {snr:g} dB" for snr in self.span]
        return _finding(
            self.text, self.published, series.at(self.x), tolerance, self.reason, others, self.unit
        )

    def mark(self, workspace: Workspace) -> Mark:
        return Mark(self.x, self.x, _ends(self.published)[0], self.x)


@dataclass(frozen=True)
class Threshold:
    """The SNR in dB at which a column falls to the error rate `level`. No paper states one."""

    text: str
    column: Column
    level: float
    published = None

    @property
    def columns(self) -> list[Column]:
        return [self.column]

    def finding(self, workspace: Workspace) -> Finding:
        ours = self.column.series(workspace).reaches(self.level)
        return Finding(
            f"{self.text}, for a BER of {short_number(self.level)}", None, ours, unit="dB"
        )


Claim = Gain | Reading | Threshold


class Panel(NamedTuple):
    """One pair of axes. Each of its `marked` claims that has a published value is drawn in it."""

    curves: Sequence[Curve]
    marked: Sequence[Gain | Reading] = ()
    title: str = ""


@dataclass(frozen=True)
class PaperFigure:
    """One result figure of a paper.

    Attributes:
        number: The paper's number for it.
        title: What stands above it.
        caption: What it shows, in our own words.
        panels: Its panels, side by side.
        x_range, y_range: The ends of the axes. A `y_range` of None fits the curves.
        claims: Its claims that are listed but not marked.
    """

    number: str
    title: str
    caption: str
    panels: Sequence[Panel]
    x_range: tuple[float, float]
    y_range: tuple[float, float] | None
    claims: Sequence[Claim] = ()
    x_label: str = "Es/N0 (dB)"
    y_label: str = "Bit error rate"
    logarithmic: bool = True

    @property
    def all_claims(self) -> list[Claim]:
        return [*(claim for panel in self.panels for claim in panel.marked), *self.claims]

    @property
    def sources(self) -> list[Source]:
        """The sources of its curves and of its claims."""
        columns = [curve.column for panel in self.panels for curve in panel.curves]
        return [column.source for column in columns] + sources_of(self.all_claims)

    def changed(self, settings: Mapping[str, Any]) -> "PaperFigure":
        """Returns the figure with other settings. The paper's values do not apply to it."""
        sources = [curve.column.source for panel in self.panels for curve in panel.curves]
        free = {name for source in sources for name in source.changeable}
        free = {
            name
            for name in free
            if len({repr(each.settings.get(name)) for each in sources if name in each.changeable})
            == 1
        }
        if fixed := sorted(set(settings) - free):
            raise ValueError(
                f"figure {self.number} cannot have {', '.join(fixed)} changed; the settings that "
                f"all its curves share are {', '.join(sorted(free))}"
            )

        def change(curve: Curve) -> Curve:
            source = curve.column.source
            own = {name: value for name, value in settings.items() if name in source.changeable}
            source = dataclasses.replace(source, settings={**source.settings, **own})
            return curve._replace(column=curve.column._replace(source=source))

        listed = ", ".join(f"{name} = {value}" for name, value in settings.items())
        return dataclasses.replace(
            self,
            title=f"{self.title}\nchanged to {listed}",
            caption=f"{self.caption} It was changed to {listed}.",
            panels=[Panel([*map(change, each.curves)], (), each.title) for each in self.panels],
            claims=(),
        )


class Paper(NamedTuple):
    """A source paper: its figures, the claims of its `tables`, and where our `inputs` differ."""

    id: str
    title: str
    source: str
    inputs: Sequence[str]
    figures: Sequence[PaperFigure]
    tables: Sequence[Claim] = ()

    @property
    def sources(self) -> list[Source]:
        """The sources of all its figures and tables."""
        return [each for figure in self.figures for each in figure.sources] + sources_of(
            self.tables
        )


def sources_of(claims: Sequence[Claim]) -> list[Source]:
    """Returns the sources that these claims are read from."""
    return [column.source for claim in claims for column in claim.columns]


def _ends(published: Published) -> tuple[float, float]:
    if published is None:
        return math.nan, math.nan
    return published if isinstance(published, tuple) else (published, published)


def _finding(
    text: str,
    published: Published,
    ours: Value,
    tolerance: float,
    reason: str,
    others: list[str],
    unit: str,
) -> Finding:
    least, most = published if isinstance(published, tuple) else (published, None)
    remark = f"Ours is {', '.join(others)}." if others else ""
    return Finding(
        text, least, ours, tolerance if least is not None else 0.0, reason, most, remark, unit=unit
    )
