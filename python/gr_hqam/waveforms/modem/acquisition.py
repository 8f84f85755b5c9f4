"""Finds waveform 1's frames in clean samples, shaped (rx, time), and turns them into cells."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from gr_hqam import _kernels, sync
from gr_hqam.core.arguments import Floats, Indices, Reals, Samples
from gr_hqam.ofdm.cells import power_of
from gr_hqam.waveforms.modem.framing import header_frame
from gr_hqam.waveforms.modem.mode import (
    DATA_BINS,
    DATA_RUNS,
    FFT_SIZE,
    PILOT_BINS,
    PREFIX,
    SYMBOL,
    pilot_cells,
)

HOP = 16
_HALF = FFT_SIZE // 2

# A candidate is the best within a symbol to either side, so judging it takes earlier samples.
SEARCH_BEHIND = SYMBOL + HOP
# The most by which acquisition moves a candidate.
MOST_SHIFT = _HALF

# Offsets in whole pairs of subcarriers, which the preamble cannot see: 6.6 % of the sample rate.
_WHOLE_OFFSETS = np.arange(-16, 17, 2)
_CLUSTER = PREFIX + 8
# Noise puts 0.2 of its power in its strongest cluster.
_LEAST_CLUSTER_SHARE = 0.33
_MOST_CLOCK_ERROR = 3e-4


class FrameTimings(NamedTuple):
    """The start and the frequency offset of each frame that was found."""

    windows: Indices
    """Where the FFT of the first training symbol starts."""
    offsets: Reals
    """The frequency offset, in subcarriers."""


def find_preambles(samples: Samples) -> FrameTimings:
    """Candidates, by Schmidl and Cox's repeated half. Their offsets are known modulo 2."""
    cleaned = np.pad(sync.clean(samples, FFT_SIZE), ((0, 0), (0, 2 * SYMBOL)))
    return timings_of(sync.find_repeats(cleaned, _HALF))


def timings_of(preambles: Sequence[sync.Repeat | _kernels.Repeat]) -> FrameTimings:
    windows = np.array([preamble.position + SYMBOL for preamble in preambles], np.int64)
    return FrameTimings(windows, np.array([FFT_SIZE * preamble.offset for preamble in preambles]))


def cut_symbols(samples: Samples, locks: FrameTimings, count: int) -> Samples:
    """(frames, rx, count, FFT_SIZE) in time, with the frequency offset taken out."""
    return np.asarray(fft.ifft(_spectra(samples, locks, count), norm="ortho"), np.complex64)


def _spectra(samples: Samples, locks: FrameTimings, count: int) -> Samples:
    spectra = np.empty((locks.windows.size, len(samples), count, FFT_SIZE), np.complex64)
    for row, window, offset in zip(spectra, *locks, strict=True):
        row[:] = _kernels.read_symbols(
            samples, FFT_SIZE, window, SYMBOL, count, 0, FFT_SIZE, offset / FFT_SIZE, False
        )
    return spectra


def phasors(angles: Reals | Floats) -> Samples:
    # Single precision is several times faster, but needs large angles reduced first.
    reduced = angles if angles.dtype == np.float32 else (angles % (2 * np.pi)).astype(np.float32)
    values = np.empty(angles.shape, np.complex64)
    values.real, values.imag = np.cos(reduced), np.sin(reduced)
    return values


def acquire(samples: Samples, candidates: FrameTimings) -> FrameTimings:
    """Keeps the candidates that have training symbols, with their true timing and offset.

    At the right offset the training symbols give an impulse response that is one short cluster.
    """
    spectra = _spectra(samples, candidates, 2)
    shifted = spectra.take(np.arange(FFT_SIZE) + _WHOLE_OFFSETS[:, None], axis=-1, mode="wrap")
    filters = _training_filters()
    responses = shifted[:, :, None, 0] * filters[:, 0] + shifted[:, :, None, 1] * filters[:, 1]
    profiles = power_of(fft.ifft(responses, overwrite_x=True)).sum(axis=(1, 2))
    profiles /= profiles.sum(axis=2, keepdims=True) + 1e-37
    shares = (
        (profiles.reshape(-1, FFT_SIZE) @ _delay_tables()[0])
        .max(axis=1)
        .reshape(profiles.shape[:2])
    )
    real_frames = np.flatnonzero(shares.max(axis=1) > _LEAST_CLUSTER_SHARE)
    best = shares[real_frames].argmax(axis=1)

    profile = profiles[real_frames, best]
    floor = np.maximum(5 * np.median(profile, axis=1), 0.004 * profile.max(axis=1))
    spill = (
        np.where(profile >= np.minimum(floor, profile.max(axis=1))[:, None], profile, 0)
        @ _delay_tables()[1]
    )
    shifts = (spill.argmin(axis=1) + MOST_SHIFT) % FFT_SIZE - MOST_SHIFT
    return FrameTimings(
        candidates.windows[real_frames] + shifts,
        candidates.offsets[real_frames] + _WHOLE_OFFSETS[best],
    )


