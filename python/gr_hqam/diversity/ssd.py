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
    """Sends each symbol's I and Q at different times, so that they fade independently.

    With a rotated constellation either axis identifies the point, which gives signal space
    diversity (SSD). The interleaver itself never rotates: that is the `Constellation`'s job.

    Args:
        depth: For "swap", the distance in symbols between the two that exchange their Q: 1 is a
            pair, and 2 is the block of four that suits Alamouti's code. For "cyclic", the number of
            symbols in a block.
        scheme: "swap", or "cyclic" for DVB-T2's delay of Q by one cell within each block.

    Attributes:
        block_size: The number of symbols that are interleaved among themselves.

    >>> Interleaver(depth=2).block_size, Interleaver(depth=5, scheme="cyclic").block_size
    (4, 5)
    """

    def __init__(self, depth: int = 1, scheme: str = "swap") -> None:
        self.depth = as_int("depth", depth)
        self.scheme = as_choice("scheme", scheme, SCHEMES)
        super().__init__(self.depth, self.scheme)

    def interleave(self, symbols: ArrayLike) -> Samples:
        """Moves each symbol's Q to another cell.

        Args:
            symbols: A one-dimensional array. Zeros fill up its last block.

        Returns:
            The cells to send, as complex64, in whole blocks.

        >>> Interleaver().interleave([1 + 2j, 3 + 4j])
        array([1.+4.j, 3.+2.j], dtype=complex64)
        """
        return self._interleave(as_whole_blocks("symbols", symbols, self.block_size))

    def deinterleave(self, z: ArrayLike, w: ArrayLike) -> tuple[Samples, Samples]:
        """Puts each Q, and its weight, back with its I.

        Args:
            z: The equalised cells, in a one-dimensional array.
            w: Their weights wI + j wQ, or one for all. A real weight applies to both axes.

        Returns:
            The symbols z and their weights w, as long as the input. If the last block is cut short,
            an axis that is missing has the weight 0.

        >>> z, w = Interleaver().deinterleave([1 + 4j, 3 + 2j], w=[10, 20])
        >>> z.tolist(), w.tolist()
        ([(1+2j), (3+4j)], [(10+20j), (20+10j)])
        """
        cells = as_vector("z", as_samples("z", z))
        weights = np.broadcast_to(as_weights(w, cells.shape), cells.shape)
        restored = [
            self._deinterleave(as_whole_blocks("z", stream, self.block_size))[: cells.size]
            for stream in (cells, weights)
        ]
        return restored[0], restored[1]

    def q_times(self, symbols: Indices) -> Indices:
        """Says in which cell the Q of each symbol is sent. A symbol's I keeps its place.

        Args:
            symbols: An integer array of positions in the stream of symbols.

        Returns:
            The position of each one's Q in the stream of cells.

        >>> Interleaver(depth=2).q_times(np.arange(4)).tolist()
        [2, 3, 0, 1]
        """
        delay = self.depth if self.scheme == "swap" else 1
        times: Indices = symbols - symbols % self.block_size + (symbols + delay) % self.block_size
        return times

    def __reduce__(self) -> tuple[type["Interleaver"], tuple[int, str]]:
        return Interleaver, (self.depth, self.scheme)
