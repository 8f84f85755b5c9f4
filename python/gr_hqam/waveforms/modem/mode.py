"""The waveform's numbers, and the modes that it can be sent in."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Indices, Samples, as_choice, as_float, as_int
from gr_hqam.diversity.antennas import checked_tx
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.ofdm import Frame
from gr_hqam.ofdm.frame import quarter_turns
from gr_hqam.waveforms.frames import MODEM, checked_prefix, frame_format

VERSION = 2
WAVEFORMS = (1, 2)

FFT_SIZE = 256
PREFIX = 32
SYMBOL = FFT_SIZE + PREFIX

USED_BINS = np.r_[-104:0, 1:105]
# Waveform 1's are odd and even in turn, so that they do not look like the preamble.
PILOT_BINS = np.r_[-98:0:13, 7:105:13]
DATA_BINS = np.setdiff1d(USED_BINS, PILOT_BINS)


def _runs(bins: Indices) -> list[tuple[slice, slice]]:
    edges = [0, *(np.flatnonzero(np.diff(bins) > 1) + 1), bins.size]
    return [
        (slice(first, end), slice(bins[first] % FFT_SIZE, bins[end - 1] % FFT_SIZE + 1))
        for first, end in itertools.pairwise(edges)
    ]


DATA_RUNS = _runs(DATA_BINS)
"""Stretches of data carriers, and their places in the FFT. Slices copy faster than an index."""

# A frame of waveform 1 is the preamble, two training symbols, the header and the data.
HEADER_SYMBOLS = 4
LEAD_SYMBOLS = 1 + 2 + HEADER_SYMBOLS
MAX_SYMBOLS = 254
CRC_BYTES = 4

# A code's place here is its number in the header, so new ones go at the end.
CODES = (
    *(
        f"{name}{rate}"
        for name in ("133,171", "5,7")
        for rate in ("", "@2/3", "@3/4", "@5/6", "@7/8")
    ),
    "turbo",
    "turbo@1/3",
)


PILOTS = quarter_turns(2 * PILOT_BINS.size, stream=3).reshape(-1, 2)
"""Each pilot carrier's two symbols, which it sends in every Alamouti block."""

PREAMBLES = quarter_turns(2 * USED_BINS.size, stream=4).reshape(2, -1) * (USED_BINS % 2 == 0)
"""For each antenna. Only even carriers are on, so the symbol's two halves are the same."""


def pilot_cells() -> Samples:
    """(antenna, slot, carrier)"""
    return _kernels.alamouti_encode(PILOTS).reshape(2, -1, 2).transpose(0, 2, 1)


@dataclass(frozen=True)
class Mode:
    """How the modem sends. Each frame's header tells the receiver all of it.

    Args:
        order, alpha, angle, base_bits: Those of the `Constellation`. Signal space diversity is on
            if `angle` is not 0.
        code: The base layer's code: "133,171" or "5,7", with "@2/3" to "@7/8" for a higher rate,
            or "turbo" or "turbo@1/3".
        refinement_code: The refinement layer's, by default the same.
        tx: The number of transmit antennas: 1, or 2 for Alamouti's code.
        symbols: The data in a frame, in OFDM symbols: an even number, 2 to 254. Waveform 2 wastes
            no cells with 6, 16, 26 and so on.
        prefix: The cyclic prefix: 32, 48, 64 or 80 samples. It must cover the echoes.
        waveform: 2, or 1 for a receiver with gr-hqam 0.1. That needs a channel that holds still
            for a frame, and has a prefix of 32.

    >>> mode = Mode(alpha=2, code="133,171")
    >>> mode.capacities, mode.frame_samples
    ({'base': 1339, 'refinement': 1339}, 18480)
    """

    order: int = 16
    alpha: float = 2.0
    angle: float = 0.0
    base_bits: int = 2
    code: str = "133,171"
    refinement_code: str | None = None
    tx: int = 1
    symbols: int = 56
    prefix: int = PREFIX
    waveform: int = VERSION

    def __post_init__(self) -> None:
        settled = {
            # The header carries these in single precision, and both ends must use the same points.
            "alpha": _single(as_float("alpha", self.alpha)),
            "angle": _single(as_float("angle", self.angle)),
            "code": _known_code("code", self.code),
            "refinement_code": _known_code("refinement_code", self.refinement_code or self.code),
            "tx": checked_tx(self.tx),
            "prefix": checked_prefix(self.prefix),
            **{
                name: as_int(name, getattr(self, name))
                for name in ("order", "base_bits", "symbols", "waveform")
            },
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        if self.waveform not in WAVEFORMS:
            raise ValueError(f"waveform must be 1 or 2 (got {self.waveform})")
        if self.waveform == 1 and self.prefix != PREFIX:
            raise ValueError(f"prefix must be {PREFIX} in waveform 1 (got {self.prefix})")
        if not 2 <= self.symbols <= MAX_SYMBOLS or self.symbols % 2:
            raise ValueError(f"symbols must be even, 2 to {MAX_SYMBOLS} (got {self.symbols})")
        if not 1e-3 <= self.alpha <= 1e3:
            raise ValueError(
                f"alpha must be between 0.001 and 1000 on the air (got {self.alpha:g})"
            )
        if min(self.capacities.values()) < 1:
            raise ValueError(f"symbols must leave room for data in this mode (got {self.symbols})")

    @property
    def frame(self) -> Frame:
        """The constellation and the codes of a frame's data cells."""
        return _frame(self)

    @property
    def capacities(self) -> dict[str, int]:
        """The most bytes in each layer's packet."""
        return {layer: bits // 8 - CRC_BYTES for layer, bits in self.frame.data_bits.items()}

    @property
    def frame_samples(self) -> int:
        """The samples in one frame."""
        if self.waveform == 1:
            return (LEAD_SYMBOLS + self.symbols) * SYMBOL
        return format_of(self).samples


@lru_cache(maxsize=8)
def format_of(mode: Mode) -> _kernels.FrameFormat:
    """The shortest frame of waveform 2 that holds the header and the data."""
    period = _kernels.pilot_period(mode.tx, mode.prefix)
    periods = max(-(-(HEADER_SYMBOLS + mode.symbols) // period), 2)
    return frame_format(MODEM, mode.tx, mode.prefix, periods * period)


@lru_cache(maxsize=8)
def _frame(mode: Mode) -> Frame:
    constellation = Constellation(mode.order, mode.alpha, mode.angle, mode.base_bits)
    codes = {"base": mode.code, "refinement": mode.refinement_code or mode.code}
    return Frame(constellation, codes, DATA_BINS.size, mode.symbols, mode.tx)


def _single(value: float) -> float:
    """The shortest decimal that is the same float32."""
    return float(str(np.float32(value))) if abs(value) < 1e38 else math.nan


def _known_code(name: str, code: str) -> str:
    return as_choice(name, str(code).replace(" ", "").removesuffix("@1/2"), CODES)
