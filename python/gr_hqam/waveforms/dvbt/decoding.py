"""From a frame's cells to packets, in the mode that is on the air."""

from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Indices
from gr_hqam.waveforms.dvbt.interleaving import cell_layout
from gr_hqam.waveforms.dvbt.mode import CODEWORD_SIZE, FRAME_SYMBOLS, SUPERFRAME_FRAMES, Mode
from gr_hqam.waveforms.dvbt.tracking import Frame
from gr_hqam.waveforms.dvbt.transport import SYNC_BYTE

_CODEWORD_BITS = 8 * CODEWORD_SIZE
_INTERLEAVER_PACKETS = 11
_TRIAL_SYMBOLS = 20


class Packets(NamedTuple):
    """Some of a stream's packets."""

    rows: Bytes
    corrected_bits: Indices
    """For each packet, or -1 if it is bad."""


def _bits_before_sync(mode: Mode, frame: Frame) -> dict[str, int]:
    """Each superframe opens with a sync byte, so the symbol's number tells where the next is."""
    symbols = frame.number * FRAME_SYMBOLS + frame.first
    return {layer: -symbols * bits % _CODEWORD_BITS for layer, bits in mode.symbol_bits.items()}


class _OuterStream:
    """Where a signal begins or ends, the cut spoils a few packets. Those were never received."""

    def __init__(self, skipped_bits: int, symbol_bits: int) -> None:
        self._decoder = _kernels.OuterDecoder(skipped_bits)
        self._edge = self._leading = _INTERLEAVER_PACKETS + 2 * symbol_bits // _CODEWORD_BITS

    def decode(self, bits: Bytes, last: bool) -> Packets:
        rows, corrected = self._decoder.decode(bits, last)
        good = np.flatnonzero(corrected >= 0)
        first = min(self._leading, good[0] if good.size else len(rows))
        self._leading = 0 if good.size else self._leading - first
        end = max(len(rows) - self._edge, good[-1] + 1 if good.size else 0) if last else None
        return Packets(rows[first:end], corrected[first:end])


class FrameDecoder:
    """Decodes consecutive frames.

    TPS announces the mode of the next superframe, but many transmitters just change. When it
    differs from the mode in use, the sync bytes that each of the two gives decide.
    """

    def __init__(self) -> None:
        self.mode: Mode | None = None
        self._announced: Mode | None = None
        self._next_number = 0
        self._inner: _kernels.InnerDecoder | None = None
        self._outer: dict[str, _OuterStream] = {}

    def decode(self, frame: Frame) -> list[tuple[str, Packets]]:
        """Returns the packets that `frame` settles, each run with the name of its stream."""
        runs = self._choose_mode(frame)
        if self._inner:
            bits = self._inner.decode(frame.y, frame.h, frame.first)
            if frame.is_last:
                bits = [np.r_[pair] for pair in zip(bits, self._inner.flush(), strict=True)]
                self._inner = None
            runs += self._through_outer(bits, frame.is_last)
        self._next_number = (frame.number + 1) % SUPERFRAME_FRAMES
        if frame.signalling:
            self._announced = frame.signalling.mode
        return runs

    def _choose_mode(self, frame: Frame) -> list[tuple[str, Packets]]:
        said = frame.signalling.mode if frame.signalling else self._announced
        if said and not _fits(said, frame):
            said = None  # It will be the next superframe's. This one's stays unknown.
        if frame.is_first or frame.number != self._next_number:
            return self._switch(said, frame, is_seamless=False)
        runs = []
        if frame.number == 0 and self._announced != self.mode:
            runs = self._switch(self._announced, frame, is_seamless=True)
        is_in_doubt = said and said != self.mode and len(frame.y) >= _TRIAL_SYMBOLS
        if is_in_doubt and _sync_share(said, frame) > _sync_share(self.mode, frame) + 0.2:
            runs += self._switch(said, frame, is_seamless=False)
        return runs

    def _switch(
        self, mode: Mode | None, frame: Frame, is_seamless: bool
    ) -> list[tuple[str, Packets]]:
        """An announced change leaves the outer interleavers running."""
        if mode and not _fits(mode, frame):
            mode = None
        is_seamless = is_seamless and mode is not None and self._inner is not None
        runs = self._through_outer(self._inner.flush(), not is_seamless) if self._inner else []
        kept = self._outer if is_seamless else {}
        self.mode, self._inner, self._outer = mode, None, {}
        if mode:
            self._inner = _kernels.InnerDecoder(cell_layout(mode))
            for layer, skipped in _bits_before_sync(mode, frame).items():
                self._outer[layer] = kept.get(layer) or _OuterStream(
                    skipped, mode.symbol_bits[layer]
                )
        return runs

    def _through_outer(self, bits: list[Bytes], last: bool) -> list[tuple[str, Packets]]:
        pairs = zip(self._outer.items(), bits, strict=True)
        return [(layer, stream.decode(own, last)) for (layer, stream), own in pairs]


def _fits(mode: Mode, frame: Frame) -> bool:
    return (mode.fft_size, mode.guard_samples) == (frame.lock.fft_size, frame.lock.guard)


def _sync_share(mode: Mode | None, frame: Frame) -> float:
    """The share of sync bytes that are right if the frame's first symbols are in `mode`."""
    if mode is None:
        return 0
    decoder = _kernels.InnerDecoder(cell_layout(mode))
    streams = decoder.decode(frame.y[:_TRIAL_SYMBOLS], frame.h[:_TRIAL_SYMBOLS], frame.first)
    shares = [
        np.isin(np.packbits(bits[skipped:])[::CODEWORD_SIZE], (SYNC_BYTE, SYNC_BYTE ^ 0xFF)).mean()
        for bits, skipped in zip(streams, _bits_before_sync(mode, frame).values(), strict=True)
    ]
    return float(np.mean(shares))
