"""Signal space diversity, Alamouti's code and the antenna combiners."""

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Indices, Samples, as_samples, flat, one_of, real, whole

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
        self.depth = whole("depth", depth)
        self.scheme = one_of("scheme", scheme, SCHEMES)
        super().__init__(self.depth, self.scheme)

    def interleave(self, symbols: ArrayLike) -> Samples:
        """The cells to send. Zeros fill up a last block."""
        return self._interleave(_whole_blocks("symbols", symbols, self.block_size))

    def deinterleave(self, z: ArrayLike, w: ArrayLike) -> tuple[Samples, Samples]:
        """Puts each Q, and its weight, back with its I. What a last block lacks is erased."""
        cells = flat("z", as_samples("z", z))
        weights = np.broadcast_to(as_weights(w, cells.shape), cells.shape)
        restored = [
            self._deinterleave(_whole_blocks("z", stream, self.block_size))[: cells.size]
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


def checked_tx(tx: object) -> int:
    if tx not in (1, 2):
        raise ValueError(f"tx must be 1 or 2 antennas (got {tx!r})")
    return whole("tx", tx)


def as_weights(w: ArrayLike, shape: tuple[int, ...]) -> Samples:
    """One weight per symbol, or one for all. A real weight applies to both axes."""
    given = np.asarray(w)
    weights = as_samples("w", given)
    if given.dtype.kind != "c":
        weights.imag = weights.real
    if weights.shape != shape and weights.size != 1:
        raise ValueError(f"w must be one number or have z's shape, {shape} (got {weights.shape})")
    return weights


def alamouti_encode(symbols: ArrayLike) -> Samples:
    """One row per antenna: (u1, -conj u2) and (u2, conj u1), each over sqrt(2).

    A zero completes a last pair.
    """
    return _kernels.alamouti_encode(_whole_blocks("symbols", symbols, 2))


def mrc_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """(z, w) from one row of `y` per receive antenna and the gains `h`, as a Channel gives them.

    With mu = sum |h|^2, z = sum(conj(h) y) / mu and w = (1 + j) mu / N0.
    """
    return _kernels.combine_mrc(*antenna_arrays(y, h, tx=1), real("snr_db", snr_db))


def alamouti_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """(z, w) from `y` of shape (rx, n) and `h` of shape (rx, 2, n); w = (1 + j) mu / (2 N0)."""
    return _kernels.combine_alamouti(*antenna_arrays(y, h, tx=2), real("snr_db", snr_db))


def antenna_arrays(y: ArrayLike, h: ArrayLike, tx: int) -> tuple[Samples, Samples]:
    """`y` as (rx, n) and `h` as (rx, tx, n). Axes of length one may have been left out."""
    samples, gains = np.atleast_2d(as_samples("y", y)), as_samples("h", h)
    if samples.ndim != 2:
        raise ValueError(f"y must have one row per receive antenna (got shape {samples.shape})")
    shape = (samples.shape[0], tx, samples.shape[1])
    if gains.shape != shape and gains.squeeze().shape != tuple(n for n in shape if n != 1):
        raise ValueError(f"h must have shape {shape} (got {gains.shape})")
    return samples, gains.reshape(shape)


def _whole_blocks(name: str, values: ArrayLike, block_size: int) -> Samples:
    array = flat(name, as_samples(name, values))
    missing = -array.size % block_size
    return np.pad(array, (0, missing)) if missing else array
