"""Waveform 2: the header and the packets in a frame with scattered pilots."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Bytes, Llrs, Samples
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.waveforms.frames import MODEM, NUMBERS, frame_format
from gr_hqam.waveforms.modem.framing import (
    HEADER_SIZES,
    Header,
    UnknownVersion,
    header_bits,
    read_header,
    read_packet,
)
from gr_hqam.waveforms.modem.heard import HeardFrame, Job, Payloads, Reading
from gr_hqam.waveforms.modem.mode import DATA_BINS, HEADER_SYMBOLS, Mode, format_of

_PLOTTED = 8 * DATA_BINS.size
_NO_PRIORS: Llrs = np.empty(0, np.float32)
_CERTAIN = np.float32(1e4)


@cache
def _header_coding() -> tuple[Constellation, Code]:
    sizes = 8 * HEADER_SIZES[2], 2 * HEADER_SYMBOLS * DATA_BINS.size
    return Constellation(4), Code("133,171", *sizes, interleaver_seed=0)


@lru_cache(maxsize=8)
def _cells(tx: int, prefix: int, symbols: int) -> _kernels.ModemCells:
    return _kernels.ModemCells(frame_format(MODEM, tx, prefix, symbols))


def _shape(shape: _kernels.FrameFormat) -> tuple[int, int, int]:
    return shape.tx, shape.prefix, shape.symbols


def _points(constellation: Constellation, coded: Sequence[Bytes], frames: int) -> Samples:
    count = coded[0].size // constellation.base_bits
    refinement = coded[1] if len(coded) > 1 else coded[0][:0]
    labels = _kernels.merge_layers(constellation, coded[0], refinement, False, count)
    return _kernels.modulate(constellation, labels).reshape(frames, -1)


class Sender:
    """Numbers the frames of one mode, and makes their samples."""

    def __init__(self, mode: Mode, level: float) -> None:
        self._frame, self._cells = mode.frame, _cells(*_shape(format_of(mode)))
        self._writer = _kernels.FrameWriter(format_of(mode), level)
        self._number = 0

    def samples_of(self, headers: Sequence[Header], bits: Mapping[str, Bytes]) -> Samples:
        """The frames with these headers and each layer's `bits`, a row for each antenna."""
        frame, count = self._frame, len(headers)
        qpsk, code = _header_coding()
        leads = _points(qpsk, [code.encode([header_bits(header) for header in headers])], count)
        coded = [code.encode(bits[layer]) for layer, code in frame.codes.items()]
        pairs = zip(leads, _points(frame.constellation, coded, count), strict=True)
        items = np.hstack([self._cells.place(*pair, bool(frame.ssd)) for pair in pairs])
        first, self._number = self._number, (self._number + count) % NUMBERS
        return self._writer.write(first, items)


class _Waiting(NamedTuple):
    """A frame whose header is in, with the symbols z and the weights w of its packets."""

    facts: _kernels.FrameFacts
    header: Header
    z: Samples
    w: Samples


class Listener:
    """Reads the header of each frame that the frame reader gives."""

    def __init__(self, reading: Reading, origin: int) -> None:
        self._reading, self._origin = reading, origin
        self._waiting: list[_Waiting] = []

    def add(self, facts: _kernels.FrameFacts, z: Samples, w: Samples) -> None:
        """Takes a frame's symbols `z` and their weights `w`."""
        shape, (qpsk, code) = _shape(facts.format), _header_coding()
        cells = _cells(*shape)
        llrs = _kernels.demap(
            qpsk, cells.pick_header(z), cells.pick_header(w), "maxlog", _NO_PRIORS, 1
        )
        bits = code.decode(llrs.ravel())
        try:
            header = read_header(bits)
            if _shape(format_of(header.mode)) != shape:
                raise ValueError("the header is that of another frame")
        except ValueError as error:
            self._reading.later_versions += isinstance(error, UnknownVersion)
            self._reading.bad_headers += 1
            self._reading.lost_since_header += 1
            return
        self._reading.lost_since_header = 0
        frame = header.mode.frame
        points = (cells.pick_points(values, bool(frame.ssd), frame.cells) for values in (z, w))
        self._waiting.append(_Waiting(facts, header, *points))

    def jobs(self) -> Iterator[Job]:
        """The work for the frames that were added."""
        waiting, self._waiting = self._waiting, []
        for _, batch in itertools.groupby(waiting, lambda frame: frame.header.mode):
            yield partial(self._decode, list(batch))

    def _decode(self, batch: list[_Waiting]) -> list[HeardFrame]:
        llrs = [_layer_llrs(frame, _NO_PRIORS) for frame in batch]
        payloads: list[Payloads] = [{} for _ in batch]
        bits: dict[tuple[int, str], Bytes] = {}
        for number, (layer, code) in enumerate(batch[0].header.mode.frame.codes.items()):
            wanted = [k for k, frame in enumerate(batch) if frame.header.slots[number].length]
            if layer in self._reading.layers and wanted:
                for k, row in zip(
                    wanted, code.decode([llrs[k][number] for k in wanted]), strict=True
                ):
                    payloads[k][layer] = read_packet(row, batch[k].header.slots[number], layer)
                    bits[k, layer] = row
        for k, (frame, found) in enumerate(zip(batch, payloads, strict=True)):
            # Unrotated, the base bits only tell the quadrant, which is seldom in doubt by then.
            can_help = (
                self._reading.iterations and frame.header.mode.frame.ssd and found.get("base")
            )
            if can_help and found.get("refinement", b"") is None:
                found["refinement"] = _refinement_given(frame, bits[k, "base"])
        return [self._heard(*pair) for pair in zip(batch, payloads, strict=True)]

    def _heard(self, frame: _Waiting, payloads: Payloads) -> HeardFrame:
        facts = frame.facts
        return HeardFrame(
            self._origin + round(facts.start),
            frame.header,
            payloads,
            10 * math.log10(max(facts.snr, 1e-3)),
            facts.offset,
            facts.measurement.clock_error,
            facts.clipped,
            frame.z[:_PLOTTED].copy() if self._reading.with_symbols else None,
            facts.mirrored,
        )


def _layer_llrs(frame: _Waiting, priors: Llrs) -> tuple[Llrs, Llrs]:
    points = frame.header.mode.frame.constellation
    return _kernels.split_llrs(
        points, _kernels.demap(points, frame.z, frame.w, "maxlog", priors, 1)
    )


def _refinement_given(frame: _Waiting, base: Bytes) -> bytes | None:
    """A second try at the refinement packet, now that the base packet's bits are known."""
    layout = frame.header.mode.frame
    priors = np.zeros((layout.cells, layout.constellation.bits), np.float32)
    known = layout.codes["base"].encode(base).reshape(layout.cells, -1)
    priors[:, : known.shape[1]] = np.where(known, _CERTAIN, -_CERTAIN)
    bits = layout.codes["refinement"].decode(_layer_llrs(frame, priors)[1])
    return read_packet(bits, frame.header.slots[LAYERS.index("refinement")], "refinement")
