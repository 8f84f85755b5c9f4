"""What a crowded band and a cheap radio add to a signal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gr_hqam.core.arguments import Indices, Reals, Samples, as_float, as_int_at_least, as_reals
from gr_hqam.core.randomness import random_bytes, random_gaussian

# Each part has random streams of its own, far from those of the fading and of the plain noise.
_NEIGHBOUR, _CRASHES, _CRASH_TIMES, _STEP_TIMES, _PHASE, _TONES = range(1 << 20, 7 << 20, 1 << 20)
_NEIGHBOUR_TAPS = 1025


@dataclass(frozen=True)
class Interference:
    """Frequencies are in Hz from the centre, and levels in dB above the signal's power.

    Args:
        tones: The frequencies of steady carriers.
        tone_db: The level of each of them.
        crashes: The mean number of crashes of noise in a second. They come at random.
        crash_db: The level of a crash.
        crash_samples: Its length.
        neighbour: The two edges of a band that is filled with noise, as by another station.
        neighbour_db: That station's level.
        phase_noise: The linewidth of the receiver's oscillator, by Wiener's model.
        gain_steps: The mean number of steps in a second, up and down in turn, of a gain control.
        gain_step_db: The size of a step.
        swap_iq: Whether the receiver exchanges I and Q.

    >>> Interference(tones=[100e3], tone_db=10).crashes
    0.0
    """

    tones: Sequence[float] = ()
    tone_db: float = 0.0
    crashes: float = 0.0
    crash_db: float = 20.0
    crash_samples: int = 50
    neighbour: Sequence[float] = ()
    neighbour_db: float = 20.0
    phase_noise: float = 0.0
    gain_steps: float = 0.0
    gain_step_db: float = 6.0
    swap_iq: bool = False

    @property
    def needs_rate(self) -> bool:
        """Whether any setting is in Hz or in seconds."""
        rates = (self.crashes, self.phase_noise, self.gain_steps)
        return bool(len(self.tones) or len(self.neighbour) or any(rates))

    def check(self, rate: float) -> None:
        """Raises a ValueError for a setting that makes no sense at this sample `rate`."""
        for name in ("tones", "neighbour"):
            if not np.all(abs(as_reals(name, getattr(self, name))) <= rate / 2):
                raise ValueError(f"{name} must be within half the sample rate, {rate / 2:g} Hz")
        if len(self.neighbour) and (len(self.neighbour) != 2 or np.diff(self.neighbour) <= 0):
            raise ValueError("neighbour must be a lower and an upper edge, such as 440k,500k")
        for name in ("crashes", "phase_noise", "gain_steps"):
            if not 0 <= (value := as_float(name, getattr(self, name))) <= rate / 10:
                raise ValueError(f"{name} must be 0 to {rate / 10:g} (got {value:g})")
        for name in ("tone_db", "crash_db", "neighbour_db", "gain_step_db"):
            if not abs(value := as_float(name, getattr(self, name))) <= 100:
                raise ValueError(f"{name} must be within 100 dB (got {value:g})")
        if as_int_at_least("crash_samples", self.crash_samples, 1) > 1 << 30:
            raise ValueError(f"crash_samples must be below 1e9 (got {self.crash_samples})")


def turning(frequency: float, first: int, count: int) -> Samples:
    """A carrier from sample `first` on. The `frequency` is a fraction of the sample rate."""
    return _phasors(2 * np.pi * (frequency * np.arange(first, first + count) % 1))


def _phasors(angles: Reals) -> Samples:
    single, values = angles.astype(np.float32), np.empty(angles.shape, np.complex64)
    values.real, values.imag = np.cos(single), np.sin(single)
    return values


class Interferer:
    """Applies `settings` to a stream of `power`. How the stream is cut does not matter."""

    def __init__(self, settings: Interference, rate: float, power: float, seed: int) -> None:
        self._settings, self._rate, self._power, self._seed = settings, rate, power, seed
        self._first = self._crash_end = self._steps = 0
        self._phase = 0.0

    def apply(self, samples: Samples) -> Samples:
        """Takes the next samples, with their noise, and a row for each antenna."""
        settings, count = self._settings, samples.shape[1]
        if not count:
            return samples
        for number, tone in enumerate(settings.tones):
            starts = random_gaussian(len(samples), self._seed, _TONES + number)[:, None]
            starts *= self._level(settings.tone_db) ** 0.5 / abs(starts)
            samples = samples + starts * turning(tone / self._rate, self._first, count)
        if len(settings.neighbour):
            samples = samples + self._neighbour(len(samples), count)
        if settings.crashes:
            crashes = self._noise(_CRASHES, settings.crash_db, len(samples), count)
            samples = samples + crashes * self._is_crashing(count)
        if settings.phase_noise:
            samples = samples * self._oscillator(count)
        if settings.gain_steps:
            samples = samples * self._gains(count)
        self._first += count
        return samples.conj() * np.complex64(1j) if settings.swap_iq else samples

    def _level(self, level_db: float) -> float:
        return float(self._power * 10 ** (level_db / 10))

    def _noise(self, stream: int, level_db: float, rows: int, count: int) -> Samples:
        rest = self._first, self._level(level_db)
        return np.array(
            [random_gaussian(count, self._seed, stream + k, *rest) for k in range(rows)]
        )

    def _neighbour(self, rows: int, count: int) -> Samples:
        from scipy.signal import oaconvolve

        low, high = (edge / self._rate for edge in self._settings.neighbour)
        times = np.arange(_NEIGHBOUR_TAPS) - _NEIGHBOUR_TAPS // 2
        taps = np.sinc((high - low) * times) * np.kaiser(_NEIGHBOUR_TAPS, 8)
        taps = taps / np.linalg.norm(taps) * np.exp(1j * np.pi * (low + high) * times)
        noise = self._noise(_NEIGHBOUR, self._settings.neighbour_db, rows, count + times.size - 1)
        filtered: Samples = oaconvolve(noise, taps[None].astype(np.complex64), "valid", axes=1)
        return filtered

    def _events(self, stream: int, per_second: float, count: int) -> Indices:
        draws = random_bytes(4 * count, self._seed, stream, 4 * self._first).view("<u4")
        return np.flatnonzero(draws < per_second / self._rate * 2**32)

    def _is_crashing(self, count: int) -> NDArray[np.bool_]:
        starts = self._events(_CRASH_TIMES, self._settings.crashes, count)
        ends = np.full(count, self._crash_end - self._first)
        ends[starts] = starts + self._settings.crash_samples
        ends = np.maximum.accumulate(ends)
        self._crash_end = self._first + int(ends[-1])
        return ends > np.arange(count)

    def _oscillator(self, count: int) -> Samples:
        deviation = math.sqrt(2 * math.pi * self._settings.phase_noise / self._rate)
        steps = random_gaussian(count, self._seed, _PHASE, self._first, 2).real
        phases = self._phase + deviation * np.cumsum(steps, dtype=float)
        self._phase = float(phases[-1] % (2 * np.pi))
        return _phasors(phases)

    def _gains(self, count: int) -> NDArray[np.float32]:
        places = self._events(_STEP_TIMES, self._settings.gain_steps, count)
        steps = self._steps + np.cumsum(np.bincount(places, minlength=count))
        self._steps = int(steps[-1])
        return np.where(steps % 2, 10 ** (self._settings.gain_step_db / 20), 1).astype(np.float32)
