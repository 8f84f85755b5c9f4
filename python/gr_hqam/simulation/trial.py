"""What the engine needs from a link."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

import numpy as np

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.estimates import Tally
from gr_hqam.core.randomness import random_bits
from gr_hqam.core.runtime import keep_freed_memory

Tallies = dict[str, Tally]

_LANES = 16
_VALUES_AT_ONCE = 1 << 22


class Job(Protocol):
    """What workers can run: a `Trial`, or any other calculation that pickles."""

    def run(self, first: int, count: int) -> Any:
        """Does `count` units of work from unit `first` on."""


class Trial(Protocol):
    """One link at one SNR, as an endless row of independent units. It must pickle.

    Give `simulate` a class with these members, and it adds intervals, processes, clusters and
    resuming. A trial may also have `algorithms` and `fade_share`, as `FrameTrial` does. It is a
    protocol, so a trial need not derive from it.

    >>> from gr_hqam import Link
    >>> from gr_hqam.simulation.flat import FlatTrial
    >>> trial: Trial = FlatTrial(Link(), snr_db=100, seed=0)
    >>> trial.run(first=0, count=50)["base"].bits
    100
    """

    @property
    def unit_bits(self) -> int:
        """The bits in a unit, over all layers."""

    @property
    def batch_units(self) -> int:
        """The units in about a tenth of a second's work. It must not depend on the machine."""

    @property
    def step_units(self) -> int:
        """Batches are best made of multiples of this."""

    @property
    def bursts(self) -> dict[str, float]:
        """For each layer, the most that one bad event is expected to add to its tally."""

    @property
    def counts_frames(self) -> bool:
        """Whether the tallies' groups are frames, whose error rate is of interest."""

    def run(self, first: int, count: int) -> Tallies:
        """Sends `count` units from unit `first` on, and gives the same tallies every time."""


def add_tallies(total: Tallies, more: Tallies) -> Tallies:
    """Adds two sets of tallies, layer by layer."""
    return {layer: total.get(layer, Tally()) + tally for layer, tally in more.items()}


class FrameTrial(ABC):
    """A trial whose units are frames of random bits. docs/own-curve.md has a whole one.

    A subclass gives `seed`, `data_bits` and `receive`. The errors of different frames must be
    independent, so a frame has to be longer than a fade.

    >>> class Inverter(FrameTrial):
    ...     seed, data_bits = 0, {"base": 10}
    ...     def receive(self, sent, first):
    ...         return {"base": 1 - sent["base"]}
    >>> Inverter().run(first=0, count=3)["base"].errors
    30
    """

    seed: int
    counts_frames = True

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The entries of ALGORITHM_VERSIONS that it uses, besides the channel and detection."""
        return ()

    @property
    def fade_share(self) -> float:
        """The share of a frame that one deep fade can ruin, from 0 to 1."""
        return 0.0

    @property
    def frame_values(self) -> int:
        """The number of values in the largest array that one frame needs."""
        return self.unit_bits

    @property
    def step_units(self) -> int:
        """The frames that are sent at once: one for each SIMD lane, if they fit in memory."""
        return min(max(_VALUES_AT_ONCE // self.frame_values, 1), _LANES)

    @property
    @abstractmethod
    def data_bits(self) -> dict[str, int]:
        """The number of data bits that each layer has in a frame."""

    @abstractmethod
    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        """Passes frames through the link.

        Args:
            sent: Each layer's bits, with a row for each frame.
            first: The number of the first frame, which must select its fades and its noise.

        Returns:
            The bits that arrive, in the same shapes.
        """

    @property
    def unit_bits(self) -> int:
        """The data bits in a frame, over all layers."""
        return sum(self.data_bits.values())

    @property
    def batch_units(self) -> int:
        """The frames that a worker is given at a time."""
        return self.step_units * max((1 << 17) // self.unit_bits, 1)

    @property
    def bursts(self) -> dict[str, float]:
        """For each layer, the errors in a frame that is lost altogether."""
        return {layer: bits / 2 for layer, bits in self.data_bits.items()}

    def run(self, first: int, count: int) -> Tallies:
        """Sends `count` frames from frame `first` on, and counts each layer's errors."""
        keep_freed_memory()
        total: Tallies = {}
        for start in range(first, first + count, self.step_units):
            frames = min(self.step_units, first + count - start)
            layers = enumerate(self.data_bits.items())
            sent = {
                layer: random_bits(frames, size, self.seed, k, start) for k, (layer, size) in layers
            }
            received = self.receive(sent, start)
            total = add_tallies(
                total,
                {
                    layer: Tally.of_frames(np.sum(bits != received[layer], axis=1), bits.shape[1])
                    for layer, bits in sent.items()
                },
            )
        return total
