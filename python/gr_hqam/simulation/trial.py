"""What the engine needs from a link."""

from typing import Protocol

from gr_hqam.estimates import Tally

Tallies = dict[str, Tally]


class Trial(Protocol):
    """One link at one SNR, as an endless row of independent units. It must pickle."""

    @property
    def unit_bits(self) -> int:
        """The bits in a unit, over all layers."""

    @property
    def batch_units(self) -> int:
        """About a tenth of a second's work. It must not depend on the machine."""

    @property
    def bursts(self) -> dict[str, float]:
        """For each layer, the most that one bad event is expected to add to its tally."""

    @property
    def counts_frames(self) -> bool:
        """Whether the tallies' groups are frames, whose error rate is of interest."""

    def run(self, first: int, count: int) -> Tallies:
        """Sends these units. The same arguments must give the same result."""


def added(total: Tallies, more: Tallies) -> Tallies:
    return {layer: total.get(layer, Tally()) + tally for layer, tally in more.items()}
