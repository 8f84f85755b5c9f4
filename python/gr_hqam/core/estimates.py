"""Error rates with intervals that allow for errors that come together."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gr_hqam.core.arguments import Indices, Reals


class Estimate(NamedTuple):
    """A rate `ber` with its 95 % interval, which runs from `low` to `high`.

    >>> Tally(bits=1000, groups=1000).estimate(burst=1).high < 0.004
    True
    """

    ber: float
    low: float
    high: float


@dataclass(frozen=True)
class Tally:
    """The errors of one layer, counted in independent groups of bits. Tallies add up.

    Args:
        bits: The number of bits that were sent.
        groups: The number of groups, such as fades or frames, that they came in.
        errors: The number of bits that were wrong.
        weight: The errors again, each times its likelihood ratio if the sampling was biased.
        squares: The sum of the square of each group's weight.
        failures: The number of groups with any error. It is kept only where a group is a frame.

    >>> tally = Tally.of_frames(np.array([0, 3, 1]), frame_bits=100)
    >>> (tally + tally).errors, tally.squares, tally.failures
    (8, 10.0, 2)
    """

    bits: int = 0
    groups: int = 0
    errors: int = 0
    weight: float = 0.0
    squares: float = 0.0
    failures: int = 0

    @classmethod
    def of_frames(cls, errors: Indices, frame_bits: int) -> "Tally":
        """Makes a tally from the number of `errors` in each frame of `frame_bits` bits."""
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

    def estimate(self, burst: float, fade_share: float = 0.0) -> Estimate:
        """Returns the rate with the gamma interval for a weighted count (Fay and Feuer, 1997).

        The upper end allows for one more bad event than was seen. That keeps it honest with few
        errors, and makes it a bound with none.

        Args:
            burst: The weight of the worst event that is to be expected.
            fade_share: For frames, the share of `burst` that one deep fade can cause. Such a fade
                stays possible however many milder failures are seen.
        """
        if not self.bits:
            return Estimate(0.0, 0.0, 1.0)
        if self.failures:
            # A decoder seldom loses a whole frame, and its failures show how many bits it does.
            unseen = burst * max(1 / (1 + self.failures), fade_share)
            burst = min(burst, max(2 * self.squares / self.weight, unseen))
        # In units of `burst`, so that tiny weights can be squared.
        mean, squares = self.weight / burst, self.squares / burst / burst
        # Few groups say little about their own spread, so the mean is taken out of it gradually.
        variance = max(squares - mean**2 / (self.groups + 10), 0.0)
        low = _gamma_quantile(mean, variance, 0.025) if variance else 0.0
        high = _gamma_quantile(mean + 1, variance + 1, 0.975)
        ber = self.weight / self.bits
        return Estimate(ber, low * burst / self.bits, max(min(high * burst / self.bits, 1.0), ber))


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    from scipy.special import gammaincinv  # It is slow to load, and `hqam --help` comes here.

    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean


def mean_estimate(samples: Reals) -> Estimate:
    """Returns the mean of independent samples of a rate, with Student's interval."""
    from scipy.special import stdtrit

    mean = float(samples.mean())
    error = float(stdtrit(samples.size - 1, 0.975) * samples.std(ddof=1) / samples.size**0.5)
    return Estimate(mean, max(mean - error, 0.0), mean + error)


def layer_report(tally: Tally, burst: float, fade_share: float = 0.0) -> dict[str, float]:
    """Returns a layer as it stands in a results document. See `Tally.estimate`."""
    estimate = tally.estimate(burst, fade_share)
    return {**estimate._asdict(), "errors": tally.errors, "bits": tally.bits}


def frame_error_report(tally: Tally) -> dict[str, float]:
    """Returns the frame error rate, with Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    bad, good = tally.failures, tally.groups - tally.failures
    return {
        "fer": bad / max(tally.groups, 1),
        "fer_low": float(betaincinv(bad, good + 1, 0.025)) if bad else 0.0,
        "fer_high": float(betaincinv(bad + 1, good, 0.975)) if good else 1.0,
        "frame_errors": bad,
        "frames": tally.groups,
    }