@cache
def _training_filters() -> Samples:
    """(antenna, symbol, whole offset, bin): matched to the training, as that offset turns it."""
    frame = header_frame()
    cells = np.zeros((2, 2, FFT_SIZE), np.complex64)
    cells[..., DATA_BINS] = frame.transmit({"base": np.zeros(frame.data_bits["base"], np.uint8)})[
        0, :, :2
    ]
    cells[..., PILOT_BINS] = pilot_cells()
    taper = np.cos(np.pi * fft.fftfreq(FFT_SIZE)) ** 0.5  # Keeps an echo's side lobes down.
    turns = phasors(2 * np.pi * SYMBOL / FFT_SIZE * np.outer([0, 1], _WHOLE_OFFSETS))
    return np.asarray(
        (cells[:, :, None] * turns[..., None]).conj() * taper, np.complex64, order="C"
    )


@cache
def _delay_tables() -> tuple[Floats, Floats]:
    """For a delay (row) and a start (column): whether it is in the cluster, and what it costs.

    An echo outside the prefix spills in proportion to its distance. Inside, the middle is best.
    """
    lag = (np.arange(FFT_SIZE)[:, None] - np.arange(FFT_SIZE)) % FFT_SIZE
    from_middle = np.abs((lag - PREFIX // 2 + _HALF) % FFT_SIZE - _HALF)
    cost = np.maximum(from_middle - PREFIX // 2, 0) + 1e-5 * from_middle**2
    return (lag[:, ::4] < _CLUSTER).astype(np.float32), cost.astype(np.float32)


class TrackedFrames(NamedTuple):
    cells: Samples
    """(frames, rx, symbols, data carriers)"""
    offsets: Reals
    """The frequency offset, refined."""
    clock_errors: Reals


def track(samples: Samples, locks: FrameTimings, count: int) -> TrackedFrames:
    """The cells of `count` symbols from the training on, held still by their pilots.

    A pilot repeats every two symbols, so its phase drift shows without knowing the channel. That
    drift is a line over the carriers: what is left of the frequency offset, and the clock's error.
    """
    spectra = _spectra(samples, locks, count)
    frames, blocks = len(spectra), count // 2
    pilots = spectra[..., PILOT_BINS].reshape(frames, -1, blocks, 2, PILOT_BINS.size)
    pilots = pilots.transpose(0, 2, 1, 3, 4).reshape(frames, blocks, -1, PILOT_BINS.size)
    slope_per_error = 2 * np.pi * 2 * SYMBOL / FFT_SIZE

    # Each longer lag measures more finely what the last one left.
    drift, slope = np.zeros((frames, 1)), np.zeros((frames, 1))
    lags = sorted({1, min(6, blocks // 2), 2 * blocks // 3})
    for lag in lags:
        products = np.sum(pilots[:, :-lag].conj() * pilots[:, lag:], axis=(1, 2))
        products = products * phasors(-lag * (drift + slope * PILOT_BINS))
        common = np.angle(products.sum(axis=1, keepdims=True))
        drift += common / lag
        if lag > 2:
            weights = (
                np.abs(products) / (np.abs(products).sum(axis=1, keepdims=True) + 1e-37) + 1e-9
            )
            angles = np.angle(products * phasors(-common))
            centre = np.sum(weights * PILOT_BINS, axis=1, keepdims=True)
            spread = weights * (PILOT_BINS - centre)
            step = np.sum(spread * angles, axis=1, keepdims=True) / (
                np.sum(spread * PILOT_BINS, axis=1, keepdims=True) + 1
            )
            drift += (np.sum(weights * angles, axis=1, keepdims=True) - step * centre) / lag
            slope = (slope + step / lag).clip(
                -_MOST_CLOCK_ERROR * slope_per_error, _MOST_CLOCK_ERROR * slope_per_error
            )

    # What is left is common to all carriers: phase noise, and slow fading.
    times = (np.arange(count) - 0.5) / 2
    steady = (
        pilots
        * phasors(-np.arange(blocks)[:, None] * (drift + slope * PILOT_BINS)[:, None])[:, :, None]
    )
    wander = np.sum(steady.mean(axis=1, keepdims=True).conj() * steady, axis=(2, 3))
    smoothing = np.maximum(3 - np.abs(np.arange(blocks)[:, None] - times), 0).astype(np.float32)
    common = np.angle(wander @ smoothing) + drift * times

    cells = np.empty((*spectra.shape[:3], DATA_BINS.size), np.complex64)
    for target, source in DATA_RUNS:
        cells[..., target] = spectra[..., source]
    turn = (slope * times).astype(np.float32)[..., None] * DATA_BINS.astype(np.float32)
    turn += (common % (2 * np.pi)).astype(np.float32)[..., None]
    cells *= phasors(-turn)[:, None]
    return TrackedFrames(
        cells, locks.offsets + drift[:, 0] / slope_per_error, slope[:, 0] / slope_per_error
    )
