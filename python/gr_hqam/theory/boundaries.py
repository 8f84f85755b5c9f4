"""The exact error rate of ML detection, from the boundaries of its decision regions.

With weights (wI, wQ) = t (r, 1 - r), scale the points by (sqrt r, sqrt(1 - r)). The noise is then
circular, and passes distance rho in any direction with probability exp(-t rho^2). Each boundary
that it crosses changes the wrong bits. Those changes are collected in a histogram over rho^2, which
does not depend on the SNR, so each point of a curve is one dot product.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from gr_hqam.core.arguments import Indices, Reals
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.theory.fading import Transform
from gr_hqam.theory.pairs import bit_error_shares

MAX_ORDER = 256

# Bins in ln(rho^2). Without fading a rate of 1e-12 falls 28 times as fast as rho^2 grows, so
# sharing a node between two bins this far apart errs by 0.1 % at most.
_BIN_WIDTH = 0.003
_LOWEST, _HIGHEST = -120.0, 60.0
_BINS = round((_HIGHEST - _LOWEST) / _BIN_WIDTH) + 2


def _edge_rule(count: int) -> tuple[Reals, Reals]:
    """Nodes from 0 to 1 that crowd towards 0, where an edge is nearest."""
    nodes, weights = roots_legendre(count)
    u = (nodes + 1) / 2
    return u**2, u * weights


_NODES, _WEIGHTS = _edge_rule(22)
_LONGEST = 9.0  # Past this, in asinh(distance along an edge), 0.01 % of its angle is left.


@dataclass(frozen=True)
class Crossings:
    """BER of layer l = sum over k of weights[l, k] x E exp(-t x squared_distances[k])."""

    squared_distances: Reals
    weights: Reals

    def rates(self, snr: float, log_transform: Transform) -> Reals:
        """`log_transform` is that of t / SNR."""
        return np.asarray(self.weights @ np.exp(log_transform(snr * self.squared_distances)))


def crossings(constellation: Constellation, shape: float | None) -> Crossings:
    """For independent weights of this gamma shape, or for equal weights if it is None."""
    cells = _Cells(constellation)
    logits, probabilities = _share_rule(constellation, shape) if shape else ([0.0], [1.0])
    histogram = np.zeros((len(constellation.layer_masks), _BINS))
    for logit, probability in zip(logits, probabilities, strict=True):
        cells.add_crossings(histogram, logit, probability)
    used = np.flatnonzero(histogram.any(axis=0))
    return Crossings(np.exp(_LOWEST + _BIN_WIDTH * used), histogram[:, used])


def _share_rule(constellation: Constellation, shape: float) -> tuple[list[float], list[float]]:
    """Even nodes in logit r, and their probabilities under beta(shape, shape)."""
    points = constellation.exact_points
    differences = (points[:, None] - points)[np.triu_indices(points.size, 1)]
    # A pair is most often confused at the share that weighs its two projections equally.
    slopes = np.abs(np.log((differences.real**2 + 1e-60) / (differences.imag**2 + 1e-60)))
    width = math.sqrt(2 / shape)
    reach = min(slopes.max() + 9 / shape + 5 * width, 2 * math.acosh(math.exp(46 / shape)), 110)
    step = min(0.5, 0.5 * width)
    # Half a step off zero, where a square grid's corners are degenerate.
    logits = step * (np.arange(-math.ceil(reach / step), math.ceil(reach / step)) + 0.5)
    density = np.exp(-2 * shape * np.log1p(2 * np.sinh(logits / 4) ** 2))
    density /= density.sum()
    if _is_invariant(constellation, 1j):  # A quarter turn swaps r and 1 - r.
        return logits[logits > 0].tolist(), (2 * density[logits > 0]).tolist()
    return logits.tolist(), density.tolist()


def _is_invariant(constellation: Constellation, turn: complex) -> bool:
    """Whether this turn maps the points onto themselves and keeps each layer's distances."""
    points = constellation.exact_points
    gaps = np.abs((points * turn)[:, None] - points)
    labels, images = np.arange(points.size), gaps.argmin(axis=1)
    return bool(gaps.min(axis=1).max() < 1e-14) and np.array_equal(
        bit_error_shares(constellation, labels[:, None] ^ labels),
        bit_error_shares(constellation, images[:, None] ^ images),
    )


