"""Error rates that are weighted sums of pairwise error probabilities."""

from dataclasses import dataclass

import numpy as np

from gr_hqam.core.arguments import Indices, Points, Reals
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.theory.fading import Transform


def _craig_rule() -> tuple[Reals, Reals]:
    """1 / sin^2 t and the weights for (1/pi) Int_0^(pi/2) f dt.

    With cot t = sinh y and y = sinh(u) / 2, the trapezoid rule in u converges very fast.
    """
    step = 0.15
    u = np.arange(0, 4.3, step)
    y = np.sinh(u) / 2
    weights = step * np.cosh(u) / 2 / np.cosh(y) / np.pi
    weights[0] /= 2
    return np.cosh(y) ** 2, weights


_STRETCH, _WEIGHTS = _craig_rule()


@dataclass(frozen=True)
class PairSum:
    """BER of layer l = sum over k of weights[l, k] x PEP(differences[k])."""

    differences: Points
    weights: Reals

    def rotated(self, angle: float) -> "PairSum":
        return PairSum(self.differences * np.exp(1j * np.radians(angle)), self.weights)

    def rates(self, snr: float, log_transform: Transform, shared: float) -> Reals:
        """`shared` is the fraction of symbols whose two axes fade together."""
        x_i: Reals = snr / 4 * self.differences.real[:, None] ** 2 * _STRETCH
        x_q: Reals = snr / 4 * self.differences.imag[:, None] ** 2 * _STRETCH
        integrand: Reals = np.zeros(x_i.shape)
        if shared > 0:
            integrand += shared * np.exp(log_transform(x_i + x_q))
        if shared < 1:
            integrand += (1 - shared) * np.exp(log_transform(x_i) + log_transform(x_q))
        return np.asarray(self.weights @ (integrand @ _WEIGHTS))


def bit_error_shares(constellation: Constellation, wrong_bits: Indices) -> Reals:
    """For each layer, the share of its bits that are set in `wrong_bits`."""
    counts = np.array([label.bit_count() for label in range(constellation.order)])
    masks = constellation.layer_masks.values()
    return np.array([counts[wrong_bits & mask] / mask.bit_count() for mask in masks])


def _merged(differences: Points, weights: Reals) -> PairSum:
    """Adds up the terms whose differences are equal or opposite."""
    keys = np.round(differences.ravel() / np.abs(differences).max(), 13)
    keys = np.where((keys.real < 0) | ((keys.real == 0) & (keys.imag < 0)), -keys, keys)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sums = np.array([np.bincount(group, layer.ravel()) for layer in weights])
    used = sums.any(axis=0)
    return PairSum(differences.ravel()[first[used]], sums[:, used])


def _all_pairs(constellation: Constellation) -> tuple[Points, Reals]:
    """The unrotated differences, and each pair's weight in the union bound."""
    points = constellation.with_angle(0).exact_points
    labels = np.arange(points.size)
    shares = bit_error_shares(constellation, labels[:, None] ^ labels)
    return points[:, None] - points, shares / points.size


def union_bound(constellation: Constellation) -> PairSum:
    """Unrotated, like the sums below."""
    return _merged(*_all_pairs(constellation))


def grid_steps(constellation: Constellation) -> tuple[Indices, Indices]:
    """How many columns and rows apart each pair of points is."""
    points = constellation.with_angle(0).exact_points
    column, row = (np.unique(part, return_inverse=True)[1] for part in (points.real, points.imag))
    return np.abs(column[:, None] - column), np.abs(row[:, None] - row)


def nearest_neighbours(constellation: Constellation) -> PairSum:
    """Saeed, Quazi and Xu's approximation, as a rule that holds for every order.

    Straight neighbours count in full. Diagonal neighbours that differ in one base bit count half,
    towards the base layer only. For 16-QAM that gives the published formula.
    """
    differences, weights = _all_pairs(constellation)
    columns, rows = grid_steps(constellation)
    kept = weights * (columns + rows == 1)
    one_base_bit = np.isclose(weights[0] * constellation.order * constellation.base_bits, 1)
    kept[0] += weights[0] / 2 * (one_base_bit & (columns == 1) & (rows == 1))
    return _merged(differences, kept)


def uniform_neighbours(constellation: Constellation) -> PairSum:
    """Sibanda and Xu's formula for uniform QAM: one wrong bit for each neighbour, over all bits."""
    inner = 1 - constellation.order**-0.5
    gap = 2 * np.abs(constellation.levels[0]).min()
    weights = np.array([[4 * inner, 4 * inner**2]]) / constellation.bits
    return PairSum(gap * np.array([1, 1 + 1j]), weights)


def slicer_errors(constellation: Constellation) -> PairSum:
    """The exact rate of slicing each axis: a signed term for each level and each threshold."""
    differences, weights = [], []
    for axis, levels in enumerate(constellation.levels):
        order = np.argsort(levels)
        spread = np.array([int("0".join(f"{label:b}"), 2) for label in order]) << (1 - axis)
        shares = bit_error_shares(constellation, spread[:, None] ^ spread)
        thresholds = (levels[order][1:] + levels[order][:-1]) / 2
        distances = thresholds - levels[order][:, None]
        differences.append(2 * distances.ravel())
        change = np.diff(shares, axis=2) * np.where(distances > 0, 1, -1) / levels.size
        weights.append(change.reshape(len(shares), -1))
    return _merged(np.concatenate(differences).astype(complex), np.concatenate(weights, axis=1))
