"""The bit error rate of each layer, and the SNR that a target needs."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam._kernels import noise_variance
from gr_hqam.core import results
from gr_hqam.core.arguments import Reals, as_choice, as_float, as_reals
from gr_hqam.link.flat import Link
from gr_hqam.theory import boundaries, pairs
from gr_hqam.theory.capacity import capacity
from gr_hqam.theory.costs import operation_counts
from gr_hqam.theory.fading import gamma_shape, log_transform, shared_fraction
from gr_hqam.theory.published import symbol_error_curve

METHODS = ("exact", "union", "nearest", "symbol")
_KINDS = {
    "exact": "exact",
    "union": "upper bound",
    "nearest": "approximation",
    "symbol": "approximation, with one wrong bit for each wrong symbol",
}
_NARY_KINDS = {
    "exact": "lower bound, with the phase known",
    "union": "union bound, with the phase known",
    "nearest": "published approximate lower bound, with the phase known",
    "symbol": "published approximate lower bound, with the phase known",
}

Curve = Callable[[float], Reals]
"""From an SNR in dB to the rate of each layer."""


def ber(link: Link, snr_db: ArrayLike, method: str = "exact") -> dict[str, Reals]:
    """Calculates each layer's bit error rate (BER) with maximum-likelihood detection.

    For N-ary Alamouti the phase is taken as known, as in its source, so "exact" is a lower bound.

    Args:
        link: The constellation, the antennas and the fading.
        snr_db: Es/N0 at each receive antenna, in dB: one number or an array.
        method: "exact", "union" for the union bound, "nearest" for the published
            nearest-neighbour approximation, or "symbol" for the symbol error rate divided by the
            bits per symbol.

    Returns:
        The rate of each layer, in the shape of `snr_db`. "symbol", and "nearest" for N-ary
        Alamouti, give one rate for all QAM bits, as the layer "qam".

    >>> round(float(ber(Link(order=4), snr_db=10)["base"]), 4)
    0.0436
    """
    snrs = as_reals("snr_db", snr_db)
    curve = rate_curve(link, method)
    layers = _layers(link, method)
    rates = np.array([curve(snr) for snr in snrs.ravel()]).reshape(snrs.size, len(layers))
    return {layer: rates[:, k].reshape(snrs.shape)[()] for k, layer in enumerate(layers)}


def required_snr(link: Link, target_ber: float, method: str = "exact") -> dict[str, float]:
    """Finds the SNR at which each layer's bit error rate falls to a target.

    Args:
        link: The constellation, the antennas and the fading.
        target_ber: The rate to reach, from 1e-30 to 0.5.
        method: The formula to use, as in `ber`.

    Returns:
        Es/N0 in dB for each layer. It is infinite for a layer that needs more than 300 dB.

    >>> round(required_snr(Link(order=4, fading="none"), target_ber=1e-5)["base"], 1)
    12.6
    """
    curve = rate_curve(link, method)
    layers = enumerate(_layers(link, method))
    return {layer: solve_snr(curve, np.eye(len(curve(0)))[k], target_ber) for k, layer in layers}


def _layers(link: Link, method: str) -> list[str]:
    together = method == "symbol" or (link.nary and method == "nearest")
    return ["qam"] if together else list(link.constellation.layer_bits)


def solve_snr(curve: Curve, weights: Reals, target_ber: float) -> float:
    """Returns the SNR at which a weighted sum of the layers' rates falls to the target."""
    from scipy.optimize import brentq

    if not 1e-30 <= as_float("target_ber", target_ber) < 0.5:
        raise ValueError(f"target_ber must be between 1e-30 and 0.5 (got {target_ber:g})")

    def excess(snr_db: float) -> float:
        return math.log(max(float(weights @ curve(snr_db)), 1e-300) / target_ber)

    low, high = -100.0, 20.0
    while excess(high) > 0:
        if high == 300:
            return math.inf
        low, high = high, high + 20
    return float(brentq(excess, low, high, xtol=1e-5)) if excess(low) > 0 else -math.inf