class _Cells:
    """The decision regions at any share r.

    The boundary of a and b lies on their bisector. A third point c cuts it off at a place that is
    linear in r, once lengths along it are scaled by sqrt(r (1 - r)) / |b - a|.
    """

    def __init__(self, constellation: Constellation) -> None:
        self._points = points = constellation.exact_points
        a, b = np.triu_indices(points.size, 1)
        to_b, to_c = (points[b] - points[a])[:, None], points - points[a][:, None]
        from_b = points - points[b][:, None]
        cross = to_b.real * to_c.imag - to_b.imag * to_c.real
        along_i, along_q = to_c.real * from_b.real, to_c.imag * from_b.imag
        in_line = np.abs(cross) <= 1e-12 * np.abs(to_b) * np.abs(to_c)
        can_touch = ~(in_line & (along_i + along_q < 0)).any(axis=1)
        self._a, self._b = a[can_touch], b[can_touch]
        divisor = 2 * np.where(in_line, 1, cross)[can_touch]
        self._cut_i, self._cut_q = along_i[can_touch] / divisor, along_q[can_touch] / divisor
        self._cuts_above = (~in_line & (cross > 0))[can_touch]
        self._cuts_below = (~in_line & (cross < 0))[can_touch]

        halved = _is_invariant(constellation, -1)
        self._sent: Indices = np.arange(points.size)
        if halved:
            partners = np.abs(points[:, None] + points).argmin(axis=1)
            self._sent = np.flatnonzero(self._sent < partners)
        self._shares = bit_error_shares(constellation, np.arange(points.size)[:, None] ^ self._sent)

    def add_crossings(self, histogram: Reals, logit: float, probability: float) -> None:
        r_i, r_q = 1 / (1 + math.exp(-logit)), 1 / (1 + math.exp(logit))
        cuts = r_i * self._cut_i + r_q * self._cut_q
        top = cuts.min(axis=1, where=self._cuts_above, initial=np.inf)
        bottom = cuts.max(axis=1, where=self._cuts_below, initial=-np.inf)
        edges = np.flatnonzero(top > bottom)
        a, b = self._a[edges], self._b[edges]

        # Rows are edges and columns are sent points.
        points = self._points
        to_b, to_sent = (points[b] - points[a])[:, None], points[self._sent] - points[a][:, None]
        length = np.sqrt(r_i * to_b.real**2 + r_q * to_b.imag**2)
        root = math.sqrt(r_i * r_q)
        middle = to_b / 2 - to_sent
        height = (r_i * to_b.real * middle.real + r_q * to_b.imag * middle.imag) / length
        foot = root * (to_b.real * to_sent.imag - to_b.imag * to_sent.real) / length
        start, end = (cut[edges, None] * length / root - foot for cut in (bottom, top))
        change = (self._shares[:, b] - self._shares[:, a]) * np.sign(height)
        change *= probability / (2 * np.pi * self._sent.size)

        # Each side of the foot of the perpendicular is integrated outwards.
        for near, far in ((start, end), (-end, -start)):
            part = (far > 0) & (np.abs(height) > 1e-100) & change.any(axis=0)
            _add_segments(
                histogram, np.abs(height[part]), near[part].clip(0), far[part], change[:, part]
            )


def _add_segments(histogram: Reals, height: Reals, near: Reals, far: Reals, change: Reals) -> None:
    """At `height` sinh y along an edge, rho is `height` cosh y, and the angle is dy / cosh y."""
    first = np.arcsinh(near / height)
    span = np.minimum(np.arcsinh(far / height) - first, _LONGEST)[:, None]
    stretch = np.cosh(first[:, None] + span * _NODES)
    angle = span * _WEIGHTS / stretch
    place = (
        np.clip(2 * np.log(height[:, None] * stretch), _LOWEST, _HIGHEST) - _LOWEST
    ) / _BIN_WIDTH
    below = place.astype(np.int64).ravel()
    upper = place.ravel() - below
    lowest = below.min(initial=_BINS)
    for row, layer_change in zip(histogram, change, strict=True):
        mass = (angle * layer_change[:, None]).ravel()
        for offset, share in enumerate((mass * (1 - upper), mass * upper)):
            sums = np.bincount(below - lowest, share)
            row[lowest + offset : lowest + offset + sums.size] += sums
