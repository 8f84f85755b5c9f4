"""The parts of a file that have arrived."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator


class Extents:
    """A set of offsets, kept as the edges of its runs: 16 bytes for each hole."""

    def __init__(self) -> None:
        self._edges = array("q")
        self.total = 0

    def add(self, start: int, end: int) -> None:
        """Adds the offsets from `start` up to `end`."""
        self.total += sum(length for _, length in self.gaps(start, end))
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        self._edges[first:last] = array("q", [start][first % 2 :] + [end][last % 2 :])

    def covers(self, start: int, end: int) -> bool:
        """Whether it has every offset from `start` up to `end`."""
        return next(self.gaps(start, end), None) is None

    def gaps(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The offset and the length of each run that is missing between `start` and `end`."""
        index = bisect_right(self._edges, start)
        while start < end:
            edge = self._edges[index] if index < len(self._edges) else end
            if index % 2 == 0:
                yield start, min(edge, end) - start
            start, index = edge, index + 1
