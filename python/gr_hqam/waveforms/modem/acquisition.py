"""Finds waveform 1's frames in clean samples, shaped (rx, time), and turns them into cells.

These are the first steps of the `Demodulator`, for a program that decodes the cells by itself.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from gr_hqam import _kernels, sync
from gr_hqam.core.arguments import Floats, Indices, Reals, Samples
from gr_hqam.waveforms.modem.mode import DATA_BINS, FFT_SIZE, SYMBOL

HOP = 16
_HALF = FFT_SIZE // 2

# A candidate is the best within a symbol to either side, so judging it takes earlier samples.
SEARCH_BEHIND = SYMBOL + HOP
# The most by which acquisition moves a candidate.
MOST_SHIFT = _HALF


class FrameTimings(NamedTuple):
    """The start and the frequency offset of each frame that was found."""

    windows: Indices
    """Where the FFT of the first training symbol starts."""
    offsets: Reals
    """The frequency offset, in subcarriers."""


def find_preambles(samples: Samples) -> FrameTimings:
    """Candidates, by Schmidl and Cox's repeated half. Their offsets are known modulo 2."""
    cleaned = np.pad(sync.clean(samples, FFT_SIZE), ((0, 0), (0, 2 * SYMBOL)))
    preambles = sync.find_repeats(cleaned, _HALF)
    windows = np.array([preamble.position + SYMBOL for preamble in preambles], np.int64)
    return FrameTimings(windows, np.array([FFT_SIZE * preamble.offset for preamble in preambles]))


def cut_symbols(samples: Samples, locks: FrameTimings, count: int) -> Samples:
    """(frames, rx, count, FFT_SIZE) in time, with the frequency offset taken out."""
    samples = np.ascontiguousarray(samples, np.complex64)
    spectra = np.empty((locks.windows.size, len(samples), count, FFT_SIZE), np.complex64)
    for row, window, offset in zip(spectra, *locks, strict=True):
        row[:] = _kernels.read_symbols(
            samples, FFT_SIZE, window, SYMBOL, count, 0, FFT_SIZE, offset / FFT_SIZE, False
        )
    return np.asarray(fft.ifft(spectra, norm="ortho"), np.complex64)


def phasors(angles: Reals | Floats) -> Samples:
    # Single precision is several times faster, but needs large angles reduced first.
    reduced = angles if angles.dtype == np.float32 else (angles % (2 * np.pi)).astype(np.float32)
    values = np.empty(angles.shape, np.complex64)
    values.real, values.imag = np.cos(reduced), np.sin(reduced)
    return values


def acquire(samples: Samples, candidates: FrameTimings) -> FrameTimings:
    """Keeps the candidates that have training symbols, with their true timing and offset."""
    samples = np.ascontiguousarray(samples, np.complex64)
    reader, windows, offsets = _kernels.Waveform1Reader(len(samples)), [], []
    for window, offset in zip(*candidates, strict=True):
        if timing := reader.acquire(samples, window, offset / FFT_SIZE):
            windows.append(timing[0])
            offsets.append(timing[1] * FFT_SIZE)
    return FrameTimings(np.array(windows, np.int64), np.array(offsets))


class TrackedFrames(NamedTuple):
    cells: Samples
    """(frames, rx, symbols, data carriers)"""
    offsets: Reals
    """The frequency offset, refined."""
    clock_errors: Reals


def track(samples: Samples, locks: FrameTimings, count: int) -> TrackedFrames:
    """The cells of `count` symbols from the training on, held still by their pilots."""
    samples = np.ascontiguousarray(samples, np.complex64)
    reader, frames = _kernels.Waveform1Reader(len(samples)), locks.windows.size
    cells = np.empty((frames, len(samples), count, DATA_BINS.size), np.complex64)
    offsets, clock_errors = np.empty((2, frames))
    for k, (window, offset) in enumerate(zip(*locks, strict=True)):
        cells[k], offsets[k], clock_errors[k] = reader.track(
            samples, window, offset / FFT_SIZE, count
        )
    return TrackedFrames(cells, offsets * FFT_SIZE, clock_errors)
