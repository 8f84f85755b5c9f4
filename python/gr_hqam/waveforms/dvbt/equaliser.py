"""Reads a frame's symbols through the shared channel estimator, with the FFT window well placed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Indices, Reals, Samples
from gr_hqam.sync.grid import Grid, PilotComb, native_grid
from gr_hqam.waveforms.dvbt.acquisition import SEARCH_SAMPLES, find_prefixes
from gr_hqam.waveforms.dvbt.carriers import PERIOD, PILOT_AMPLITUDE
from gr_hqam.waveforms.dvbt.lock import Lock, Steps
from gr_hqam.waveforms.dvbt.mode import FRAME_SYMBOLS

_TRIAL_SYMBOLS = 16
# A symbol is damaged if it has this many times the noise of the better ones.
_DAMAGED = 12


class Estimate(NamedTuple):
    """Cells and gains with y = h x + noise of variance 1, shaped (symbols, carriers)."""

    y: Samples
    h: Samples
    measurement: _kernels.Measurement
    lateness: float
    """By how many samples the middle of the echoes is later than the lock says."""
    misfit: float
    """The mean square of y - h x on the TPS cells, which the estimator does not use. 1 is right."""
    quality: float
    """The signal's power on those cells over that."""


class Equaliser:
    """For the FFT size and the guard of one lock."""

    def __init__(self, lock: Lock) -> None:
        self._carriers, self._guard = lock.carriers, lock.guard
        count = self._carriers.count
        comb = PilotComb(count // 3 + 1)
        grid = Grid(lock.fft_size, lock.guard, -(count // 2), count, [comb], PILOT_AMPLITUDE)
        self._estimator = _kernels.ChannelEstimator(native_grid(grid), 1)
        self._gains = np.empty((0, count), np.complex64)

    def estimate(self, cells: Samples, noises: Reals, wander: float) -> Estimate:
        """Turns whole periods of `cells` into y, in place. h lasts until the next call.

        `noises` has each symbol's noise, and is infinite for one that is not the signal's.
        `wander` is from `Steps`.
        """
        if len(self._gains) < len(cells):
            self._gains = np.empty_like(cells)
        gains, carriers = self._gains[: len(cells)], self._carriers
        carriers.turn_pilots_back(cells)
        usual = float(np.sort(noises)[np.isfinite(noises).sum() // 4])
        damaged = np.flatnonzero(noises > _DAMAGED * usual)
        _borrow_pilots(cells, damaged)
        # To the scattered pilots, an echo at a twelfth of the FFT size is the same as a factor for
        # each symbol. So the estimator may try such factors only if the continual pilots move.
        tolerated = usual if wander > usual / 2 else np.inf
        found = self._estimator.estimate(cells, self._guard / 2, [tolerated], gains)
        for t in damaged:
            trust = np.sqrt(usual / noises[t] / 2) if np.isfinite(noises[t]) else 0
            cells[t] *= np.float32(trust)
            gains[t] *= np.float32(trust)
        if not found.heard:
            return Estimate(cells, gains, found, 0, np.inf, 0)
        y, h = cells[:, carriers.tps], gains[:, carriers.tps] * carriers.signs[carriers.tps]
        signs = np.sign(np.sum((h.conj() * y).real, axis=1, keepdims=True))
        misfit = float(np.mean(np.abs(y - signs * h) ** 2)) + 1e-9
        quality = float(np.mean(np.abs(h) ** 2)) / misfit
        return Estimate(cells, gains, found, found.delay - self._guard / 2, misfit, quality)


def _borrow_pilots(cells: Samples, damaged: Indices) -> None:
    """Wrong pilots would spoil dozens of symbols' gains, so the nearest good ones stand in."""
    for t in damaged:
        sound = np.setdiff1d(np.arange(t % PERIOD, len(cells), PERIOD), damaged)
        if sound.size:
            nearest = sound[np.abs(sound - t) == np.abs(sound - t).min()]
            cells[t, 3 * (t % PERIOD) :: 12] = cells[nearest, 3 * (t % PERIOD) :: 12].mean(axis=0)


def best_timing(sampler: _kernels.SymbolSampler, lock: Lock) -> Lock:
    """Returns the lock with the start that suits the echoes, judged at the end of its frame.

    Pilots on every third carrier cannot tell a delay from one that is a third of the FFT size
    away. The TPS carriers lie between them, and can.
    """
    first = max(int(FRAME_SYMBOLS - SEARCH_SAMPLES / lock.period), 0) // PERIOD * PERIOD
    place = round(lock.place(first))
    starts = [lock.start]
    if found := find_prefixes(sampler.copy(place, SEARCH_SAMPLES), [(lock.fft_size, lock.guard)]):
        shift = (found.lock.start + lock.period / 2) % lock.period - lock.period / 2
        # The strongest echo may be the first, the last or in between.
        spread = (0, -1 / 3, 1 / 3) if 6 * lock.guard > lock.fft_size else (0,)
        starts += [lock.start + shift + share * lock.guard for share in spread]

    equaliser = Equaliser(lock)
    cells = np.empty((_TRIAL_SYMBOLS, lock.carriers.count), np.complex64)

    def centred(start: float) -> tuple[float, float]:
        """The start at which these echoes are centred, and the quality at `start` itself."""
        trial = replace(lock, start=start).read(sampler, FRAME_SYMBOLS - len(cells), cells)
        estimate = equaliser.estimate(trial, Steps(lock, trial).noises(), 0)
        return start + estimate.lateness, estimate.quality

    distinct = {round(centred(start)[0] / 4): None for start in starts}
    trials = [centred(4.0 * start) for start in distinct]
    return replace(lock, start=max(trials, key=lambda trial: trial[1])[0])