def curves(
    links: Sequence[Link],
    snrs: results.Snrs,
    method: str = "exact",
    target_ber: float | None = None,
    with_capacity: bool = False,
    with_costs: bool = False,
) -> results.Document:
    """Calculates the error rates of several links at several SNRs, as ``hqam theory`` does.

    Args:
        links: The links.
        snrs: The values of Es/N0 or of Eb/N0.
        method: The formula to use, as in `ber`.
        target_ber: If it is given, "required" lists the SNR that each layer needs to reach it.
        with_capacity: Whether each layer also gets its `capacity`.
        with_costs: Whether "costs" lists the detectors' `operation_counts`.

    Returns:
        The results document that docs/formats.md describes, with a point for each link and SNR.

    >>> from gr_hqam import Snrs
    >>> document = curves([Link(rx=1), Link(rx=2)], Snrs([10, 20]))
    >>> [(point["sweep"]["rx"], point["snr_db"]) for point in document["points"]]
    [(1, 10.0), (1, 20.0), (2, 10.0), (2, 20.0)]
    """
    results.check_sweep_size(len(links) * len(snrs.values))
    config, sweeps = results.split_configs([link.config() for link in links])
    points, needs, costs = [], [], []
    for link, sweep in zip(links, sweeps, strict=True):
        snr_db = snrs.of(link)
        columns = {"ber": ber(link, snr_db, method)}
        if with_capacity:
            if method == "symbol":
                raise ValueError("capacity is for each layer, and method 'symbol' has no layers")
            if link.nary:
                raise ValueError("capacity is not calculated for N-ary Alamouti")
            columns["capacity"] = capacity(link, snr_db)
        for k, snr in enumerate(snr_db):
            layers = {
                layer: {name: float(column[layer][k]) for name, column in columns.items()}
                for layer in columns["ber"]
            }
            points.append(results.make_point(snr, link.snr_over_ebn0_db, layers, sweep=sweep))
        if target_ber is not None:
            needed = required_snr(link, target_ber, method)
            finite = {layer: snr if math.isfinite(snr) else None for layer, snr in needed.items()}
            needs.append({"sweep": sweep, "target_ber": target_ber, "snr_db": finite})
        if with_costs:
            costs.append({"sweep": sweep, "detectors": operation_counts(link)})
    extras = {name: rows for name, rows in (("required", needs), ("costs", costs)) if rows}
    kinds = [(_NARY_KINDS if link.nary else _KINDS)[method] for link in links]
    config |= {"method": method, "kind": "; ".join(dict.fromkeys(kinds))}
    return results.make_document("theory", config, points) | extras


def rate_curve(link: Link, method: str) -> Curve:
    """Does the geometry, which is the slow part, once for all SNRs."""
    if not isinstance(link, Link):
        raise ValueError(f"link must be a gr_hqam.Link (got {type(link).__name__})")
    return _cached_curve(link, as_choice("method", method, METHODS))


@lru_cache(maxsize=64)
def _cached_curve(link: Link, method: str) -> Curve:
    if link.detector == "two-stage":
        raise ValueError("detector 'two-stage' has no theory; simulate it, or choose 'ml'")
    constellation = link.constellation
    if method == "exact":
        return _exact_curve(link)
    if method == "union":
        return pair_curve(link, pairs.union_bound(constellation))
    if method == "symbol":
        return symbol_error_curve(link)
    if not constellation.is_square:
        raise ValueError("method 'nearest' needs square QAM; 'exact' and 'union' take any points")
    if link.nary and link.alpha != 1:
        raise ValueError("method 'nearest' is published for uniform QAM only in N-ary Alamouti")
    formula = pairs.uniform_neighbours if link.nary else pairs.nearest_neighbours
    return pair_curve(link, formula(constellation))


def pair_curve(link: Link, unrotated: pairs.PairSum, angle: float | None = None) -> Curve:
    """Returns the curve of a sum of pairwise errors, at the link's angle or at another."""
    terms = unrotated.rotated(link.angle if angle is None else angle)
    transform, shared = log_transform(link), shared_fraction(link)
    return lambda snr_db: terms.rates(1 / noise_variance(snr_db), transform, shared)


def _exact_curve(link: Link) -> Curve:
    constellation = link.constellation
    # Along the axes, a square grid is sliced whether or not they fade together.
    shared = 1.0 if constellation.is_square and link.angle % 90 == 0 else shared_fraction(link)
    transform, shape = log_transform(link), gamma_shape(link)
    if constellation.order > boundaries.MAX_ORDER and (shared < 1 or not constellation.is_square):
        raise ValueError(
            f"method 'exact' is too costly above {boundaries.MAX_ORDER} points, unless they are a "
            f"square grid without SSD (got {constellation.order}); use 'union'"
        )
    if shared < 1 and shape is None:
        raise ValueError(
            f"method 'exact' has no formula for SSD in {link.fading} fading; use 'union'"
        )

    # With equal weights a square grid is sliced, whatever its angle.
    slices = pairs.slicer_errors(constellation) if constellation.is_square else None
    together = None if slices or not shared else boundaries.crossings(constellation, None)
    apart = boundaries.crossings(constellation, shape) if shared < 1 else None

    def curve(snr_db: float) -> Reals:
        snr = 1 / noise_variance(snr_db)
        rates = np.zeros(len(constellation.layer_bits))
        if slices:
            rates += shared * slices.rates(snr, transform, 1)
        if together:
            rates += shared * together.rates(2 * snr, transform)
        if apart:
            rates += (1 - shared) * apart.rates(snr, lambda x: 2 * transform(x))
        return rates

    return curve
