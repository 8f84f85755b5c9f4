"""The stages of the front end that work on samples. Those are shaped (time,) or (rx, time)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples, as_float, as_int, as_int_at_least, as_samples
from gr_hqam.sync.grid import Grid, native_grid


class Repeat(NamedTuple):
    """A place where a stretch of samples is followed by its copy.

    Attributes:
        position: The first sample of the stretch, to within 16.
        offset: The frequency offset in cycles per sample, modulo 1 / lag.
        correlation: The signal's share of the power there, at the best antenna.

    >>> Repeat(position=1024, offset=0.001, correlation=0.9).position
    1024
    """

    position: int
    offset: float
    correlation: float


def antenna_rows(samples: ArrayLike, rx: int | None = None) -> Samples:
    """Returns samples with a row for each antenna, and checks that there are `rx` rows."""
    rows: Samples = np.atleast_2d(as_samples("samples", samples))
    if rows.ndim != 2 or len(rows) != (rx or len(rows)) or len(rows) == 0:
        wanted = f"{rx} rows" if rx else "a row for each antenna"
        raise ValueError(f"samples must have {wanted} (got shape {rows.shape})")
    return rows


def clean(samples: ArrayLike, fft_size: int, notches: bool = True) -> Samples:
    """Takes out what is not the OFDM signal: NaN, DC, steady tones, neighbours and impulses.

    A clean signal passes unchanged. It must fill more than half of the sampled band.

    Args:
        samples: One antenna's samples, or a row for each.
        fft_size: The signal's FFT size, a multiple of 16.
        notches: Whether tones and neighbours are cut out. Turn it off for a signal that has
            spectral lines of its own.

    Returns:
        As many samples, in the same shape and at the same times.

    >>> signal = np.random.default_rng(0).normal(size=(40000, 2)) @ [1, 1j]
    >>> left = clean(signal + 5 * np.exp(0.7j * np.arange(40000)), 256) - signal
    >>> bool(np.mean(abs(left[2000:-2000]) ** 2) < 0.05)  # The tone's power was 25.
    True
    """
    size = as_int("fft_size", fft_size)
    rows = [_kernels.clean(row, size, bool(notches)) for row in antenna_rows(samples)]
    return np.array(rows).reshape(np.shape(samples))


def find_repeats(samples: ArrayLike, lag: int, threshold: float = 0.33) -> list[Repeat]:
    """Finds symbols whose two halves are the same, by the method of Schmidl and Cox (1997).

    Args:
        samples: Clean samples. Three halves must follow a place for it to be reported.
        lag: The length of a half, a multiple of 16.
        threshold: The least correlation. With a lag of 128, noise passes the default at one place
            in a million.

    Returns:
        The best place on each such symbol.

    >>> samples = np.random.default_rng(0).normal(size=(4000, 2)) @ [1, 1j]
    >>> samples[1152:1280] = samples[1024:1152]
    >>> [repeat.position for repeat in find_repeats(samples, lag=128)]
    [1024]
    """
    half = as_int("lag", lag)
    found = _kernels.find_repeats(
        antenna_rows(samples), half, 2 * half, as_float("threshold", threshold)
    )
    return [Repeat(repeat.position, repeat.offset, repeat.correlation) for repeat in found]


def prefix_offset(samples: ArrayLike, grid: Grid, guess: float = 0) -> float:
    """Measures the frequency offset on the cyclic prefixes of all the whole symbols.

    Args:
        samples: They start with a symbol's prefix.
        grid: The signal's numbers.
        guess: The result is the possible value within half a carrier of this.

    Returns:
        The offset in cycles per sample.

    >>> from gr_hqam.sync import PilotComb
    >>> grid = Grid(64, 16, -24, 49, [PilotComb(17)])
    >>> round(prefix_offset(np.exp(2j * np.pi * 0.003 * np.arange(800)), grid), 6)
    0.003
    """
    native_grid(grid)
    return _kernels.prefix_offset(
        antenna_rows(samples), grid.fft_size, grid.prefix, as_float("guess", guess)
    )


def read_symbols(
    samples: ArrayLike,
    grid: Grid,
    window: int,
    symbols: int,
    offset: float = 0,
    mirrored: bool = False,
) -> Samples:
    """Takes out a frequency offset, and transforms consecutive symbols into their cells.

    Args:
        samples: Clean samples.
        grid: The signal's numbers.
        window: The sample at which the first symbol's FFT starts, best in the middle of its prefix.
        symbols: How many symbols to read.
        offset: The frequency offset in cycles per sample, as the samples show it.
        mirrored: Whether I and Q are swapped.

    Returns:
        The cells, shaped (rx, symbols, carriers). White noise keeps its variance.

    >>> from gr_hqam.sync import PilotComb
    >>> grid = Grid(64, 16, -24, 49, [PilotComb(17)])
    >>> cells = read_symbols(np.exp(2j * np.pi * 5 / 64 * np.arange(160)), grid, 8, 2)
    >>> cells.shape, int(abs(cells[0, 0]).argmax()) + grid.lowest_bin
    ((1, 2, 49), 5)
    """
    native_grid(grid)
    return _kernels.read_symbols(
        antenna_rows(samples),
        grid.fft_size,
        as_int_at_least("window", window, 0),
        grid.fft_size + grid.prefix,
        as_int_at_least("symbols", symbols, 0),
        grid.lowest_bin,
        grid.carriers,
        as_float("offset", offset),
        bool(mirrored),
    )
