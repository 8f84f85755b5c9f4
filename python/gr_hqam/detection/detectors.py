"""Decisions and LLRs from equalised symbols `z` and their weights `w`.

The model is ``ln p(z | x) = -wI (Re z - Re x)^2 - wQ (Im z - Im x)^2`` with ``w = wI + j wQ``; for
one flat path both weights are ``|h|^2 / N0``. `w` has the shape of `z` or is one number, and a real
`w` applies to both axes. A weight that is zero, negative or not finite, or a component that is not
finite, erases that axis of that symbol.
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
    """A label for each symbol: uint8, or uint16 above 256 points.

    "ml" and "exhaustive" find the most likely point, from sqrt(M) and from M candidates.
    "two-stage" is Saeed, Quazi and Xu's nearest-neighbour detector, which can miss it.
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
    """`scale` x ln P(1)/P(0), with one row per symbol and one column per bit of the label.

    `method` is "exact" or "maxlog". `priors` are LLRs of the same shape. The result is extrinsic:
    each bit's own prior is left out of it.

    >>> llr(Constellation.from_points([1, -1]), [0.25, 1, 3]).ravel()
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
