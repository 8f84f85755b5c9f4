"""Where a signal's symbols lie, and what its continual pilots and TPS cells show of that."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _kernels
from gr_hqam.core.arguments import Reals, Samples
from gr_hqam.waveforms.dvbt import tps
from gr_hqam.waveforms.dvbt.carriers import Carriers, carriers_of

LARGEST_CLOCK_ERROR = 300e-6
_TINY = 1e-300


@dataclass(frozen=True)
class Lock:
    """A guess at a signal's timing and tuning."""

    fft_size: int
    guard: int
    start: float
    """The place in the stream at which symbol 0 begins, by the middle of its echoes."""
    offset: float
    """In cycles per sample, as the samples show it."""
    stretch: float = 1.0
    """The received samples for each one that was sent."""
    mirrored: bool = False

    @property
    def carriers(self) -> Carriers:
        return carriers_of(self.fft_size)

    @property
    def period(self) -> float:
        """The received samples in a symbol."""
        return (self.fft_size + self.guard) * self.stretch

    def place(self, symbol: float) -> float:
        """Returns where that symbol begins."""
        return self.start + symbol * self.period

    def moved(self, symbols: int = 0, samples: float = 0) -> "Lock":
        """Returns the lock whose symbol 0 is that much later."""
        return replace(self, start=self.place(symbols) + samples)

    def read(self, sampler: _kernels.SymbolSampler, first: int, cells: Samples) -> Samples:
        """Fills the rows of `cells` with symbols from `first` on, and returns them."""
        window = self.place(first) + self.guard / 2
        sampler.read(
            self.fft_size, self.guard, window, self.stretch, self.offset, self.mirrored, cells
        )
        return cells

    def steps(self, sampler: _kernels.SymbolSampler, first: int, count: int) -> "Steps":
        """Reads `count` symbols from `first` on, for their continual pilots and TPS alone."""
        cells = np.empty((count, self.carriers.count), np.complex64)
        return Steps(self, self.read(sampler, first, cells))


class Steps:
    """How the cells that every symbol has change. Step t leads from symbol t to symbol t + 1."""

    def __init__(self, lock: Lock, cells: Samples) -> None:
        self._lock = lock
        self._pilots = cells[:, lock.carriers.continual].astype(complex)
        self._products = self._pilots[:-1].conj() * self._pilots[1:]
        self._sums = self._products.sum(axis=1)
        self._tps = cells[:, lock.carriers.tps].astype(complex)
        self._powers = powers = np.sum(self._pilots.real**2 + self._pilots.imag**2, axis=1)
        self._correlations = self._sums / (np.sqrt(powers[:-1] * powers[1:]) + _TINY)

    def coherences(self) -> Reals:
        """Returns for each step the signal's share of the pilots' power. A cut gives about 0."""
        usual_turn = np.exp(-1j * np.angle(self._correlations.sum()))
        return np.asarray((self._correlations * usual_turn).real)

    def flips(self) -> NDArray[np.bool_]:
        """Returns the TPS bit of each step."""
        turns = np.sum(self._tps[:-1].conj() * self._tps[1:], axis=1)
        return np.asarray((turns * self._sums.conj()).real < 0)

    def signalling(self, symbol: int) -> tps.Signalling | None:
        """Returns the TPS of the frame that begins with this symbol, if one does."""
        return tps.decode(self.flips()[symbol : symbol + tps.BITS])

    def noises(self) -> Reals:
        """Returns the noise in a cell of each symbol, without a common phase and gain.

        A damaged symbol spoils the steps on both its sides, so the better of them counts. A symbol
        without samples gets infinity.
        """
        powers = np.maximum(self._powers[:-1], self._powers[1:]) / self._pilots.shape[1]
        left = powers * np.maximum(1 - np.abs(self._correlations) ** 2, 1e-6) / 2
        noises = np.minimum(np.r_[left[0], left], np.r_[left, left[-1]])
        return np.where(self._powers > 0, noises, np.inf)

    def wander(self) -> float:
        """Returns the power that a common phase and gain move a pilot by, from step to step."""
        before = self._powers[:-1] + _TINY
        misses = np.abs(self._sums - before * (self._sums.sum() / before.sum())) ** 2 / before
        return float(misses.mean()) / self._pilots.shape[1]

    def retuned(self, share: float = 1.0, search: bool = False) -> Lock:
        """Returns the lock with `share` of its errors in frequency and clock taken out.

        Without `search`, the clock must already be right to about 50 parts per million.
        """
        lock, bins = self._lock, self._lock.carriers.continual_bins
        # Each step counts by its coherence and not by its power, so a crash counts for little.
        weights = np.abs(self._correlations) ** 2 / (np.abs(self._sums) + _TINY)
        columns = np.einsum("t,tk->k", weights, self._products)
        length = lock.fft_size + lock.guard
        slope_of_stretch = -2 * math.pi * length / lock.fft_size
        slope = 0.0
        if search:
            slopes = slope_of_stretch * LARGEST_CLOCK_ERROR * np.linspace(-1, 1, 61)
            sums = np.sum(columns * np.exp(-1j * np.outer(slopes, bins)), axis=1)
            slope = slopes[np.argmax(np.abs(sums))]
        columns = columns * np.exp(-1j * slope * bins)
        phase, strengths = float(np.angle(columns.sum())), np.abs(columns) + _TINY
        middle = np.average(bins, weights=strengths)
        tilt = np.sum((bins - middle) * (columns * np.exp(-1j * phase)).imag) / (
            np.sum((bins - middle) ** 2 * strengths) + strengths.sum()
        )
        error = (phase - tilt * middle) / (2 * math.pi * length)
        stretch = lock.stretch + share * (slope + tilt) / slope_of_stretch
        return replace(
            lock,
            offset=math.remainder(lock.offset + share * (-error if lock.mirrored else error), 1),
            stretch=float(
                np.clip(stretch, 1 - 2 * LARGEST_CLOCK_ERROR, 1 + 2 * LARGEST_CLOCK_ERROR)
            ),
        )
