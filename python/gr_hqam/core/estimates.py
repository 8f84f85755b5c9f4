"""Error rates with intervals that allow for errors that come together."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, gammaincinv

from gr_hqam.core.arguments import Indices


class Estimate(NamedTuple):
    """A rate and its 95 % interval."""

    ber: float
    low: float
    high: float


@dataclass(frozen=True)
class Tally:
    """The errors of one layer, counted in independent groups of bits."""

    bits: int = 0
    groups: int = 0
    errors: int = 0
    weight: float = 0.0
    """The errors again, each times its likelihood ratio if the sampling was biased."""
    squares: float = 0.0
    """The sum of the square of each group's weight."""
    failures: int = 0
    """The groups with any error. It is kept only where a group is a frame."""

    @classmethod
    def of_frames(cls, errors: Indices, frame_bits: int) -> "Tally":
        """From the number of errors in each frame."""
        total, failures = int(errors.sum()), int(np.count_nonzero(errors))
        squares = float(np.square(errors, dtype=float).sum())
        return cls(errors.size * frame_bits, errors.size, total, total, squares, failures)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.bits + other.bits,
            self.groups + other.groups,
            self.errors + other.errors,
            self.weight + other.weight,
            self.squares + other.squares,
            self.failures + other.failures,
        )

    def estimate(self, burst: float) -> Estimate:
        """The gamma interval for a weighted count (Fay and Feuer, 1997).

        Its upper end allows for one more event of weight `burst`, the worst that is to be
        expected. That keeps it honest with few errors, and makes it a bound with none.
        """
        if not self.bits:
            return Estimate(0.0, 0.0, 1.0)
        if self.failures:
            # A decoder seldom loses a whole frame, and its failures show how many bits it does.
            burst = min(burst, max(2 * self.squares / self.weight, burst / (1 + self.failures)))
        # In units of `burst`, so that tiny weights can be squared.
        mean, squares = self.weight / burst, self.squares / burst / burst
        # Few groups say little about their own spread, so the mean is taken out of it gradually.
        variance = max(squares - mean**2 / (self.groups + 10), 0.0)
        low = _gamma_quantile(mean, variance, 0.025) if variance else 0.0
        high = _gamma_quantile(mean + 1, variance + 1, 0.975)
        ber = self.weight / self.bits
        return Estimate(ber, low * burst / self.bits, max(min(high * burst / self.bits, 1.0), ber))


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean


def layer_report(tally: Tally, burst: float) -> dict[str, float]:
    """A layer as it stands in a results document."""
    return {**tally.estimate(burst)._asdict(), "errors": tally.errors, "bits": tally.bits}


def frame_error_report(tally: Tally) -> dict[str, float]:
    """The frame error rate, with Clopper and Pearson's interval."""
    bad, good = tally.failures, tally.groups - tally.failures
    return {
        "fer": bad / max(tally.groups, 1),
        "fer_low": float(betaincinv(bad, good + 1, 0.025)) if bad else 0.0,
        "fer_high": float(betaincinv(bad + 1, good, 0.975)) if good else 1.0,
        "frame_errors": bad,
        "frames": tally.groups,
    }
