"""From packets to samples."""

import zlib
from collections.abc import Mapping

import numpy as np
from scipy import fft

from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.modem import mode as waveform
from gr_hqam.waveforms.modem.framing import (
    MAX_LENGTH,
    Header,
    Slot,
    header_bits,
    header_frame,
    packet_bits,
)
from gr_hqam.waveforms.modem.mode import FFT_SIZE, LEAD_SYMBOLS, PREFIX, Mode
from gr_hqam.waveforms.modem.outbox import Outbox, Source

DEFAULT_LEVEL = 0.2
PEAK = 0.98

Packets = list[tuple[Slot, bytes]]


class Modulator:
    """Takes a packet from each layer's source for every frame.

    `level` is the RMS amplitude, summed over the antennas. Peaks are limited to 0.98, which at the
    default level is 14 dB above it and as good as never reached.
    """

    def __init__(
        self, mode: Mode, sources: Mapping[str, Source], level: float = DEFAULT_LEVEL
    ) -> None:
        if not 0 < as_float("level", level) <= 0.5:
            raise ValueError(f"level must be above 0 and at most 0.5 (got {level:g})")
        if extra := set(sources) - set(mode.capacities):
            raise ValueError(f"{min(extra)} needs bits of its own; give fewer base bits")
        self.mode, self._level = mode, float(level)
        self._sources = [sources.get(layer, Outbox([])) for layer in LAYERS]
        self._capacities = [min(mode.capacities.get(layer, 0), MAX_LENGTH) for layer in LAYERS]
        self._next = [Slot() for _ in LAYERS]
        self._transfer: int | None = None
        self.frames = 0
        self.finished = False
        """Every source has ended, and a frame has said so."""

    @property
    def sent(self) -> dict[str, dict[str, int]]:
        slots = zip(self.mode.capacities, self._next, strict=False)
        return {layer: {"packets": slot.sequence, "bytes": slot.offset} for layer, slot in slots}

    def next_frames(self, most: int) -> Samples:
        """Up to `most` frames, a row for each antenna; fewer, or none, if no data is waiting."""
        frames: list[Packets] = []
        while len(frames) < most and (packets := self._next_packets()):
            frames.append(packets)
        self.frames += len(frames)
        return self._samples(frames) if frames else np.empty((self.mode.tx, 0), np.complex64)

    def _next_packets(self) -> Packets | None:
        if self.finished:
            return None
        packets = []
        for index, source in enumerate(self._sources):
            payload, continues, more = source.take(self._capacities[index])
            slot = Slot(*self._next[index][:2], source.size, len(payload), continues, more)
            self._next[index] = Slot(slot.sequence + bool(payload), slot.offset + len(payload))
            packets.append((slot, payload))
        self.finished = all(slot.offset + slot.length == slot.size for slot, _ in packets)
        return packets if self.finished or any(payload for _, payload in packets) else None

    def _samples(self, frames: list[Packets]) -> Samples:
        mode, tx = self.mode, self.mode.tx
        if self._transfer is None:
            # From the content, so that the same files always give the same recording.
            self._transfer = (
                zlib.crc32(b"".join(slot.pack() + data for slot, data in frames[0])) & 0xFFFF
            )
        headers = [
            Header(mode, self._transfer, tuple(slot for slot, _ in frame)) for frame in frames
        ]
        lead = header_frame().transmit(
            {"base": np.array([header_bits(header) for header in headers])}
        )
        bits = {
            layer: np.array(
                [packet_bits(frame[index][1], frame[index][0], layer, size) for frame in frames]
            )
            for index, (layer, size) in enumerate(mode.frame.data_bits.items())
        }
        data = mode.frame.transmit(bits)[:, :, tx:]

        # What is built for two antennas has half the power on each.
        whole = np.float32((2 / tx) ** 0.5)
        cells = np.zeros((tx, len(frames), LEAD_SYMBOLS + mode.symbols, FFT_SIZE), np.complex64)
        cells[:, :, 0, waveform.USED_BINS] = waveform.PREAMBLES[:tx, None] * whole
        pilots = np.tile(waveform.pilot_cells()[:tx] * whole, (1, cells.shape[2] // 2, 1))
        cells[:, :, 1:, waveform.PILOT_BINS] = pilots[:, None]
        for source, target in waveform.DATA_RUNS:
            cells[:, :, 1:LEAD_SYMBOLS, target] = lead[:, :tx, :, source].swapaxes(0, 1) * whole
            cells[:, :, LEAD_SYMBOLS:, target] = data[..., source].swapaxes(0, 1)

        symbols = fft.ifft(cells, norm="forward", overwrite_x=True)
        symbols *= self._level / waveform.USED_BINS.size**0.5
        samples: Samples = np.concatenate([symbols[..., -PREFIX:], symbols], axis=-1).reshape(
            tx, -1
        )
        parts = samples.view(np.float32)
        if max(parts.max(), -parts.min()) > PEAK / 2**0.5:
            samples *= PEAK / np.maximum(np.abs(samples), np.float32(PEAK))
        return samples
