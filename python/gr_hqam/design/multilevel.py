"""The gaps that give a progressive bitstream the least expected distortion in slow Rayleigh fading.

The receiver keeps the classes before the first damaged one. `distortions` are the mean squared
errors after 0, 1, 2, ... classes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import ndtr, roots_legendre

from gr_hqam.core.arguments import (
    Indices,
    Reals,
    as_choice,
    as_float,
    as_int,
    as_int_at_least,
    as_reals,
    as_vector,
)
from gr_hqam.core.columns import read_columns
from gr_hqam.core.files import PathLike
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.multiplex.geometry import (
    SCHEMES,
    axis_pairs,
    column_order,
    error_terms,
    level_forms,
    mean_and_peak_powers,
)
from gr_hqam.multiplex.multiplex import MAX_FRAME_BITS, Multiplex

MAX_CLASSES = 128
_STEP_DB = 0.2
_NARROWEST = -12.0  # ln of the narrowest gap over the widest: as good as 0.


@dataclass(frozen=True)
class SnrRange:
    """The range of mean SNRs that a multiplex is designed for.

    Args:
        low_db: The lowest mean Es/N0 in dB, -20 or more.
        high_db: The highest, up to 80.
        weighting: Whether the SNRs are evenly likely in "linear" units, as published, or in "db".

    >>> snrs = SnrRange(20, 30, weighting="db")
    >>> round(float(snrs.probabilities(snrs.fades()).sum()), 6)
    1.0
    """

    low_db: float = 20.0
    high_db: float = 40.0
    weighting: str = "linear"

    def __post_init__(self) -> None:
        as_choice("weighting", self.weighting, ("linear", "db"))
        if not -20 <= as_float("snr_db", self.low_db) <= as_float("snr_db", self.high_db) <= 80:
            raise ValueError(
                f"snr_db must be a rising range within -20 to 80 dB (got {self.low_db:g} to "
                f"{self.high_db:g})"
            )

    def fades(self, step_db: float = _STEP_DB) -> Reals:
        """Returns instantaneous SNRs in dB, `step_db` apart, that cover all fades that matter."""
        return np.arange(min(self.low_db - 15, -3), self.high_db + 10, step_db)

    def probabilities(self, fades_db: Reals) -> Reals:
        """Returns the chance that the instantaneous SNR is nearest to each of `fades_db`."""
        nodes, weights = roots_legendre(48)
        means_db = self.low_db + (self.high_db - self.low_db) * (nodes + 1) / 2
        weights = weights * (10 ** (means_db / 10) if self.weighting == "linear" else 1)
        return np.asarray(weights @ fade_probabilities(fades_db, means_db) / weights.sum())


def fade_probabilities(fades_db: Reals, means_db: Reals) -> Reals:
    """For each mean SNR, the chance that a Rayleigh fade is nearest to each of `fades_db`."""
    edges = 10 ** ((fades_db[1:] + fades_db[:-1]) / 20)
    below = -np.expm1(-edges / 10 ** (means_db[:, None] / 10))
    return np.diff(below, prepend=0, append=1)


def distortion_at(multiplex: Multiplex, distortions: Reals, fades_db: Reals) -> Reals:
    """The expected distortion at each instantaneous SNR, if classes fail independently."""
    sizes = 8 * multiplex.class_bytes * np.repeat(multiplex.level_bits, multiplex.gaps.shape[1])
    intact = np.exp(np.cumsum(sizes * np.log1p(-multiplex.class_rates(fades_db)), axis=1))
    return np.asarray(distortions[0] + intact @ np.diff(distortions[: multiplex.classes + 1]))


def expected_distortion(multiplex: Multiplex, distortions: ArrayLike, snrs: SnrRange) -> float:
    """Calculates the mean distortion in slow Rayleigh fading, which a design minimises.

    Args:
        multiplex: The classes and their protection.
        distortions: The mean squared error after 0, 1, 2, ... classes have arrived.
        snrs: The mean SNRs to average over.

    Returns:
        The expected mean squared error.

    >>> round(expected_distortion(Multiplex([1]), [100, 10], SnrRange(30, 30)), 1)
    10.8
    """
    fades = snrs.fades()
    return float(
        snrs.probabilities(fades)
        @ distortion_at(multiplex, as_reals("distortions", distortions), fades)
    )


def read_distortions(path: PathLike, classes: int, class_bytes: int) -> Reals:
    """Reads the distortion after each class from a table with the columns bits and mse."""
    table = read_columns(path, ("bits", "mse"))
    bits, errors = table[:, np.argsort(table[0])]
    budget = 8 * class_bytes * classes
    if bits[0] != 0 or bits[-1] < budget or np.any(np.diff(bits) == 0):
        raise ValueError(
            f"{path} must give each number of bits once, from 0 to at least {budget} (got "
            f"{bits[0]:g} to {bits[-1]:g})"
        )
    if errors.min() < 0 or errors[-1] >= errors[0]:
        raise ValueError(
            f"{path} must give a mean squared error that falls with the bits, not a PSNR"
        )
    return np.interp(np.linspace(0, budget, classes + 1), bits, errors)


def class_size(bits: int, classes: int) -> int:
    """Returns the whole bytes that a bit budget leaves each class."""
    _check_classes(classes)
    return piece_size(bits, int(classes))


def piece_size(bits: int, pieces: int) -> int:
    """Returns the whole bytes of each of the equal pieces into which a bit budget is cut."""
    size = as_int_at_least("bits", bits, 8 * pieces) // 8 // pieces
    if 8 * size * pieces > MAX_FRAME_BITS:
        raise ValueError(f"bits must be at most {MAX_FRAME_BITS}, the longest frame (got {bits})")
    return size


def _check_classes(classes: int) -> None:
    if not 1 <= as_int_at_least("classes", classes, 1) <= MAX_CLASSES:
        raise ValueError(f"classes must be 1 to {MAX_CLASSES} (got {classes})")


def bits_of_levels(order: int, base_bits: int | None = None) -> tuple[int, ...]:
    """Returns how many bits of an axis each level has: one each, or two levels by `base_bits`."""
    constellation = Constellation(order)
    if not constellation.is_square:
        raise ValueError(f"order must be that of square QAM for a multiplex (got {order})")
    if base_bits is None:
        return (1,) * (constellation.bits // 2)
    if as_int("base_bits", base_bits) % 2 or not 0 < base_bits < constellation.bits:
        raise ValueError(
            f"base_bits must be even, above 0 and below the {constellation.bits} bits of a symbol "
            f"(got {base_bits})"
        )
    return int(base_bits) // 2, (constellation.bits - int(base_bits)) // 2


def class_ends(classes: int, order: int = 16, base_bits: int | None = None) -> Indices:
    """Returns 0 and then the place at which each class ends, in units of `class_bytes`."""
    _check_classes(classes)
    level_bits = bits_of_levels(order, base_bits)
    sizes = np.repeat(level_bits, -(-int(classes) // len(level_bits)))[: int(classes)]
    return np.asarray(np.r_[0, np.cumsum(sizes)])


def check_whole_turns(classes: int, scheme: str, order: int, base_bits: int | None) -> None:
    """Refuses a number of classes that does not fill whole constellations of the scheme."""
    axes = 2 if as_choice("scheme", scheme, SCHEMES).endswith("asymmetric") else 1
    per_turn = axes * len(bits_of_levels(order, base_bits))
    if not 1 <= classes <= MAX_CLASSES or classes % per_turn:
        raise ValueError(
            f"classes must be a multiple of {per_turn}, up to {MAX_CLASSES}, of square QAM (got "
            f"{classes} of {order}-QAM)"
        )


def best_multiplex(
    distortions: ArrayLike,
    class_bytes: int,
    snrs: SnrRange | None = None,
    scheme: str = "symmetric",
    order: int = 16,
    papr_db: float | None = None,
    constant_power: bool = False,
    single: bool = False,
    base_bits: int | None = None,
) -> Multiplex:
    """Finds the gaps that give a progressive bitstream the least `expected_distortion`.

    Args:
        distortions: The mean squared error after 0, 1, 2, ... classes. There can be 128 classes.
        class_bytes: The size of a class that has one bit of each axis.
        snrs: The mean SNRs to design for. The default is 20 to 40 dB.
        scheme: How the gaps are arranged, as in `Multiplex`.
        order: The number of points of each square constellation.
        papr_db: The highest peak-to-average power ratio that is allowed.
        constant_power: Whether every constellation must have the same mean power.
        single: Whether the constellations must all be the same, which is plain hierarchical QAM.
        base_bits: For QAM with only two levels, how many bits of a symbol share the first gap:
            2 with an `order` of 64 is 4/64-QAM. The first half of the classes then have
            `base_bits` / 2 times `class_bytes` each, and the others fill the rest of the symbol.
            By default each pair of bits is a level.

    Returns:
        The multiplex, with a class for each step of `distortions`.

    >>> multiplex = best_multiplex([900, 200, 90, 50, 35], class_bytes=100, order=64, base_bits=2)
    >>> multiplex.level_bits, multiplex.gaps.shape, multiplex.frame_bytes
    ((1, 2), (2, 2), 600)
    """
    curve = as_vector("distortions", as_reals("distortions", distortions))
    level_bits, classes = bits_of_levels(order, base_bits), curve.size - 1
    check_whole_turns(classes, scheme, order, base_bits)
    # This refuses a frame that is too long before the search, and not after it.
    Multiplex(
        np.ones((len(level_bits), classes // len(level_bits))), scheme, level_bits, class_bytes
    )
    if not (np.all(np.isfinite(curve)) and curve.min() >= 0):
        raise ValueError("distortions must be finite and not negative")
    if papr_db is not None and not as_float("papr_db", papr_db) > 0:
        raise ValueError(f"papr_db must be above 0 dB (got {papr_db:g})")
    if constant_power and scheme == "symmetric":
        scheme = "permuted"  # Equal powers pair the widest first gap with the narrowest second.
    problem = _Problem(
        curve,
        as_int_at_least("class_bytes", class_bytes, 1),
        snrs or SnrRange(),
        scheme,
        level_bits,
        single,
    )
    with one_blas_thread():
        return Multiplex(problem.solve(papr_db, constant_power), scheme, level_bits, class_bytes)


class _Problem:
    """Sequential quadratic programming on the logarithms of the gaps, with an exact gradient."""

    def __init__(
        self,
        distortions: Reals,
        class_bytes: int,
        snrs: SnrRange,
        scheme: str,
        level_bits: tuple[int, ...],
        single: bool,
    ) -> None:
        self._distortions, self._scheme, levels = distortions, scheme, len(level_bits)
        fades = snrs.fades()
        self._probabilities, self._snrs = snrs.probabilities(fades), 10 ** (fades / 10)
        self._shape = (levels, (distortions.size - 1) // levels)
        classes = np.arange(distortions.size - 1).reshape(self._shape)
        self._bits = 8 * class_bytes * np.repeat(level_bits, self._shape[1])
        # The level of each bit of an axis, and the mean over the bits of each level.
        self._levels = np.repeat(np.arange(levels), level_bits)
        self._level_mean = (self._levels == np.arange(levels)[:, None]) / np.c_[list(level_bits)]
        # The class, and the variable, that each level of each axis belongs to.
        self._classes = np.take_along_axis(
            classes, column_order(classes.astype(float), scheme), axis=1
        )
        self._variables = classes // self._shape[1] if single else classes
        self._count = int(self._variables.max()) + 1

    def solve(self, papr_db: float | None, constant_power: bool) -> Reals:
        falls = -np.diff(np.eye(self._count), axis=0)
        limits: list[dict[str, Any]] = [
            {"type": "ineq", "fun": lambda x: falls @ x, "jac": lambda _: falls}
        ] * (self._count > 1)
        checks: list[tuple[str, Callable[[Reals], Reals]]] = []
        if papr_db is not None:
            checks.append(
                ("ineq", lambda x: papr_db / 10 * math.log(10) - np.log(self._powers(x)[1]))
            )
        if constant_power and self._powers(np.zeros(self._count))[0].size > 1:
            checks.append(("eq", lambda x: np.log(self._powers(x)[0][1:])))
        limits += [{"type": kind, "fun": check} for kind, check in checks]

        # The cost is flat wherever a class never arrives, so the start matters.
        rank = np.linspace(0, 1, self._count)
        found = []
        for start in (-1.2 * rank, -3 * rank**0.6, -5.0 * (rank > 1 / self._shape[0] - 1e-9)):
            bounds = [(0, 0)] + [(_NARROWEST, 0)] * (self._count - 1)
            x = minimize(
                self._cost,
                start * (rank > 0),
                jac=True,
                method="SLSQP",
                bounds=bounds,
                constraints=limits,
                options={"maxiter": 250, "ftol": 1e-7},
            ).x
            x = np.minimum.accumulate(x)
            if all(
                (check(x) if kind == "ineq" else -np.abs(check(x))).min() > -1e-4
                for kind, check in checks
            ):
                found.append((self._cost(x)[0], x.tolist()))
        if not found:
            raise ValueError("no design was found within these limits on power; raise the PAPR cap")
        return np.asarray(np.exp(np.array(min(found)[1])[self._variables]))

    def _axis_gaps(self, x: Reals) -> Reals:
        return np.asarray(np.exp(x[self._variables.ravel()][self._classes[self._levels]]))

    def _powers(self, x: Reals) -> tuple[Reals, Reals]:
        gaps = self._axis_gaps(x)
        means, peaks = mean_and_peak_powers(gaps, axis_pairs(gaps, self._scheme))
        return means / means.mean(), peaks / means.mean()

    def _cost(self, x: Reals) -> tuple[float, Reals]:
        """ln of the expected distortion, and its gradient."""
        gaps = self._axis_gaps(x)
        levels, (forms, weights) = level_forms(len(gaps)), error_terms(len(gaps))
        weights = self._level_mean @ weights
        power = 2 * np.mean((levels @ gaps) ** 2)
        scale = np.sqrt(2 * self._snrs / power)[:, None, None]
        distances = scale * (forms @ gaps)
        rates = np.empty((self._snrs.size, self._classes.size))
        rates[:, self._classes] = weights @ ndtr(-distances)
        gains = np.exp(np.cumsum(self._bits * np.log1p(-rates), axis=1)) * -np.diff(
            self._distortions
        )
        cost = max(self._distortions[0] - self._probabilities @ gains.sum(axis=1), 1e-12)

        at_stake = np.cumsum(gains[:, ::-1], axis=1)[:, ::-1]
        by_rate = (self._probabilities[:, None] * at_stake * self._bits / (1 - rates))[
            :, self._classes
        ]
        by_distance = (
            -(weights.T @ by_rate)
            * np.exp(-np.minimum(distances**2 / 2, 600))
            / math.sqrt(2 * math.pi)
        )
        by_gap = forms.T @ np.sum(by_distance * scale, axis=0)
        by_gap -= (
            np.sum(by_distance * distances)
            / power
            * 2
            * levels.T
            @ (levels @ gaps)
            / (len(levels) * gaps.shape[1])
        )
        gradient = np.bincount(
            self._variables.ravel()[self._classes[self._levels]].ravel(), (by_gap * gaps).ravel()
        )
        return math.log(cost), np.asarray(gradient / cost)
