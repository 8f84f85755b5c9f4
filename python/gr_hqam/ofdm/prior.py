"""What is known of the channel beforehand, and what follows once there is evidence.

Evidence is a matched sum B and its energy W on each subcarrier: the least-squares gain is B / W,
with variance N0 / W. Arrays of gains are (rx, tx, frames, carriers); W and the variances are the
same for all antennas.
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.core.arguments import Floats, Samples, as_int_at_least, as_reals, as_vector

MAX_SIZE = 1 << 21


class Prior(Protocol):
    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        """The mean and variance of each gain. `noise` and the mean `power` are (frames, 1)."""

    def noise_left(self, gains: Samples) -> Floats | None:
        """Each frame's variance of what no channel could explain; None if any would do."""


class IndependentPrior:
    """Each subcarrier fades on its own."""

    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        precision = energy + noise / power
        return matched / precision, noise / precision

    def noise_left(self, gains: Samples) -> Floats | None:
        return None


class DelayPrior:
    """The channel is `taps` equally strong echoes, a sample apart from `first_tap` on.

    `frequencies` are those of the subcarriers, in cycles per sample.
    """

    def __init__(self, taps: int, frequencies: ArrayLike, first_tap: int = 0) -> None:
        places = as_vector("frequencies", as_reals("frequencies", frequencies))
        if (
            as_int_at_least("taps", taps, 1) * places.size > MAX_SIZE
            or not places.size
            or not np.isfinite(places).all()
        ):
            raise ValueError(
                f"taps times the finite frequencies must be 1 to {MAX_SIZE} (got {taps} taps)"
            )
        self.carriers = places.size
        response = np.exp(-2j * np.pi * np.outer(places, first_tap + np.arange(taps))) / np.sqrt(
            taps
        )
        modes, sizes, _ = np.linalg.svd(response, full_matrices=False)
        kept = sizes > 1e-4 * sizes[0]
        self._modes: Samples = modes[:, kept].astype(np.complex64)
        self._strengths: Floats = (sizes[kept] ** 2).astype(np.float32)

    def posterior(
        self, matched: Samples, energy: Floats, noise: Floats, power: Floats
    ) -> tuple[Samples, Floats]:
        modes = self._modes
        projected, floor = matched @ modes.conj(), noise / (power * self._strengths)
        if energy.shape[-1] == 1:  # The same on every subcarrier, so the modes stay independent.
            return (projected / (energy + floor)) @ modes.T, (noise / (energy + floor)) @ np.abs(
                modes.T
            ) ** 2
        precision = (modes.conj().T * energy[:, None]) @ modes.astype(complex)
        precision += floor[..., None] * np.eye(modes.shape[1])
        spread = modes @ np.linalg.inv(precision)
        means = (spread @ projected[..., None])[..., 0]
        variances = noise * np.sum(spread * modes.conj(), axis=2).real
        return means.astype(np.complex64), variances.astype(np.float32)

    def noise_left(self, gains: Samples) -> Floats | None:
        spare = self.carriers - self._modes.shape[1]
        if spare < 32:
            return None
        rest = gains - (gains @ self._modes.conj()) @ self._modes.T
        return np.asarray(np.mean(np.sum(np.abs(rest) ** 2, axis=3), axis=(0, 1))[:, None] / spare)
