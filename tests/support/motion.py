"""Channels that move, and what a crowded band adds, in plain NumPy and apart from the product.

Samples have a row for each antenna. Frequencies are fractions of the sample rate, and powers are
relative to the nominal signal power.
"""

import numpy as np
from scipy import signal, special

POWER = 0.04
# COST 207's typical urban channel with six paths, at 1 MS/s: delays in samples, and powers.
TU6 = ((0, -3), (0.2, 0), (0.5, -2), (1.6, -6), (2.3, -8), (5.0, -10))
FLAT = ((0, 0),)
_REACH = 32


def gaussian(rng, *shape):
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * 0.5**0.5


def clarke(rng, count, doppler, step=64):
    """A unit-power process with Clarke's spectrum: each bin gets the power that falls into it."""
    size = 1 << max(12, int(count / step + 2).bit_length())
    edges = (np.arange(size + 1) - size / 2 - 0.5) / (size * step * doppler)
    powers = np.fft.ifftshift(np.diff(np.arcsin(edges.clip(-1, 1))) / np.pi)
    coarse = np.fft.fft(gaussian(rng, size) * powers**0.5)[: count // step + 2].astype(np.complex64)
    between = np.arange(step, dtype=np.float32) / step
    return (coarse[:-1, None] + np.diff(coarse)[:, None] * between).ravel()[:count]


def _sinc_taps(fractions):
    distance = np.arange(-_REACH + 1, _REACH + 1) - np.asarray(fractions)[..., None]
    window = special.i0(9 * np.sqrt(1 - (distance / _REACH) ** 2)) / special.i0(9)
    return (np.sinc(distance) * window).astype(np.float32)


def delayed(x, delay):
    whole = int(delay)
    if delay != whole:
        x = signal.oaconvolve(x, _sinc_taps(delay - whole))[_REACH - 1 :][: x.size]
    return np.pad(x, (whole, 0))[: x.size]


def faded(rng, x, doppler, paths=FLAT, rx=1):
    """Returns the samples at each antenna, and the gain of each pair's first path."""
    powers = 10 ** (np.array([power for _, power in paths]) / 10)
    y = np.zeros((rx, x.shape[1]), np.complex64)
    gains = np.empty((rx, *x.shape), np.complex64)
    for antenna, sent in enumerate(x):
        for (delay, _), power in reversed(list(zip(paths, powers / powers.sum(), strict=True))):
            echo = delayed(sent, delay)
            for heard, gain in zip(y, gains[:, antenna], strict=True):
                gain[:] = clarke(rng, sent.size, doppler) * power**0.5
                heard += gain * echo
    return y, gains


def echoed(x, delay, gain):
    return (x + gain * np.array([delayed(row, delay) for row in x])) / (1 + abs(gain) ** 2) ** 0.5


def shifted(x, offset):
    return x * np.exp(2j * np.pi * (offset * np.arange(x.shape[1]) % 1).astype(np.float32))


def reclocked(x, ppm, block=64):
    """The transmitter's clock is faster by `ppm`. The delay is held for a block at a time."""
    starts = np.arange(0, int(x.shape[1] / (1 + ppm * 1e-6)), block)
    times = starts + (starts + block / 2) * ppm * 1e-6
    whole = np.floor(times).astype(int)
    padded = np.pad(x, ((0, 0), (2 * _REACH, 2 * _REACH + block)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, block + 2 * _REACH, axis=1)
    y = np.empty((len(x), starts.size, block), np.complex64)
    for first in range(0, starts.size, 4096):
        part = slice(first, first + 4096)
        taps = _sinc_taps(times[part] - whole[part])[None, :, ::-1]
        y[:, part] = signal.fftconvolve(
            windows[:, whole[part] + _REACH + 1, :-1], taps, "valid", axes=2
        )
    return y.reshape(len(x), -1)


def noisy(rng, x, snr_db):
    """`snr_db` is over the whole band, and may be a list with a value for each antenna."""
    deviation = (POWER * 10 ** (-np.reshape(snr_db, (-1, 1)) / 10)) ** 0.5
    return (x + gaussian(rng, *x.shape) * deviation.astype(np.float32)).astype(np.complex64)


def with_tones(rng, x, frequencies, level_db):
    ones = np.ones((1, x.shape[1]), np.complex64) * (POWER * 10 ** (level_db / 10)) ** 0.5
    for frequency in frequencies:
        x = x + shifted(ones, frequency) * np.exp(2j * np.pi * rng.random((len(x), 1)))
    return x


def with_crashes(rng, x, level_db=20, every=12000, lengths=(20, 80)):
    y = x.copy()
    for place in rng.integers(0, x.shape[1], x.shape[1] // every):
        hit = y[:, place : place + rng.integers(*lengths)]
        hit += gaussian(rng, *hit.shape) * (POWER * 10 ** (level_db / 10)) ** 0.5
    return y


def with_neighbour(rng, x, level_db=20, band=(0.44, 0.5)):
    size = 1 << x.shape[1].bit_length()
    frequencies = np.fft.fftfreq(size)
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    other = np.fft.ifft(gaussian(rng, len(x), size) * inside, norm="forward")[:, : x.shape[1]]
    return x + other * (POWER * 10 ** (level_db / 10) / inside.sum()) ** 0.5


def with_gain_steps(rng, x, step_db=6, every=2 * 18480):
    """Up and down in turn, once at a random place in every stretch."""
    places = np.arange(0, x.shape[1] - every, every)
    flips = np.zeros(x.shape[1], int)
    flips[places + rng.integers(0, every, places.size)] = 1
    return x * np.where(np.cumsum(flips) % 2, 10 ** (step_db / 20), 1).astype(np.float32)


def with_phase_noise(rng, x, linewidth):
    """Wiener's: the spectrum of the carrier is `linewidth` wide at half of its height."""
    steps = rng.normal(0, (2 * np.pi * linewidth) ** 0.5, x.shape[1])
    return x * np.exp(1j * np.cumsum(steps)).astype(np.complex64)


def swapped(x):
    return x.imag + 1j * x.real
