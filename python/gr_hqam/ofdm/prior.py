"""What is known about the channel beforehand, and the estimate that follows from the evidence.

The evidence on each subcarrier is a matched filter's sum B and the energy W that was sent. The
least-squares gain is B / W, and has the variance N0 / W. Arrays of gains are shaped
(rx, tx, frames, carriers). W and the variances are the same for all antennas.
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.core.arguments import Floats, Samples, as_int_at_least, as_reals, as_vector

MAX_TAPS_TIMES_CARRIERS = 1 << 21


class Prior(Protocol):
    """What a receiver needs from a model of the channel. `DelayPrior` documents the arguments."""

    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        """Returns the mean and the variance of each gain, given the evidence."""

    def noise_left(self, gains: Samples) -> Floats | None:
        """Estimates each frame's noise from what the model cannot explain, or returns None."""


class IndependentPrior:
    """The assumption that each subcarrier fades independently of the others."""

    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        precision = energy + noise / power
        return matched / precision, noise / precision

    def noise_left(self, gains: Samples) -> Floats | None:
        return None


class DelayPrior:
    """The knowledge that the channel is a few echoes, so that neighbouring subcarriers are alike.

    The echoes are taken as equally strong, and one sample apart. A `Receiver` that is given this
    smooths its channel estimate across the subcarriers.

    Args:
        taps: The number of echoes, which is the length of the impulse response in samples.
        frequencies: The frequency of each subcarrier, in cycles per sample.
        first_tap: The delay of the first echo, in samples. It may be negative.

    >>> from gr_hqam import Constellation, ofdm
    >>> prior = DelayPrior(taps=8, frequencies=np.arange(128) / 128)
    >>> receiver = ofdm.Receiver(ofdm.Frame(Constellation(16), carriers=128), prior=prior)
    """

    def __init__(self, taps: int, frequencies: ArrayLike, first_tap: int = 0) -> None:
        carriers = as_vector("frequencies", as_reals("frequencies", frequencies))
        if (
            as_int_at_least("taps", taps, 1) * carriers.size > MAX_TAPS_TIMES_CARRIERS
            or not carriers.size
            or not np.isfinite(carriers).all()
        ):
            raise ValueError(
                f"taps times the finite frequencies must be 1 to {MAX_TAPS_TIMES_CARRIERS} "
                f"(got {taps} taps)"
            )
        self.carriers = carriers.size
        delays = first_tap + np.arange(taps)
        response = np.exp(-2j * np.pi * np.outer(carriers, delays)) / np.sqrt(taps)
        modes, sizes, _ = np.linalg.svd(response, full_matrices=False)
        kept = sizes > 1e-4 * sizes[0]
        self._modes: Samples = modes[:, kept].astype(np.complex64)
        self._strengths: Floats = (sizes[kept] ** 2).astype(np.float32)

    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        """Estimates the gains with the least mean square error.

        Args:
            matched: The sum of conj(sent) x received, shaped (rx, tx, frames, carriers).
            energy: The sum of |sent|^2, shaped (frames, carriers), or (frames, 1) if all are equal.
            noise: The noise variance N0, shaped (frames, 1).
            power: The mean power of a path, shaped (frames, 1).

        Returns:
            The gains, in the shape of `matched`, and the variance of their error, shaped
            (frames, carriers).

        >>> flat, one = DelayPrior(taps=1, frequencies=[0, 0.25, 0.5]), np.ones((1, 1))
        >>> gains, _ = flat.posterior(np.array([[[[1, 2, 5]]]]), energy=one, noise=one, power=one)
        >>> gains.real.round(3).ravel().tolist()
        [2.0, 2.0, 2.0]
        """
        modes = self._modes
        projected, floor = matched @ modes.conj(), noise / (power * self._strengths)
        if energy.shape[-1] == 1:  # With equal energy on all subcarriers, modes are independent.
            total = energy + floor
            return (projected / total) @ modes.T, (noise / total) @ np.abs(modes.T) ** 2
        precision = (modes.conj().T * energy[:, None]) @ modes.astype(complex)
        precision += floor[..., None] * np.eye(modes.shape[1])
        spread = modes @ np.linalg.inv(precision)
        means = (spread @ projected[..., None])[..., 0]
        variances = noise * np.sum(spread * modes.conj(), axis=2).real
        return means.astype(np.complex64), variances.astype(np.float32)

    def noise_left(self, gains: Samples) -> Floats | None:
        """Estimates the noise from the part of some measured gains that no such echoes explain.

        Args:
            gains: Noisy gains, such as those of the pilots, shaped (rx, tx, frames, carriers).

        Returns:
            The variance of their noise, shaped (frames, 1). It is None if the echoes leave fewer
            than 32 dimensions free, which are too few to measure it.

        >>> from gr_hqam import random_gaussian
        >>> gains = 1 + random_gaussian(4096, seed=1, variance=0.1).reshape(1, 1, 1, -1)
        >>> prior = DelayPrior(taps=4, frequencies=np.arange(4096) / 4096)
        >>> round(prior.noise_left(gains).item(), 2)
        0.1
        """
        spare = self.carriers - self._modes.shape[1]
        if spare < 32:
            return None
        rest = gains - (gains @ self._modes.conj()) @ self._modes.T
        return np.asarray(np.mean(np.sum(np.abs(rest) ** 2, axis=3), axis=(0, 1))[:, None] / spare)
