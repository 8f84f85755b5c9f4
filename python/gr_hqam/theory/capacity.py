"""The BICM capacity of each layer."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtri

from gr_hqam._kernels import noise_variance
from gr_hqam.core.arguments import Reals, as_reals
from gr_hqam.detection.detectors import llr
from gr_hqam.link.flat import Link
from gr_hqam.theory.fading import gain_quantiles, shared_fraction


def capacity(link: Link, snr_db: ArrayLike) -> dict[str, Reals]:
    """Calculates how many bits per symbol each layer's code can carry at most.

    This is the capacity of bit-interleaved coded modulation (BICM), for a demapper that does not
    iterate: the mutual information of each bit and its exact log-likelihood ratio. It is integrated
    on 2^16 Sobol' points, which is good to about 0.003 bit.

    Args:
        link: The constellation, the antennas and the fading.
        snr_db: Es/N0 at each receive antenna, in dB: one number or an array.

    Returns:
        The capacity of each layer, in the shape of `snr_db`.

    >>> round(float(capacity(Link(order=4, fading="none"), snr_db=0.19)["base"]), 2)
    1.0
    """
    from scipy.stats import qmc

    snrs = as_reals("snr_db", snr_db)
    constellation = link.constellation
    cube = qmc.Sobol(6, seed=0).random_base2(16).T + 2**-32
    sent = constellation.exact_points[(cube[0] * constellation.order).astype(int)]
    gains = gain_quantiles(link, cube[1:3])
    gains[1] = np.where(cube[5] < shared_fraction(link), gains[0], gains[1])
    noise = ndtri(cube[3:5]) / np.sqrt(2 * gains)

    information = np.empty((snrs.size, constellation.bits))
    for row, snr in zip(information, snrs.ravel(), strict=True):
        n0 = noise_variance(snr)
        z = sent + (noise[0] + 1j * noise[1]) * math.sqrt(n0)
        certainty = np.abs(llr(constellation, z, (gains[0] + 1j * gains[1]) / n0), dtype=float)
        entropy = np.logaddexp(0, -certainty) + certainty * expit(-certainty)
        row[:] = 1 - entropy.mean(axis=0) / math.log(2)
    halves = np.split(information, [constellation.base_bits], axis=1)
    layers = zip(constellation.layer_bits, halves, strict=False)
    return {layer: half.sum(axis=1).reshape(snrs.shape)[()] for layer, half in layers}
