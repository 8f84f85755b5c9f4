"""Two approximations from the source papers, which are drawn beside the exact rates."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, roots_legendre

from gr_hqam._kernels import noise_variance
from gr_hqam.core.arguments import Reals, as_reals, as_vector
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.theory.fading import log_transform, shared_fraction


def symbol_error_curve(link: Link) -> Callable[[float], Reals]:
    """Returns Sibanda and Xu's rate without SSD: the symbol error rate over the bits per symbol."""
    constellation = link.constellation
    if link.points or not constellation.is_square or link.alpha != 1 or shared_fraction(link) < 1:
        raise ValueError("method 'symbol' needs uniform square QAM without SSD; use 'exact'")
    inner, transform = 1 - link.order**-0.5, log_transform(link)

    # A symbol is wrong with probability 4 a Q - 4 a^2 Q^2. Craig's integral runs to pi / 2 for Q
    # and to pi / 4 for its square.
    nodes, weights = roots_legendre(64)
    angles = math.pi / 8 * np.r_[nodes + 1, nodes + 3]
    weights = inner / 2 / constellation.bits * np.r_[(1 - inner) * weights, weights]
    exponents = 1.5 / (link.order - 1) / np.sin(angles) ** 2
    return lambda snr_db: np.array(
        [weights @ np.exp(transform(exponents / noise_variance(snr_db)))]
    )


def approximate_level_rates(gaps: ArrayLike, snr_db: ArrayLike) -> Reals:
    """Approximates the BER of each bit level without fading, by Lemma 3 of Chang et al.

    It ignores noise that carries a point past the next wider gap. That is exact for the first
    level. `Multiplex.ber` gives the exact rates.

    Args:
        gaps: The gap of each bit of an axis, sign bit first, at any scale. There can be 1 to 5.
        snr_db: Es/N0 in dB: one number or an array.

    Returns:
        The rate of each level, along a new last axis.

    >>> approximate_level_rates([2, 2], snr_db=10).round(4).tolist()
    [0.0393, 0.0787]
    """
    given = as_vector("gaps", as_reals("gaps", gaps))
    energy = Constellation.from_gaps(given.tolist(), base_bits=1, normalise=False).energy
    snrs = as_reals("snr_db", snr_db)
    noises = np.reshape([noise_variance(snr) for snr in snrs.ravel()], (*snrs.shape, 1))
    scale = np.sqrt(2 / noises / energy)

    rates = []
    for level, gap in enumerate(given):
        finer = given[level + 1 :]
        if finer.size or not level:
            # The points on one side of the gap, counted from the nearest one outwards.
            places, periods = np.arange(1 << finer.size)[:, None], 1 << np.arange(finer.size)[::-1]
            distances = gap / 2 + (places + periods) // (2 * periods) @ finer
            rates.append(ndtr(-scale * distances).mean(axis=-1))
        else:
            rates.append(ndtr(-scale * [gap / 2, given[-2] + gap / 2]) @ [1, 0.5])
    return np.stack(rates, axis=-1)
