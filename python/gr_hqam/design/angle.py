"""The best rotation angle. BER against angle has many minima, so the whole range is searched."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from gr_hqam.core.arguments import Indices, Reals, as_float
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import published_angle
from gr_hqam.theory.fading import gamma_shape
from gr_hqam.theory.pairs import union_bound
from gr_hqam.theory.rates import Curve, pair_curve, rate_curve, solve_snr


@dataclass(frozen=True)
class AngleChoice:
    """One rotation angle, and how the link does with it.

    Attributes:
        angle: The angle in degrees.
        snr_db: The Es/N0 that was given, or the one that this angle needs for the target.
        ber: The weighted mean of the layers' bit error rates at that SNR.
        layers: The rate of each layer at that SNR.

    >>> round(best_angle(Link(order=4), snr_db=20).published.angle, 1)
    26.6
    """

    angle: float
    snr_db: float
    ber: float
    layers: dict[str, float]


@dataclass(frozen=True)
class AngleDesign:
    """What `best_angle` found, with the curve that it searched.

    Attributes:
        best: The best angle.
        published: The published angle, or None if the points are not square QAM.
        method: The theory that was used: "exact" or "union".
        weights: Each layer's share in the mean that was minimised.
        angles: The angles that were tried, in rising order.
        rates: Each layer's bit error rate at those angles, at the best angle's SNR.

    >>> design = best_angle(Link(order=4), snr_db=20)
    >>> design.best.ber <= design.published.ber
    True
    """

    best: AngleChoice
    published: AngleChoice | None
    method: str
    weights: dict[str, float]
    angles: list[float]
    rates: dict[str, list[float]]

    @property
    def angle(self) -> float:
        """The best angle, in degrees."""
        return self.best.angle


def design_method(link: Link) -> str:
    """Returns "exact" where a search can afford exact theory, and otherwise "union"."""
    affordable = link.constellation.order <= 64 and gamma_shape(link)
    return "exact" if affordable or link.fading == "none" else "union"


def angle_range(link: Link) -> float:
    """Returns the end of the range from 0 that has an equivalent of every angle."""
    return 45.0 if link.constellation.is_square and link.base_bits % 2 == 0 else 90.0


def with_ssd(link: Link) -> Link:
    """Returns the link with an interleaver at any angle, and the detector of the theory."""
    if link.interleaver == "none":
        raise ValueError("interleaver 'none' makes every angle as good as any other")
    scheme = "swap" if link.interleaver == "auto" else link.interleaver
    return link.replace(interleaver=scheme, detector="ml", phases=1)


def local_minima(values: Reals, count: int) -> Indices:
    """Returns the places of the lowest `count` local minima."""
    padded = np.pad(values, 1, constant_values=np.inf)
    places = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    return np.asarray(places[np.argsort(values[places], kind="stable")[:count]])


def best_angle(
    link: Link,
    snr_db: float | None = None,
    target_ber: float | None = None,
    weights: Mapping[str, float] | None = None,
) -> AngleDesign:
    """Finds the best rotation for signal space diversity. Give either an SNR or a target.

    Args:
        link: The constellation, the antennas and the fading. Its own angle is ignored.
        snr_db: The Es/N0 in dB at which the bit error rate (BER) is to be least.
        target_ber: The BER that is to be reached with the least SNR.
        weights: How much each layer counts in the BER, such as ``{"base": 1}``. By default every
            bit counts the same.

    Returns:
        The best angle and the published one, each with its error rates.

    >>> 25 < best_angle(Link(order=4), snr_db=20).angle < 35
    True
    """
    if (snr_db is None) == (target_ber is None):
        raise ValueError("give either an SNR or a target BER")
    search = _Search(with_ssd(link), _mix(link, weights))

    def choice(angle: float) -> AngleChoice:
        curve = search.curve(angle)
        snr = solve_snr(curve, search.mix, target_ber) if target_ber is not None else snr_db
        if snr is None or math.isinf(snr):
            raise ValueError(
                f"target_ber is out of reach between -100 and 300 dB (got {target_ber})"
            )
        rates = curve(as_float("snr_db", snr))
        layers = dict(zip(search.layers, rates.tolist(), strict=True))
        return AngleChoice(angle, snr, float(search.mix @ rates), layers)

    has_published = link.constellation.is_square
    start = choice(published_angle(link.order, link.alpha) if has_published else 20.0)
    best = choice(search.best_at(start.snr_db))
    # The best angle at the SNR that the last one needs can only need less.
    for _ in range(4 if target_ber is not None else 0):
        previous, best = best, choice(search.best_at(best.snr_db))
        if previous.snr_db - best.snr_db < 0.01:
            break
    angles = sorted(search.curves)
    rates = np.array([search.curve(angle)(best.snr_db) for angle in angles]).T
    return AngleDesign(
        best,
        start if has_published else None,
        search.method,
        dict(zip(search.layers, search.mix.tolist(), strict=True)),
        angles,
        dict(zip(search.layers, rates.tolist(), strict=True)),
    )


def _mix(link: Link, weights: Mapping[str, float] | None) -> Reals:
    layers = link.constellation.layer_bits
    given = layers if weights is None else weights
    if unknown := set(given) - set(layers):
        raise ValueError(f"the layers are {', '.join(layers)} (got {', '.join(sorted(unknown))})")
    mix = np.array([as_float("weights", given.get(layer, 0)) for layer in layers])
    if not (mix.min() >= 0 and 0 < mix.sum() < math.inf):
        raise ValueError(f"weights must not be negative or all zero (got {mix.tolist()})")
    return np.asarray(mix / mix.sum())


class _Search:
    """The union bound, on a fine grid, shows where the narrow minima and the spikes are.

    Exact theory then looks at those and at a coarse grid, and refines the best few.
    """

    def __init__(self, link: Link, mix: Reals) -> None:
        self.mix, self.layers = mix, list(link.constellation.layer_bits)
        self.method = design_method(link)
        self.curves: dict[float, Curve] = {}
        self._link = link
        self._pairs = union_bound(link.constellation)

    def curve(self, angle: float) -> Curve:
        if angle not in self.curves:
            exact = self.method == "exact"
            turned = self._link.replace(angle=angle)
            self.curves[angle] = rate_curve(turned, "exact") if exact else self._bound(angle)
        return self.curves[angle]

    def best_at(self, snr_db: float) -> float:
        if self._link.fading == "none":
            return 0.0
        span, order = angle_range(self._link), self._link.constellation.order
        fine = np.linspace(0, span, round(span / (0.1 if order <= 16 else 0.05)) + 1)

        def cost(curve_at: Callable[[float], Curve], angle: float) -> float:
            return math.log(max(float(self.mix @ curve_at(float(angle))(snr_db)), 1e-300))

        angles = fine
        if self.method == "exact":
            bounds = np.array([cost(self._bound, angle) for angle in fine])
            marks = np.concatenate([local_minima(bounds, 12), local_minima(-bounds, 12)])
            angles = np.union1d(fine[marks], fine[:: 10 if order <= 16 else 60])
        costs = np.array([cost(self.curve, angle) for angle in angles])
        found = [(costs.min(), float(angles[costs.argmin()]))]
        for place in local_minima(costs, 3):
            limits = angles[max(place - 1, 0)], angles[min(place + 1, angles.size - 1)]
            refined = minimize_scalar(
                lambda angle: cost(self.curve, angle),
                bounds=limits,
                method="bounded",
                options={"xatol": 0.02},
            )
            found.append((refined.fun, float(refined.x)))
        return round(min(found)[1], 3)

    def _bound(self, angle: float) -> Curve:
        return pair_curve(self._link, self._pairs, angle)
