"""Decisions and log-likelihood ratios (LLRs) from equalised symbols `z` and their weights `w`.

A weight ``w = wI + j wQ`` says how reliable each axis of a symbol is: each part is 1 / (2 x that
axis' noise variance), which for one flat path is ``|h|^2 / N0``. The likelihood of a point x is
then ``ln p(z | x) = -wI (Re z - Re x)^2 - wQ (Im z - Im x)^2``.

A weight that is zero, negative or not finite, or a component of z that is not finite, erases that
axis of that symbol.
"""

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Labels,
    Llrs,
    as_choice,
    as_float,
    as_llrs,
    as_samples,
    as_weights,
)
from gr_hqam.mapping.constellation import Constellation, checked_constellation

DETECTORS = ("ml", "two-stage", "exhaustive")
LLR_METHODS = ("exact", "maxlog")


def detect(
    constellation: Constellation, z: ArrayLike, w: ArrayLike = 1.0, method: str = "ml"
) -> Labels:
    """Decides which point was sent for each symbol.

    Args:
        constellation: The constellation that was sent.
        z: Equalised symbols, in an array of any shape.
        w: Their weights wI + j wQ, as a combiner returns them: in the shape of `z`, or one number
            for all. A real weight applies to both axes.
        method: "ml" finds the most likely of the M points, from only sqrt(M) candidates if they
            are square QAM. "exhaustive" finds it by trying them all. "two-stage" is Saeed, Quazi
            and Xu's nearest-neighbour search, which can miss it.

    Returns:
        The labels, in the shape of `z`: uint8, or uint16 above 256 points.

    >>> detect(Constellation(16), [0.9 + 1.1j, 0.2 - 0.4j])
    array([0, 7], dtype=uint8)
    """
    symbols = as_samples("z", z)
    weights = as_weights(w, symbols.shape)
    method = as_choice("method", method, DETECTORS)
    return _kernels.detect(checked_constellation(constellation), symbols, weights, method).reshape(
        symbols.shape
    )


def llr(
    constellation: Constellation,
    z: ArrayLike,
    w: ArrayLike = 1.0,
    method: str = "exact",
    priors: ArrayLike | None = None,
    scale: float = 1.0,
) -> Llrs:
    """Computes the log-likelihood ratio (LLR), ln P(1)/P(0), of each bit of each symbol.

    Args:
        constellation: The constellation that was sent.
        z: Equalised symbols, in an array of any shape.
        w: Their weights wI + j wQ, each |h|^2 / N0 for one flat path: in the shape of `z`, or one
            number for all. A real weight applies to both axes.
        method: "exact" sums over all points. "maxlog" takes the best for each value of a bit.
        priors: LLRs that are known beforehand, such as a decoder's, in the shape of the result or
            in one dimension.
        scale: A factor on the result.

    Returns:
        The LLRs as float32, in the shape of `z` with one more axis for the bits of a label. They
        are extrinsic: a bit's own prior is left out of its LLR.

    >>> llr(Constellation.from_points([1, -1]), [0.25, 1, 3]).ravel().round(3)
    array([ -1.,  -4., -12.], dtype=float32)
    """
    symbols = as_samples("z", z)
    weights = as_weights(w, symbols.shape)
    shape = (*symbols.shape, checked_constellation(constellation).bits)
    known = np.empty(0, np.float32) if priors is None else as_llrs("priors", priors)
    if priors is not None and known.shape not in (shape, (symbols.size * shape[-1],)):
        raise ValueError(f"priors must have shape {shape} (got {known.shape})")
    method = as_choice("method", method, LLR_METHODS)
    llrs = _kernels.demap(constellation, symbols, weights, method, known, as_float("scale", scale))
    return llrs.reshape(shape)
