"""The numbers of an OFDM signal, and where its pilots are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _kernels
from gr_hqam.core.arguments import as_float, as_int

_LARGEST = 1 << 20


class PilotComb(NamedTuple):
    """One transmit antenna's scattered pilots.

    Pilot carrier i, for i below `carriers`, is carrier `first` + i x `spacing`. It has a pilot in
    the symbols t = `phase` + i x `advance`, modulo `period`.

    >>> PilotComb(carriers=70)  # Every twelfth cell, moving three carriers a symbol.
    PilotComb(carriers=70, first=0, spacing=3, period=4, phase=0, advance=1)
    """

    carriers: int
    first: int = 0
    spacing: int = 3
    period: int = 4
    phase: int = 0
    advance: int = 1


@dataclass(frozen=True)
class Grid:
    """The numbers of an OFDM signal.

    Args:
        fft_size: The samples in a symbol, without its cyclic prefix.
        prefix: The samples in the cyclic prefix.
        lowest_bin: The FFT bin of carrier 0, where bin 0 is at 0 Hz.
        carriers: The number of consecutive bins from there on.
        combs: The pilots of each transmit antenna. Two may differ only in `first` and `phase`.
        pilot_amplitude: A pilot's amplitude, where a data cell has mean power 1.

    >>> grid = Grid(64, 16, lowest_bin=-24, carriers=49, combs=[PilotComb(17)])
    >>> np.flatnonzero(grid.pilot_mask(4)[0, 1]).tolist()
    [3, 15, 27, 39]
    """

    fft_size: int
    prefix: int
    lowest_bin: int
    carriers: int
    combs: Sequence[PilotComb]
    pilot_amplitude: float = 1.0

    def __post_init__(self) -> None:
        if not all(isinstance(comb, PilotComb) for comb in self.combs):
            raise ValueError("combs must be a list with a PilotComb for each transmit antenna")
        object.__setattr__(self, "combs", tuple(self.combs))
        native_grid(self).check()

    def pilot_mask(self, symbols: int) -> NDArray[np.bool_]:
        """Returns whether each cell of `symbols` symbols is a pilot, as (tx, symbols, carriers)."""
        mask = np.zeros((len(self.combs), as_int("symbols", symbols), self.carriers), bool)
        for antenna, comb in zip(mask, self.combs, strict=True):
            index = np.arange(comb.carriers)
            lag = np.arange(symbols)[:, None] - comb.phase - index * comb.advance
            antenna[:, comb.first + index * comb.spacing] = lag % comb.period == 0
        return mask


def native_grid(grid: Grid) -> _kernels.Grid:
    """Returns the grid as the kernels take it."""
    if not isinstance(grid, Grid):
        raise ValueError(f"grid must be a gr_hqam.sync.Grid (got {type(grid).__name__})")
    names = ("first", "spacing", "carriers", "period", "phase", "advance")
    combs = [_kernels.PilotComb(*_small_ints(comb, names)) for comb in grid.combs]
    fft_size, prefix, lowest_bin, carriers = _small_ints(
        grid, ("fft_size", "prefix", "lowest_bin", "carriers")
    )
    amplitude = as_float("pilot_amplitude", grid.pilot_amplitude)
    return _kernels.Grid(fft_size, prefix, lowest_bin, carriers, combs, amplitude)


def _small_ints(owner: object, names: Sequence[str]) -> list[int]:
    values = [as_int(name, getattr(owner, name)) for name in names]
    for name, value in zip(names, values, strict=True):
        if abs(value) > _LARGEST:
            raise ValueError(f"{name} must be at most {_LARGEST} in size (got {value})")
    return values
