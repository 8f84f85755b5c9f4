"""Alamouti's code and the antenna combiners."""

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Samples,
    as_float,
    as_int,
    as_samples,
    as_whole_blocks,
)


def checked_tx(tx: object) -> int:
    if tx not in (1, 2):
        raise ValueError(f"tx must be 1 or 2 antennas (got {tx!r})")
    return as_int("tx", tx)


def alamouti_encode(symbols: ArrayLike) -> Samples:
    """One row per antenna: (u1, -conj u2) and (u2, conj u1), each over sqrt(2).

    A zero completes a last pair.
    """
    return _kernels.alamouti_encode(as_whole_blocks("symbols", symbols, 2))


def mrc_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """(z, w) from one row of `y` per receive antenna and the gains `h`, as a Channel gives them.

    With mu = sum |h|^2, z = sum(conj(h) y) / mu and w = (1 + j) mu / N0.
    """
    return _kernels.combine_mrc(*antenna_arrays(y, h, tx=1), as_float("snr_db", snr_db))


def alamouti_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """(z, w) from `y` of shape (rx, n) and `h` of shape (rx, 2, n); w = (1 + j) mu / (2 N0)."""
    return _kernels.combine_alamouti(*antenna_arrays(y, h, tx=2), as_float("snr_db", snr_db))


def antenna_arrays(y: ArrayLike, h: ArrayLike, tx: int) -> tuple[Samples, Samples]:
    """`y` as (rx, n) and `h` as (rx, tx, n). Axes of length one may have been left out."""
    samples, gains = np.atleast_2d(as_samples("y", y)), as_samples("h", h)
    if samples.ndim != 2:
        raise ValueError(f"y must have one row per receive antenna (got shape {samples.shape})")
    shape = (samples.shape[0], tx, samples.shape[1])
    if gains.shape != shape and gains.squeeze().shape != tuple(n for n in shape if n != 1):
        raise ValueError(f"h must have shape {shape} (got {gains.shape})")
    return samples, gains.reshape(shape)
