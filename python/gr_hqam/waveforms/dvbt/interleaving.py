"""Where each code bit goes: the demultiplexer and the inner interleavers (clause 4.3.4).

They are all permutations within a symbol, so the kernels get them as one table.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _kernels
from gr_hqam.core.arguments import Indices
from gr_hqam.waveforms.dvbt.carriers import carriers_of
from gr_hqam.waveforms.dvbt.mode import Mode

_PUNCTURING = {
    "1/2": ("1", "1"),
    "2/3": ("10", "11"),
    "3/4": ("101", "110"),
    "5/6": ("10101", "11010"),
    "7/8": ("1000101", "1111010"),
}
_BLOCK = 126
_SHIFTS = np.array([0, 63, 105, 42, 21, 84])
# The taps of the shift register, and where each of its bits goes, from the top one down.
_REGISTERS = {
    2048: ((0, 3), (0, 7, 5, 1, 8, 2, 6, 9, 3, 4)),
    8192: ((0, 1, 4, 6), (5, 11, 3, 0, 10, 8, 6, 9, 2, 4, 1, 7)),
}


@cache
def symbol_permutation(fft_size: int) -> Indices:
    """Returns the standard's H: an even symbol's word q goes to data cell H[q]."""
    taps, targets = _REGISTERS[fft_size]
    width, mask = len(targets), sum(1 << tap for tap in taps)
    states = [0, 0, 1]
    while len(states) < fft_size:
        states.append(states[-1] >> 1 | (states[-1] & mask).bit_count() % 2 << width - 1)
    candidates: Indices = np.arange(fft_size) % 2 << width
    registers = np.array(states)
    for bit, target in enumerate(reversed(targets)):
        candidates |= (registers >> bit & 1) << target
    return candidates[candidates < carriers_of(fft_size).data.shape[1]]


def bit_places(mode: Mode, layer: str) -> NDArray[np.int32]:
    """Returns carrier x bits in a cell + bit of the label, for each code bit of four symbols."""
    permutation = symbol_permutation(mode.fft_size)
    group = mode.cell_bits[layer]
    word, bit = np.divmod(np.arange(permutation.size * group), group)
    label_bit = bit // (group // 2) + 2 * (bit % (group // 2)) + 2 * (layer == "refinement")
    word = word // _BLOCK * _BLOCK + (word - _SHIFTS[label_bit]) % _BLOCK
    cells = permutation[word], np.argsort(permutation)[word]
    carriers = [data[cells[t % 2]] for t, data in enumerate(carriers_of(mode.fft_size).data)]
    places = np.array(carriers) * sum(mode.cell_bits.values()) + label_bit
    return np.asarray(places, np.int32)


@lru_cache(4)
def cell_layout(mode: Mode) -> _kernels.CellLayout:
    """Returns the mode as the inner encoder and decoder take it."""
    streams = [
        _kernels.StreamLayout(_PUNCTURING[rate], bit_places(mode, layer))
        for layer, rate in mode.code_rates.items()
    ]
    return _kernels.CellLayout(mode.constellation, carriers_of(mode.fft_size).count, streams)
