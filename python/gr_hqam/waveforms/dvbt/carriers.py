"""Which carriers hold pilots, signalling and data (EN 300 744, clauses 4.4 to 4.6)."""

from functools import cache

import numpy as np

from gr_hqam.core.arguments import Floats, Indices, Samples

PILOT_AMPLITUDE = 4 / 3
PERIOD = 4
"""The symbols after which the scattered pilots come round again."""

# Both lists repeat every 1704 carriers.
_REPEAT = 1704
_CONTINUAL = (
    "0 48 54 87 141 156 192 201 255 279 282 333 432 450 483 525 531 618 636 714 759 765 780 804 "
    "873 888 918 939 942 969 984 1050 1101 1107 1110 1137 1140 1146 1206 1269 1323 1377 1491 1683"
)
_TPS = "34 50 209 346 413 569 595 688 790 901 1073 1219 1262 1286 1469 1594 1687"


class Carriers:
    """The carriers of one FFT size, numbered from the lowest frequency."""

    def __init__(self, fft_size: int) -> None:
        self.count = fft_size // 2048 * _REPEAT + 1
        self.continual = self._repeated(_CONTINUAL)
        self.tps = self._repeated(_TPS)
        self.signs = _reference_signs(self.count)
        self.continual_bins = self.continual - self.count // 2
        pilots = [np.union1d(self.continual, np.r_[3 * t : self.count : 12]) for t in range(PERIOD)]
        self.data = np.array(
            [np.setdiff1d(np.arange(self.count), np.r_[taken, self.tps]) for taken in pilots]
        )
        self.power = self.count + (PILOT_AMPLITUDE**2 - 1) * pilots[0].size
        """Of a whole symbol, where a data cell has 1."""

    def write_pilots(self, cells: Samples, tps_signs: Floats) -> None:
        """Completes a frame's cells. `tps_signs` has one for each symbol."""
        for t in range(PERIOD):
            cells[t::PERIOD, 3 * t :: 12] = PILOT_AMPLITUDE * self.signs[3 * t :: 12]
        cells[:, self.continual] = PILOT_AMPLITUDE * self.signs[self.continual]
        cells[:, self.tps] = np.outer(tps_signs, self.signs[self.tps])

    def turn_pilots_back(self, cells: Samples) -> None:
        """Takes the signs off the scattered pilots of symbols that start with a period."""
        for t in range(PERIOD):
            cells[t::PERIOD, 3 * t :: 12] *= self.signs[3 * t :: 12]

    def _repeated(self, places: str) -> Indices:
        every = np.add.outer(np.r_[: self.count : _REPEAT], np.array(places.split(), int)).ravel()
        inside: Indices = every[every < self.count]
        return inside


@cache
def carriers_of(fft_size: int) -> Carriers:
    """Returns the carriers of a 2K or 8K symbol."""
    return Carriers(fft_size)


def _reference_signs(count: int) -> Floats:
    bits = [1] * 11
    while len(bits) < count:
        bits.append(bits[-9] ^ bits[-11])
    return np.array([1 - 2 * bit for bit in bits], np.float32)
