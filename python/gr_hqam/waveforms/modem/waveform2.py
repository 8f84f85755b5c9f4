"""Waveform 2: the header and the packets in a frame with scattered pilots."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

import numpy as np

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Bytes, Samples
from gr_hqam.waveforms.frames import MODEM, NUMBERS, frame_format
from gr_hqam.waveforms.modem.framing import HEADER_SIZES, Header, header_bits, read_header
from gr_hqam.waveforms.modem.heard import Reading
from gr_hqam.waveforms.modem.mode import DATA_BINS, HEADER_SYMBOLS, Mode, format_of
from gr_hqam.waveforms.modem.packets import QPSK, Undecoded, decoded_header_bits, points_of


@cache
def _header_code() -> Code:
    sizes = 8 * HEADER_SIZES[2], 2 * HEADER_SYMBOLS * DATA_BINS.size
    return Code("133,171", *sizes, interleaver_seed=0)


@lru_cache(maxsize=8)
def _cells(tx: int, prefix: int, symbols: int) -> _kernels.ModemCells:
    return _kernels.ModemCells(frame_format(MODEM, tx, prefix, symbols))


def _shape(shape: _kernels.FrameFormat) -> tuple[int, int, int]:
    return shape.tx, shape.prefix, shape.symbols


@lru_cache(maxsize=8)
def _layout_of(mode: Mode) -> tuple[tuple[int, int, int], bool, int]:
    """The shape of its frames, whether it has SSD, and the number of its points."""
    return _shape(format_of(mode)), bool(mode.frame.ssd), mode.frame.cells


class Sender:
    """Numbers the frames of one mode, and makes their samples."""

    def __init__(self, mode: Mode, level: float) -> None:
        self._frame, self._cells = mode.frame, _cells(*_shape(format_of(mode)))
        self._writer = _kernels.FrameWriter(format_of(mode), level)
        self._number = 0

    def samples_of(self, headers: Sequence[Header], bits: Mapping[str, Bytes]) -> Samples:
        """The frames with these headers and each layer's `bits`, a row for each antenna."""
        frame, count = self._frame, len(headers)
        leads = points_of(QPSK, [_header_code().encode([header_bits(one) for one in headers])])
        coded = [code.encode(bits[layer]) for layer, code in frame.codes.items()]
        points = points_of(frame.constellation, coded)
        pairs = zip(leads.reshape(count, -1), points.reshape(count, -1), strict=True)
        items = np.hstack([self._cells.place(*pair, bool(frame.ssd)) for pair in pairs])
        first, self._number = self._number, (self._number + count) % NUMBERS
        return self._writer.write(first, items)


class Listener:
    """Reads the header of each frame that the frame reader gives."""

    def __init__(self, reading: Reading, origin: int) -> None:
        self._reading, self._origin = reading, origin

    def read(self, facts: _kernels.FrameFacts, z: Samples, w: Samples) -> Undecoded | None:
        """The frame with the symbols `z` and the weights `w`, or None if its header is lost."""
        announced = _shape(facts.format)
        cells = _cells(*announced)
        bits = decoded_header_bits(_header_code(), cells.pick_header(z), cells.pick_header(w))
        try:
            header = read_header(bits)
            shape, with_ssd, count = _layout_of(header.mode)
            if shape != announced:
                raise ValueError("the header is that of another frame")
        except ValueError as error:
            self._reading.count_bad_header(error)
            self._reading.lost_since_header += 1
            return None
        self._reading.lost_since_header = 0
        z, w = cells.pick_points(z, with_ssd, count), cells.pick_points(w, with_ssd, count)
        return Undecoded(self._origin + round(facts.start), facts, header, z, w)
