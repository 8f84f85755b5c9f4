"""The levels, powers and error rates that follow from a multiplex's gaps."""

from __future__ import annotations

from functools import cache

import numpy as np

from gr_hqam.core.arguments import Indices, Reals

SCHEMES = ("symmetric", "permuted", "asymmetric", "permuted-asymmetric")


@cache
def level_forms(bits: int) -> Reals:
    """Returns the levels of an axis of `bits` bits, top first, as rows that multiply its gaps."""
    steps = np.eye(bits)[[bits - (k & -k).bit_length() for k in range(1, 1 << bits)]]
    levels = -np.vstack([np.zeros(bits), steps.cumsum(axis=0)])
    return np.asarray(levels - levels.mean(axis=0))


@cache
def error_terms(bits: int) -> tuple[Reals, Reals]:
    """Returns the distances and the weights in the exact error rates of an axis of `bits` bits.

    Bit n's rate is weights[n] @ Q(distances @ gaps / deviation).
    """
    levels, count = level_forms(bits), 1 << bits
    distances = (levels[:-1] + levels[1:]) / 2 - levels[:, None]
    outward = np.where(np.arange(count - 1) >= np.arange(count)[:, None], 1, -1)
    gray = np.arange(count) ^ np.arange(count) >> 1
    wrong = (gray[:, None] ^ gray) >> np.arange(bits)[::-1, None, None] & 1
    forms, group = np.unique(np.abs(distances).reshape(-1, bits), axis=0, return_inverse=True)
    changes = (np.diff(wrong, axis=2) * outward / count).reshape(bits, -1)
    return forms, np.array([np.bincount(group.ravel(), change) for change in changes])


def column_order(gaps: Reals, scheme: str) -> Indices:
    """Returns the column of each row of `gaps` that each axis takes under `scheme`.

    Rows that equal the first are not permuted.
    """
    columns = np.tile(np.arange(gaps.shape[1]), (len(gaps), 1))
    if scheme.startswith("permuted"):
        shared = np.cumprod((gaps == gaps[0]).all(axis=1)).astype(bool)
        columns[~shared] = columns[~shared, ::-1]
    return columns


def axis_pairs(axis_gaps: Reals, scheme: str) -> Indices:
    """Returns the columns of `axis_gaps` that `scheme` makes I and Q of each constellation."""
    axes = np.arange(axis_gaps.shape[1])
    if not scheme.endswith("asymmetric"):
        return np.column_stack([axes, axes])
    if scheme.startswith("permuted"):
        axes = np.argsort(-level_forms(len(axis_gaps))[0] @ axis_gaps, kind="stable")
    return np.column_stack([axes, axes[::-1]])[: axes.size // 2]


def mean_and_peak_powers(axis_gaps: Reals, pairs: Indices) -> tuple[Reals, Reals]:
    """Returns the mean and the peak power of the constellations that `pairs` of axes make."""
    squares = (level_forms(len(axis_gaps)) @ axis_gaps) ** 2
    return squares.mean(axis=0)[pairs].sum(axis=1), squares[0][pairs].sum(axis=1)
