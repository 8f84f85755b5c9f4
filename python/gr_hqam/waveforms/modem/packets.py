"""From a frame's symbols to its header and its packets, in either waveform."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Bytes, Llrs, Samples
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.waveforms.modem.framing import Header, read_packet
from gr_hqam.waveforms.modem.heard import HeardFrame, Job, Payloads, Reading
from gr_hqam.waveforms.modem.mode import DATA_BINS

QPSK = Constellation(4)
"""The header's points."""

_PLOTTED = 8 * DATA_BINS.size
_NO_PRIORS: Llrs = np.empty(0, np.float32)
_CERTAIN = np.float32(1e4)


def points_of(constellation: Constellation, coded: Sequence[Bytes]) -> Samples:
    """The points that carry each layer's code bits."""
    count = coded[0].size // constellation.base_bits
    refinement = coded[1] if len(coded) > 1 else coded[0][:0]
    labels = _kernels.merge_layers(constellation, coded[0], refinement, False, count)
    return _kernels.modulate(constellation, labels)


def decoded_header_bits(code: Code, z: Samples, w: Samples) -> Bytes:
    """The bits in a header's symbols `z`, whose weights are `w`."""
    return code.decode(_kernels.demap(QPSK, z, w, "maxlog", _NO_PRIORS, 1).ravel())


class Undecoded(NamedTuple):
    """A frame whose header is in, with the symbols z and the weights w of its packets."""

    start: int
    facts: _kernels.FrameFacts
    header: Header
    z: Samples
    w: Samples


def decoding_jobs(frames: Sequence[Undecoded], reading: Reading) -> Iterator[Job]:
    """The work for these frames. Those of one mode go together, to fill the decoders' lanes."""
    for _, batch in itertools.groupby(frames, lambda frame: frame.header.mode):
        yield partial(_decode, list(batch), reading)


def _decode(batch: list[Undecoded], reading: Reading) -> list[HeardFrame]:
    llrs = [_layer_llrs(frame, _NO_PRIORS) for frame in batch]
    payloads: list[Payloads] = [{} for _ in batch]
    bits: dict[tuple[int, str], Bytes] = {}
    for number, (layer, code) in enumerate(batch[0].header.mode.frame.codes.items()):
        wanted = [k for k, frame in enumerate(batch) if frame.header.slots[number].length]
        if layer in reading.layers and wanted:
            for k, row in zip(wanted, code.decode([llrs[k][number] for k in wanted]), strict=True):
                payloads[k][layer] = read_packet(row, batch[k].header.slots[number], layer)
                bits[k, layer] = row
    for k, (frame, found) in enumerate(zip(batch, payloads, strict=True)):
        # Unrotated, the base bits only tell the quadrant, which is seldom in doubt by then.
        can_help = reading.iterations and frame.header.mode.frame.ssd and found.get("base")
        if can_help and found.get("refinement", b"") is None:
            found["refinement"] = _refinement_given(frame, bits[k, "base"])
    return [_heard(*pair, reading) for pair in zip(batch, payloads, strict=True)]


def _heard(frame: Undecoded, payloads: Payloads, reading: Reading) -> HeardFrame:
    facts = frame.facts
    return HeardFrame(
        frame.start,
        frame.header,
        payloads,
        10 * math.log10(max(facts.snr, 1e-3)),
        facts.offset,
        facts.measurement.clock_error,
        facts.clipped,
        frame.z[:_PLOTTED].copy() if reading.with_symbols else None,
        facts.mirrored,
    )


def _layer_llrs(frame: Undecoded, priors: Llrs) -> tuple[Llrs, Llrs]:
    points = frame.header.mode.frame.constellation
    return _kernels.split_llrs(
        points, _kernels.demap(points, frame.z, frame.w, "maxlog", priors, 1)
    )


def _refinement_given(frame: Undecoded, base: Bytes) -> bytes | None:
    """A second try at the refinement packet, now that the base packet's bits are known."""
    layout = frame.header.mode.frame
    priors = np.zeros((layout.cells, layout.constellation.bits), np.float32)
    known = layout.codes["base"].encode(base).reshape(layout.cells, -1)
    priors[:, : known.shape[1]] = np.where(known, _CERTAIN, -_CERTAIN)
    bits = layout.codes["refinement"].decode(_layer_llrs(frame, priors)[1])
    return read_packet(bits, frame.header.slots[LAYERS.index("refinement")], "refinement")
