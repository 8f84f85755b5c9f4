"""From packets to samples."""

import secrets
import zlib
from collections.abc import Mapping

import numpy as np

from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.frames import DEFAULT_LEVEL, PEAK
from gr_hqam.waveforms.modem import waveform1, waveform2
from gr_hqam.waveforms.modem.framing import MAX_LENGTH, UNIQUE_TRANSFER, Header, packet_bits
from gr_hqam.waveforms.modem.lanes import (
    MOST_REPAIR_PERCENT,
    FileLane,
    FileSource,
    Packet,
    StreamLane,
)
from gr_hqam.waveforms.modem.mode import Mode
from gr_hqam.waveforms.modem.outbox import Outbox, Source

__all__ = ["DEFAULT_LEVEL", "PEAK", "Modulator", "Packets"]

Packets = list[Packet]


class Modulator:
    """Takes a packet from each layer's source for every frame.

    Args:
        mode: How to send.
        sources: For each layer that is sent, an `Outbox` or another source.
        level: The RMS amplitude, summed over the antennas. Peaks are limited to 0.98, which is
            14 dB above the default and as good as never reached.
        repair: The repair packets that follow a file, in percent of its own packets, up to 300.
        loop: Whether a file is sent again and again.

    Attributes:
        frames: The frames made so far.
        finished: Whether every source has ended, and a frame has said so.

    >>> modulator = Modulator(Mode(), {"base": Outbox([bytes(2000)])})
    >>> modulator.next_frames(10).shape, modulator.finished
    ((1, 36960), True)
    """

    def __init__(
        self,
        mode: Mode,
        sources: Mapping[str, Source],
        level: float = DEFAULT_LEVEL,
        repair: float = 0,
        loop: bool = False,
    ) -> None:
        if not 0 < as_float("level", level) <= 0.5:
            raise ValueError(f"level must be above 0 and at most 0.5 (got {level:g})")
        if extra := set(sources) - set(mode.capacities):
            raise ValueError(f"{min(extra)} needs bits of its own; give fewer base bits")
        self.mode, self._level = mode, float(level)
        self._lanes = _lanes(mode, sources, as_float("repair", repair), loop)
        self._sender = waveform2.Sender(mode, self._level) if mode.waveform == 2 else None
        self._transfer: int | None = None
        if self._sender:
            # The same files always give the same recording. A live stream is like no other.
            digests = [lane.digest for lane in self._lanes]
            known = zlib.crc32(b"".join(digest.to_bytes(8, "big") for digest in digests))
            self._transfer = UNIQUE_TRANSFER | (known if all(digests) else secrets.randbits(32))
        self.frames = 0
        self.finished = False

    @property
    def sent(self) -> dict[str, dict[str, int]]:
        """The packets and the bytes of each layer so far."""
        lanes = zip(self.mode.capacities, self._lanes, strict=False)
        return {layer: {"packets": lane.packets, "bytes": lane.bytes} for layer, lane in lanes}

    @property
    def is_busy(self) -> bool:
        """Whether the last frame was full on some layer, so that more data is likely to wait."""
        return any(lane.was_full and not lane.finished for lane in self._lanes)

    @property
    def has_spare_packets(self) -> bool:
        """Whether it sends repair packets or repeats, which a receiver may well not need."""
        return any(isinstance(lane, FileLane) and lane.has_spare_packets for lane in self._lanes)

    def close(self) -> None:
        """Ends the transfer here. The next frame is the last, and says where live streams ended."""
        for lane in self._lanes:
            lane.closed = True

    def next_frames(self, most: int) -> Samples:
        """Returns up to `most` frames, a row for each antenna: fewer, or none, if no data waits."""
        frames: list[Packets] = []
        while len(frames) < most and (packets := self._next_packets()):
            frames.append(packets)
        self.frames += len(frames)
        return self._samples(frames) if frames else np.empty((self.mode.tx, 0), np.complex64)

    def _next_packets(self) -> Packets | None:
        if self.finished:
            return None
        packets = [lane.next_packet() for lane in self._lanes]
        self.finished = all(lane.finished for lane in self._lanes)
        return packets if self.finished or any(payload for _, payload in packets) else None

    def _samples(self, frames: list[Packets]) -> Samples:
        if self._transfer is None:
            first = b"".join(slot.pack() + data for slot, data in frames[0])
            self._transfer = zlib.crc32(first) & 0xFFFF
        headers = [
            Header(self.mode, self._transfer, tuple(slot for slot, _ in frame)) for frame in frames
        ]
        bits = {
            layer: np.array(
                [packet_bits(frame[index][1], frame[index][0], layer, size) for frame in frames]
            )
            for index, (layer, size) in enumerate(self.mode.frame.data_bits.items())
        }
        if self._sender:
            return self._sender.samples_of(headers, bits)
        return waveform1.samples_of(headers, bits, self._level)


def _lanes(
    mode: Mode, sources: Mapping[str, Source], repair: float, loop: bool
) -> list[StreamLane | FileLane]:
    if not 0 <= repair <= MOST_REPAIR_PERCENT:
        raise ValueError(f"repair must be 0 to {MOST_REPAIR_PERCENT} percent (got {repair:g})")
    wish = "repair" if repair else "loop" if loop else None
    if wish and mode.waveform == 1:
        raise ValueError(f"{wish} needs waveform 2")
    if wish and not any(isinstance(source, FileSource) for source in sources.values()):
        raise ValueError(f"{wish} needs a file; a pipe or UDP cannot be read twice")
    lanes: list[StreamLane | FileLane] = []
    for layer in LAYERS:
        source = sources.get(layer, Outbox([]))
        capacity = min(mode.capacities.get(layer, 0), MAX_LENGTH)
        if wish and isinstance(source, FileSource) and source.size:
            lanes.append(FileLane(source, capacity, repair, loop))
        else:
            lanes.append(StreamLane(source, capacity, extended=mode.waveform == 2))
    files = [lane for lane in lanes if isinstance(lane, FileLane)]
    frames = max((lane.pass_packets for lane in files), default=0)
    for lane in files:
        lane.stretch_to(frames)
    return lanes
