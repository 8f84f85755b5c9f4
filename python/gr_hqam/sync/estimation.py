"""From cells with scattered pilots to y and h."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples, as_float, as_samples
from gr_hqam.sync.grid import Grid, native_grid


class ChannelEstimate(NamedTuple):
    """Cells and gains with y = sum of h x + noise of variance 1, and what they showed.

    Attributes:
        y: Shaped (rx, symbols, carriers).
        h: Shaped (rx, tx, symbols, carriers).
        heard: Whether the pilots stood out from the noise. If not, all the rest is 0.
        snr: The signal's power in a cell over the noise's, as a plain ratio.
        offset: The frequency offset that was left, in cycles per sample.
        clock_error: By how much the transmitter's sample clock is faster: 1e-6 is one part per
            million.
        doppler: The largest Doppler shift within these symbols, in cycles per sample.
        delay: The middle of the echoes, in samples after the start of the FFT window.
        delay_span: From the first echo to the last, in samples.

    >>> from gr_hqam.sync import PilotComb
    >>> estimate_channel(np.zeros((1, 8, 49)), Grid(64, 16, -24, 49, [PilotComb(17)])).heard
    False
    """

    y: Samples
    h: Samples
    heard: bool
    snr: float
    offset: float
    clock_error: float
    doppler: float
    delay: float
    delay_span: float


def estimate_channel(cells: ArrayLike, grid: Grid, delay: float | None = None) -> ChannelEstimate:
    """Estimates a moving channel from its pilots, and weighs each cell by its noise.

    The pilots are interpolated in time and then in frequency, by Wiener filters that suit the
    measured Doppler, echoes and noise. A noisy antenna, carrier or symbol gets a small gain.

    Args:
        cells: Shaped (rx, symbols, carriers), with each pilot turned back to the positive real
            axis. The symbols must be a multiple of the pilots' period.
        grid: The signal's numbers.
        delay: Where the middle of the echoes is expected, in samples after the start of the FFT
            window. The default is half of the prefix.

    Returns:
        y, h and the measurements.

    >>> from gr_hqam.sync import PilotComb
    >>> grid = Grid(256, 32, -104, 208, [PilotComb(70)])
    >>> noise = np.random.default_rng(0).normal(size=(1, 40, 208, 2)) @ [1, 1j] / 200**0.5
    >>> found = estimate_channel(1j + noise, grid, delay=0)
    >>> round(10 * math.log10(found.snr))
    20
    >>> round(float(np.angle(found.h.mean(), deg=True)))
    90
    """
    native = native_grid(grid)
    given = as_samples("cells", cells)
    if not np.all(np.abs(given) < 1e15):
        raise ValueError("cells must be finite and below 1e15; sync.clean makes samples so")
    middle = grid.prefix / 2 if delay is None else as_float("delay", delay)
    y, h, found = _kernels.estimate_channel(native, given, middle)
    doppler = math.sqrt(max(found.doppler_squared, 0))
    measured = found.snr, found.offset, found.clock_error, doppler, found.delay, found.delay_span
    return ChannelEstimate(y, h, found.heard, *measured)
