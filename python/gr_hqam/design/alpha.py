"""The spacing and the angle that serve two receivers best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from gr_hqam._kernels import noise_variance
from gr_hqam.core.arguments import Reals
from gr_hqam.design.angle import angle_range, design_method, local_minima, with_ssd
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.theory.pairs import union_bound
from gr_hqam.theory.rates import Curve, pair_curve, rate_curve, solve_snr

ALPHA_RANGE = (0.1, 30.0)


@dataclass(frozen=True)
class AlphaDesign:
    """What `best_alpha` found.

    Attributes:
        alpha: The best alpha.
        angle: The rotation that goes with it, in degrees.
        margin_db: The smaller of the layers' margins. A negative one is the shortfall.
        margins_db: For each layer, the SNR that its receiver has less the SNR that it needs.
        required_snr_db: The Es/N0 that each layer needs.
        method: The theory that was used: "exact" or "union".

    >>> snrs, rates = {"base": 30, "refinement": 45}, {"base": 1e-3, "refinement": 1e-3}
    >>> best_alpha(Link(), snrs, rates, angle=0).margin_db > 0
    True
    """

    alpha: float
    angle: float
    margin_db: float
    margins_db: dict[str, float]
    required_snr_db: dict[str, float]
    method: str


def best_alpha(
    link: Link,
    snr_db: Mapping[str, float],
    target_ber: Mapping[str, float],
    angle: float | None = None,
) -> AlphaDesign:
    """Finds the alpha and the angle that leave the worse-off layer the most margin.

    Args:
        link: The order, the antennas and the fading. Its own alpha and angle are ignored.
        snr_db: For "base" and "refinement", the Es/N0 of the receiver that wants the layer.
        target_ber: For each of the two, the bit error rate that it needs.
        angle: A rotation in degrees to keep. By default the angle is chosen too.

    Returns:
        The alpha, from 0.1 to 30, with the angle and the margins.

    >>> snrs, rates = {"base": 30, "refinement": 45}, {"base": 1e-3, "refinement": 1e-3}
    >>> design = best_alpha(Link(), snrs, rates, angle=0)
    >>> design.alpha > 2, abs(design.margins_db["base"] - design.margins_db["refinement"]) < 0.1
    (True, True)
    """
    if not link.constellation.refinement_bits or link.constellation.alpha is None:
        raise ValueError("choosing alpha needs QAM with two layers")
    if set(snr_db) != set(LAYERS) or set(target_ber) != set(LAYERS):
        raise ValueError("snr_db and target_ber must each have 'base' and 'refinement'")
    available = np.array([-10 * math.log10(noise_variance(snr_db[layer])) for layer in LAYERS])
    if angle is None and (link.fading == "none" or link.interleaver == "none"):
        angle = 0.0
    link = with_ssd(link) if angle is None else link.replace(angle=angle, detector="ml")
    method = "exact" if angle == 0 and link.constellation.is_square else design_method(link)

    def needs(curve: Curve) -> Reals:
        rows = zip(np.eye(2), LAYERS, strict=True)
        return np.clip([solve_snr(curve, row, target_ber[layer]) for row, layer in rows], -100, 300)

    def shortfall(curve: Curve) -> float:
        return float(np.max(needs(curve) - available))

    def curve_at(place: Reals) -> Curve:
        turn = place[1] if angle is None else angle
        return rate_curve(link.replace(alpha=math.exp(place[0]), angle=turn), method)

    # The union bound, on a grid, finds the basins. Each of the best is then descended.
    log_alphas = np.log(np.geomspace(*ALPHA_RANGE, 25))
    angles = np.arange(0.5, angle_range(link), 1.0) if angle is None else np.array([angle])
    grid = np.empty((log_alphas.size, angles.size))
    for row, log_alpha in zip(grid, log_alphas, strict=True):
        terms = union_bound(link.replace(alpha=math.exp(log_alpha)).constellation)
        row[:] = [shortfall(pair_curve(link, terms, turn)) for turn in angles]
    free = 2 if angle is None else 1
    limits = np.array([np.log(ALPHA_RANGE), (0, angle_range(link))])[:free]
    descents = []
    for column in local_minima(grid.min(axis=0), 3 if link.order <= 16 else 2):
        start = np.array([log_alphas[grid[:, column].argmin()], angles[column]])[:free]
        inward = np.where(start > np.mean(limits, axis=1), -1, 1) * np.array([0.12, 1.0])[:free]
        simplex = np.vstack([start, start + np.diag(inward)])
        options = {"initial_simplex": simplex, "xatol": 0.02, "fatol": 0.003, "maxfev": 70}
        descents.append(
            minimize(
                lambda place: shortfall(curve_at(place)),
                start,
                method="Nelder-Mead",
                bounds=limits,
                options=options,
            )
        )
    place = min(descents, key=lambda descent: descent.fun).x
    needed = needs(curve_at(place))
    return AlphaDesign(
        math.exp(place[0]),
        float(place[1]) if angle is None else angle,
        float(np.min(available - needed)),
        dict(zip(LAYERS, (available - needed).tolist(), strict=True)),
        dict(zip(LAYERS, needed.tolist(), strict=True)),
        method,
    )
