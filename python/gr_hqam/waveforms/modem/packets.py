"""From a frame's symbols to its header and its packets, in either waveform."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Bytes, Llrs, Samples
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.waveforms.modem.framing import Header, read_packed_packet, read_packet
from gr_hqam.waveforms.modem.heard import HeardFrame, Payloads, Reading
from gr_hqam.waveforms.modem.mode import DATA_BINS, Mode

QPSK = Constellation(4)
"""The header's points."""

_PLOTTED = 8 * DATA_BINS.size
_NO_PRIORS: Llrs = np.empty(0, np.float32)
_NO_SYMBOLS: Samples = np.empty(0, np.complex64)
_CERTAIN = np.float32(1e4)


def points_of(constellation: Constellation, coded: Sequence[Bytes]) -> Samples:
    """The points that carry each layer's code bits."""
    count = coded[0].size // constellation.base_bits
    refinement = coded[1] if len(coded) > 1 else coded[0][:0]
    labels = _kernels.merge_layers(constellation, coded[0], refinement, False, count)
    return _kernels.modulate(constellation, labels)


def decoded_header_bits(code: Code, z: Samples, w: Samples) -> Bytes:
    """The bits in a header's symbols `z`, whose weights are `w`."""
    llrs = _kernels.demap(QPSK, z, w, "maxlog", _NO_PRIORS, 1)
    # Checking the arguments of `decode` would take as long as decoding so few bits.
    return code._decode(llrs.ravel(), "viterbi", 1, False)


class Undecoded(NamedTuple):
    """A frame whose header is in, with the symbols z and the weights w of its packets."""

    start: int
    facts: _kernels.FrameFacts
    header: Header
    z: Samples
    w: Samples


class Batch:
    """Frames of one mode, whose packets are decoded together.

    A frame is demapped as it is added, while its symbols are still in the cache.
    """

    def __init__(self, mode: Mode, reading: Reading) -> None:
        self._mode, self._layout, self._reading = mode, mode.frame, reading
        self._frames: list[Undecoded] = []
        # They fill the lanes of a vector, and more would only crowd the cache.
        self._most = 16 if _kernels.simd_target() == "AVX3" else 8
        self._llrs = [
            np.empty((self._most, self._layout.cells * width), np.float32)
            for width in (mode.base_bits, self._layout.constellation.bits - mode.base_bits)
        ]
        # Unrotated, the base bits only tell the quadrant, which is seldom in doubt by then.
        self._tries_again = bool(reading.iterations and self._layout.ssd)

    def takes(self, frame: Undecoded) -> bool:
        mode = frame.header.mode
        return len(self._frames) < self._most and (mode is self._mode or mode == self._mode)

    def add(self, frame: Undecoded) -> None:
        points = self._layout.constellation
        llrs = _kernels.demap(points, frame.z, frame.w, "maxlog", _NO_PRIORS, 1)
        row, (base, refinement) = len(self._frames), self._llrs
        _kernels.split_llrs_into(points, llrs, base[row], refinement[row])
        if not self._tries_again:
            plotted = frame.z[:_PLOTTED].copy() if self._reading.with_symbols else _NO_SYMBOLS
            frame = Undecoded(frame.start, frame.facts, frame.header, plotted, _NO_SYMBOLS)
        self._frames.append(frame)

    def decode(self) -> list[HeardFrame]:
        """It may run on any thread."""
        frames = self._frames
        payloads: list[Payloads] = [{} for _ in frames]
        base_bits: dict[int, Bytes] = {}
        for number, (layer, code) in enumerate(self._layout.codes.items()):
            wanted = [k for k, frame in enumerate(frames) if frame.header.slots[number].length]
            if layer not in self._reading.layers or not wanted:
                continue
            llrs = self._llrs[number][: len(frames)]
            rows = code.decode(llrs if len(wanted) == len(frames) else llrs[wanted])
            for k, bits, data in zip(wanted, rows, np.packbits(rows, axis=1), strict=True):
                found = payloads[k]
                found[layer] = read_packed_packet(data, frames[k].header.slots[number], layer)
                if layer == "base":
                    base_bits[k] = bits
                elif found[layer] is None and found.get("base") and self._tries_again:
                    found[layer] = _refinement_given(frames[k], base_bits[k])
        return [self._heard(*pair) for pair in zip(frames, payloads, strict=True)]

    def _heard(self, frame: Undecoded, payloads: Payloads) -> HeardFrame:
        facts = frame.facts
        return HeardFrame(
            frame.start,
            frame.header,
            payloads,
            10 * math.log10(max(facts.snr, 1e-3)),
            facts.offset,
            facts.measurement.clock_error,
            facts.clipped,
            frame.z[:_PLOTTED].copy() if self._reading.with_symbols else None,
            facts.mirrored,
        )


def _refinement_given(frame: Undecoded, base: Bytes) -> bytes | None:
    """A second try at the refinement packet, now that the base packet's bits are known."""
    layout = frame.header.mode.frame
    points = layout.constellation
    priors = np.zeros((layout.cells, points.bits), np.float32)
    known = layout.codes["base"].encode(base).reshape(layout.cells, -1)
    priors[:, : known.shape[1]] = np.where(known, _CERTAIN, -_CERTAIN)
    llrs = _kernels.demap(points, frame.z, frame.w, "maxlog", priors, 1)
    bits = layout.codes["refinement"].decode(_kernels.split_llrs(points, llrs)[1])
    return read_packet(bits, frame.header.slots[LAYERS.index("refinement")], "refinement")
