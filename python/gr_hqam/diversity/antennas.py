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
    """Returns the number of transmit antennas as an int, and refuses any but 1 and 2."""
    if tx not in (1, 2):
        raise ValueError(f"tx must be 1 or 2 antennas (got {tx!r})")
    return as_int("tx", tx)


def alamouti_encode(symbols: ArrayLike) -> Samples:
    """Spreads each pair of symbols over two antennas by Alamouti's code.

    For the pair (u1, u2), antenna 1 sends (u1, -conj u2) and antenna 2 sends (u2, conj u1). Both
    are divided by sqrt(2), so that the total energy stays the same.

    Args:
        symbols: A one-dimensional array. If its length is odd, a zero completes the last pair.

    Returns:
        What each antenna sends, as complex64 shaped (2, symbols).

    >>> (alamouti_encode([1 + 2j, 3 + 4j]) * 2**0.5).round(3)
    array([[ 1.+2.j, -3.+4.j],
           [ 3.+4.j,  1.-2.j]], dtype=complex64)
    """
    return _kernels.alamouti_encode(as_whole_blocks("symbols", symbols, 2))


def mrc_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """Combines receive antennas by maximal-ratio combining (MRC).

    z = sum(conj(h) y) / sum(|h|^2), and both axes of w are sum(|h|^2) / N0.

    Args:
        y: Received symbols, shaped (antennas, symbols). For one antenna, one dimension will do.
        h: The channel's gain for each of them, in the same shape or as `Channel.send` returns it.
        snr_db: Es/N0 at each antenna, in dB.

    Returns:
        The equalised symbols z and their weights w, as one-dimensional complex64 arrays. Where
        every gain is 0, w is 0.

    >>> z, w = mrc_combine([[1j], [2]], [[1j], [2]], snr_db=0)
    >>> complex(z[0]), complex(w[0])
    ((1+0j), (5+5j))
    """
    return _kernels.combine_mrc(*as_antenna_arrays(y, h, tx=1), as_float("snr_db", snr_db))


def alamouti_combine(y: ArrayLike, h: ArrayLike, snr_db: float) -> tuple[Samples, Samples]:
    """Separates the symbols that `alamouti_encode` sent, and combines the receive antennas.

    Both axes of w are sum(|h|^2) / (2 N0), where the sum is over all the paths.

    Args:
        y: Received samples, shaped (antennas, symbols), with an even number of symbols.
        h: The gain from each transmit antenna, shaped (antennas, 2, symbols). It should stay the
            same during a pair.
        snr_db: Es/N0 at each receive antenna, in dB.

    Returns:
        The equalised symbols z and their weights w, as one-dimensional complex64 arrays.

    >>> from gr_hqam import Channel
    >>> y, h = Channel(snr_db=80, tx=2).send(alamouti_encode([1 + 2j, 3 + 4j]))
    >>> z, w = alamouti_combine(y, h, snr_db=80)
    >>> z.round(2)
    array([1.+2.j, 3.+4.j], dtype=complex64)
    """
    return _kernels.combine_alamouti(*as_antenna_arrays(y, h, tx=2), as_float("snr_db", snr_db))


def as_antenna_arrays(y: ArrayLike, h: ArrayLike, tx: int) -> tuple[Samples, Samples]:
    """Returns `y` as (rx, n) and `h` as (rx, tx, n). The caller may leave out axes of length 1."""
    samples, gains = np.atleast_2d(as_samples("y", y)), as_samples("h", h)
    if samples.ndim != 2:
        raise ValueError(f"y must have one row per receive antenna (got shape {samples.shape})")
    shape = (samples.shape[0], tx, samples.shape[1])
    if gains.shape != shape and gains.squeeze().shape != tuple(n for n in shape if n != 1):
        raise ValueError(f"h must have shape {shape} (got {gains.shape})")
    return samples, gains.reshape(shape)
