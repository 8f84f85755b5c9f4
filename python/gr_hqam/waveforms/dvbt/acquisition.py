"""Finds a signal of which nothing is known: its symbols, then its carriers, then its frames."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples
from gr_hqam.waveforms.dvbt import tps
from gr_hqam.waveforms.dvbt.lock import Lock
from gr_hqam.waveforms.dvbt.mode import FFT_SIZES, FRAME_SYMBOLS, GUARDS

SEARCH_SAMPLES = 18 * 8192
TPS_SYMBOLS = 2 * FRAME_SYMBOLS + 1
"""So many symbols hold a whole frame, wherever they start."""

_GRIDS = [(size, int(size * Fraction(guard))) for size in FFT_SIZES.values() for guard in GUARDS]
_STEP = 16
# In standard deviations. Noise passes the first once in 100,000 searches.
_LEAST_PREFIX_SCORE, _LEAST_PILOT_SCORE = 4.3, 5.0
# By how much the continual pilots must be steadier than the other cells. Under a tone all are.
_LEAST_STEADINESS = 0.1


class Prefixes(NamedTuple):
    """The best match of the guard intervals with the ends of their symbols."""

    score: float
    lock: Lock
    """Its start counts from the first sample. Its offset is within half a carrier of 0."""


def find_prefixes(samples: Samples, grids: Iterable[tuple[int, int]] = _GRIDS) -> Prefixes | None:
    """Tries each FFT size and guard of `grids` on `SEARCH_SAMPLES` finite samples."""
    peak = np.abs(samples.view(np.float32)).max(initial=0)
    if not peak > 1e-30:
        return None
    scaled = samples * np.float32(1 / peak)
    products: dict[int, Samples] = {}
    found = []
    for fft_size, guard in grids:
        if fft_size not in products:
            each = scaled[:-fft_size].conj() * scaled[fft_size:]
            products[fft_size] = np.einsum("ij->i", each.reshape(-1, _STEP))
        found.append(_fold(products[fft_size], fft_size, guard))
    best = max(found, key=lambda prefixes: prefixes.score)
    return best if best.score > _LEAST_PREFIX_SCORE else None


def _fold(products: Samples, fft_size: int, guard: int) -> Prefixes:
    length, width = (fft_size + guard) // _STEP, guard // _STEP
    rows = products[: products.size // length * length].reshape(-1, length).astype(complex)
    rows -= rows.mean(axis=1, keepdims=True)  # A tone correlates everywhere.
    folded = rows.sum(axis=0)
    running = np.cumsum(np.r_[0, folded, folded[: width - 1]])
    sums = running[width:] - running[:-width]
    best = int(np.argmax(np.abs(sums)))
    deviation = math.sqrt(np.sum(np.abs(rows) ** 2) * width / length) + 1e-300
    offset = float(np.angle(sums[best])) / (2 * math.pi * fft_size)
    return Prefixes(abs(sums[best]) / deviation, Lock(fft_size, guard, best * _STEP, offset))


def find_carriers(sampler: _kernels.SymbolSampler, lock: Lock) -> Lock | None:
    """Finds the continual pilots, and from them the whole offset, a mirror image and the clock."""
    symbols = int(SEARCH_SAMPLES / lock.period)
    cells = lock.read(sampler, 0, np.empty((symbols, lock.fft_size), np.complex64)).astype(complex)
    steadiness = np.abs(np.sum(cells[:-1].conj() * cells[1:], axis=0))
    steadiness /= np.sum(np.abs(cells) ** 2, axis=0) + 1e-300
    reach = (lock.fft_size - lock.carriers.count) // 2
    shifts = np.arange(-reach, reach + 1)
    bins = np.outer([1, -1], lock.carriers.continual_bins)
    scores = steadiness[lock.fft_size // 2 + shifts[:, None, None] + bins].mean(axis=2)
    if not scores.max() - scores.mean() > max(_LEAST_PILOT_SCORE * scores.std(), _LEAST_STEADINESS):
        return None
    shift, mirrored = divmod(int(scores.argmax()), 2)
    offset = lock.offset + (shift - reach) / lock.fft_size
    lock = replace(lock, offset=offset, mirrored=bool(mirrored))
    # The prefixes gave the timing in the middle of these symbols, which a new clock must keep.
    tuned = lock.steps(sampler, 0, symbols).retuned(search=True)
    return tuned.moved(samples=lock.place(symbols / 2) - tuned.place(symbols / 2))


def search(sampler: _kernels.SymbolSampler, position: int) -> Lock | None:
    """Looks for symbols and their pilots in the `SEARCH_SAMPLES` from `position` on."""
    found = find_prefixes(sampler.copy(position, SEARCH_SAMPLES))
    return found and find_carriers(sampler, found.lock.moved(0, position))


def holds_signal(samples: Samples) -> bool:
    """Whether `samples`, which need not be clean, begin with DVB-T at its own rate."""
    sampler = _kernels.SymbolSampler()
    sampler.push(samples)
    sampler.finish()
    return search(sampler, 0) is not None


def find_frame(sampler: _kernels.SymbolSampler, lock: Lock) -> tuple[Lock, tps.Signalling] | None:
    """Returns the lock on the first whole frame within `TPS_SYMBOLS`, and that frame's TPS."""
    steps = lock.steps(sampler, 0, TPS_SYMBOLS)
    flips = steps.flips()
    for first in range(TPS_SYMBOLS - tps.BITS):
        if signalling := tps.decode(flips[first : first + tps.BITS]):
            return steps.retuned().moved(first), signalling
    return None
