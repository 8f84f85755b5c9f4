"""Transmission parameter signalling (TPS): the 67 bits in which a frame announces the mode."""

from functools import cache
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_hqam.core.arguments import Floats
from gr_hqam.waveforms.dvbt.mode import ALPHAS, CODE_RATES, FFT_SIZES, GUARDS, ORDERS, Mode

BITS = 67
_PARITY_BITS, _GENERATOR = 14, 0x4377
_SYNC_WORDS = (0b0011010111101110, 0b1100101000010001)
_WITHOUT_CELL_ID, _WITH_CELL_ID = 23, 31


class _Fields(NamedTuple):
    sync: int
    length: int
    frame: int
    order: int
    in_depth: int
    hierarchy: int
    code_rate: int
    refinement_code_rate: int
    guard: int
    fft: int
    cell_id_byte: int
    reserved: int


_WIDTHS = _Fields(16, 6, 2, 2, 1, 2, 3, 3, 2, 2, 8, 6)


class Signalling(NamedTuple):
    """What one frame said."""

    frame: int
    """Its number in the superframe, 0 to 3."""
    mode: Mode | None
    """That of the next superframe, or None if it is one of DVB-H's or a reserved one."""
    cell_id_byte: int | None
    """The high byte in even frames, and the low byte in odd ones."""
    corrected_bits: int


def encode(mode: Mode, frame: int, cell_id: int | None) -> str:
    """Returns the bits s1 to s67 of frame number `frame`, as 0s and 1s."""
    fields = _Fields(
        sync=_SYNC_WORDS[frame % 2],
        length=_WITHOUT_CELL_ID if cell_id is None else _WITH_CELL_ID,
        frame=frame,
        order=ORDERS.index(mode.order),
        in_depth=0,
        hierarchy=(None, *ALPHAS).index(mode.alpha),
        code_rate=CODE_RATES.index(mode.code_rate),
        refinement_code_rate=CODE_RATES.index(mode.refinement_code_rate or CODE_RATES[0]),
        guard=GUARDS.index(mode.guard),
        fft=list(FFT_SIZES).index(mode.fft),
        cell_id_byte=(cell_id or 0).to_bytes(2, "big")[frame % 2],
        reserved=0,
    )
    message = "".join(f"{value:0{width}b}" for value, width in zip(fields, _WIDTHS, strict=True))
    return f"{message}{_remainder(int(message, 2) << _PARITY_BITS):0{_PARITY_BITS}b}"


def signs_of(bits: str) -> Floats:
    """Returns the sign of the TPS cells in each of a frame's symbols. A 1 flips it."""
    return np.cumprod([1, *(1 - 2 * int(bit) for bit in bits)]).astype(np.float32)


def decode(flips: NDArray[np.bool_]) -> Signalling | None:
    """Reads a frame's 67 bits, of which two may be wrong. Returns None if they are not TPS."""
    word = int.from_bytes(np.packbits(flips).tobytes(), "big") >> -BITS % 8
    errors = _error_patterns().get(_remainder(word))
    if errors is None:
        return None
    ends = zip(accumulate(_WIDTHS), _WIDTHS, strict=True)
    fields = _Fields(*(((word ^ errors) >> BITS - end) % (1 << width) for end, width in ends))
    if fields.sync != _SYNC_WORDS[fields.frame % 2]:
        return None
    cell_id_byte = fields.cell_id_byte if fields.length >= _WITH_CELL_ID else None
    return Signalling(fields.frame, _mode_of(fields), cell_id_byte, errors.bit_count())


def _mode_of(fields: _Fields) -> Mode | None:
    if fields.in_depth:
        return None
    try:
        return Mode(
            list(FFT_SIZES)[fields.fft],
            ORDERS[fields.order],
            (None, *ALPHAS)[fields.hierarchy],
            CODE_RATES[fields.code_rate],
            # Without a hierarchy, some transmitters leave any value in this field.
            CODE_RATES[fields.refinement_code_rate] if fields.hierarchy else None,
            GUARDS[fields.guard],
        )
    except (IndexError, ValueError):
        return None


def _remainder(word: int) -> int:
    while (excess := word.bit_length() - _PARITY_BITS) > 0:
        word ^= _GENERATOR << excess - 1
    return word


@cache
def _error_patterns() -> dict[int, int]:
    """By their syndromes, all that the BCH code corrects."""
    singles = [(0, 0), *((_remainder(1 << bit), 1 << bit) for bit in range(BITS))]
    return {0: 0} | {a[0] ^ b[0]: a[1] | b[1] for a, b in combinations(singles, 2)}
