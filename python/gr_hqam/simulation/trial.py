"""What the engine needs from a link."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.estimates import Tally
from gr_hqam.core.randomness import random_bits
from gr_hqam.core.runtime import keep_freed_memory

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
    def step_units(self) -> int:
        """Batches are best made of multiples of this."""

    @property
    def bursts(self) -> dict[str, float]:
        """For each layer, the most that one bad event is expected to add to its tally."""

    @property
    def counts_frames(self) -> bool:
        """Whether the tallies' groups are frames, whose error rate is of interest."""

    def run(self, first: int, count: int) -> Tallies:
        """Sends these units. The same arguments must give the same result."""


def add_tallies(total: Tallies, more: Tallies) -> Tallies:
    return {layer: total.get(layer, Tally()) + tally for layer, tally in more.items()}


class FrameTrial(ABC):
    """A trial whose units are frames."""

    seed: int
    counts_frames = True
    step_units = 16
    """The decoders take a frame to a SIMD lane."""

    @property
    @abstractmethod
    def data_bits(self) -> dict[str, int]:
        """Of each layer in a frame."""

    @abstractmethod
    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        """What arrives of each layer's bits, which have a row for each frame from `first` on."""

    @property
    def unit_bits(self) -> int:
        return sum(self.data_bits.values())

    @property
    def batch_units(self) -> int:
        return self.step_units * max((1 << 17) // self.unit_bits, 1)

    @property
    def bursts(self) -> dict[str, float]:
        return {layer: bits / 2 for layer, bits in self.data_bits.items()}

    def run(self, first: int, count: int) -> Tallies:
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
