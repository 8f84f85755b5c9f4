"""The numbers of one curve, and the values that are read from it."""

import math
from typing import NamedTuple

import numpy as np

from gr_hqam.core.arguments import Reals
from gr_hqam.studies.reproduce.findings import Value

Table = dict[str, list[float]]
"""Columns of equal length: "x", the values by name, and any intervals as NAME_low and NAME_high."""

UNKNOWN = Value(math.nan, math.nan, math.nan)


class Series(NamedTuple):
    """A curve in rising x, with each point's 95 % interval. A formula's interval has no width."""

    x: Reals
    y: Reals
    low: Reals
    high: Reals
    is_rate: bool = True

    @classmethod
    def from_table(cls, table: Table, column: str, is_rate: bool = True) -> "Series":
        """Takes one column. A rate falls with x and is interpolated in its logarithm."""
        ends = (table.get(f"{column}_{end}", table[column]) for end in ("low", "high"))
        low, high = (np.array(end, float) for end in ends)
        return cls(np.array(table["x"], float), np.array(table[column], float), low, high, is_rate)

    def at(self, x: float) -> Value:
        """Returns the curve's value at `x`, or UNKNOWN outside the curve."""
        if not self.x[0] - 1e-9 <= x <= self.x[-1] + 1e-9:
            return UNKNOWN
        nearest = int(np.abs(self.x - x).argmin())
        columns = (self.y, self.low, self.high)
        if abs(self.x[nearest] - x) < 1e-9:
            return Value(*(float(column[nearest]) for column in columns))
        if not self.is_rate:
            return Value(*(float(np.interp(x, self.x, column)) for column in columns))
        logs = (np.interp(x, self.x, np.log(column.clip(1e-300))) for column in columns)
        return Value(*(math.exp(each) for each in logs))

    def reaches(self, level: float) -> Value:
        """Returns the x at which the curve first reaches `level`.

        The interval runs between the places where the lower and the upper ends of the points'
        intervals reach it. An end that never does is infinite.
        """
        if not math.isfinite(level) or (self.is_rate and level <= 0):
            return UNKNOWN
        value, one, other = (self._first(column, level) for column in (self.y, self.low, self.high))
        if not math.isfinite(value):
            return UNKNOWN
        return Value(value, min(value, one, other), max(value, one, other))

    def _first(self, column: Reals, level: float) -> float:
        with np.errstate(divide="ignore"):
            excess = np.log(level) - np.log(column) if self.is_rate else column - level
        reached = np.flatnonzero(excess >= 0)
        # Past an end of the curve, its last stretch is continued by one step at most.
        after = max(int(reached[0]), 1) if reached.size else len(excess) - 1
        start, end = excess[after - 1 : after + 1].tolist()
        beyond = -math.inf if reached.size else math.inf
        if not start < end:
            return beyond
        if math.isinf(end):  # A rate of 0 says only that the level lies in this stretch.
            return float(self.x[after - 1]) if column is self.low else math.inf
        share = -start / (end - start)
        step = float(self.x[after] - self.x[after - 1])
        return float(self.x[after - 1]) + share * step if -1 <= share <= 2 else beyond
