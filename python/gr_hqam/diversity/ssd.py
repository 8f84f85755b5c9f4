"""Signal space diversity (SSD): a symbol's I and Q are sent at different times."""

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Indices,
    Samples,
    as_choice,
    as_int,
    as_samples,
    as_vector,
    as_weights,
    as_whole_blocks,
)

SCHEMES = ("swap", "cyclic")


class Interleaver(_kernels.Interleaver):
    """Sends each symbol's I and Q at different times. It never rotates; a Constellation does.

    Scheme "swap" exchanges Q between symbols `depth` apart: 1 is a pair, and 2 is the block of
    four for Alamouti. Scheme "cyclic" is DVB-T2's: Q is delayed by one cell round a block of
    `depth` cells.

    >>> Interleaver().interleave([1 + 2j, 3 + 4j])
    array([1.+4.j, 3.+2.j], dtype=complex64)
    """

    def __init__(self, depth: int = 1, scheme: str = "swap") -> None:
        self.depth = as_int("depth", depth)
        self.scheme = as_choice("scheme", scheme, SCHEMES)
        super().__init__(self.depth, self.scheme)

    def interleave(self, symbols: ArrayLike) -> Samples:
        """The cells to send. Zeros fill up a last block."""
        return self._interleave(as_whole_blocks("symbols", symbols, self.block_size))

    def deinterleave(self, z: ArrayLike, w: ArrayLike) -> tuple[Samples, Samples]:
        """Puts each Q, and its weight, back with its I. What a last block lacks is erased."""
        cells = as_vector("z", as_samples("z", z))
        weights = np.broadcast_to(as_weights(w, cells.shape), cells.shape)
        restored = [
            self._deinterleave(as_whole_blocks("z", stream, self.block_size))[: cells.size]
            for stream in (cells, weights)
        ]
        return restored[0], restored[1]

    def q_times(self, symbols: Indices) -> Indices:
        """When the Q of each of these symbols is sent. Its I keeps its place."""
        delay = self.depth if self.scheme == "swap" else 1
        times: Indices = symbols - symbols % self.block_size + (symbols + delay) % self.block_size
        return times

    def __reduce__(self) -> tuple[type["Interleaver"], tuple[int, str]]:
        return Interleaver, (self.depth, self.scheme)
