"""What one layer puts into each frame: a stream as it comes, or a file with its repair packets."""

import hashlib
import itertools
import math
from collections.abc import Iterator
from typing import Protocol, runtime_checkable

from gr_hqam.waveforms.modem.framing import Kind, Slot
from gr_hqam.waveforms.modem.outbox import Outbox, Piece, Source, short_digest
from gr_hqam.waveforms.modem.repair import MOST_REPAIRS, Blocks, raptorq_library

MOST_REPAIR_PERCENT = 300
# An outage also spoils the frames at its two ends, and the code may need two packets more.
_SPARE_REPAIRS = 4
# The blocks take this many turns to send their repair packets, so that an outage takes from all.
_ROUNDS = 8

Packet = tuple[Slot, bytes]


@runtime_checkable
class FileSource(Protocol):
    """A source that can be read in any order."""

    size: int
    digest: int

    def read_at(self, offset: int, count: int) -> bytes:
        """Exactly `count` bytes."""


class StreamLane:
    """Sends what its source gives, once. `extended` allows the fields that waveform 2 has added."""

    def __init__(self, source: Source, capacity: int, extended: bool) -> None:
        self._source, self._capacity = source, capacity
        self._kind, self._take = Kind.BYTES, source.take
        if extended and isinstance(source, Outbox) and (source.datagrams or source.size is None):
            self._kind = Kind.DATAGRAMS
            self._take = source.take_several if source.datagrams else source.take
        self.digest: int = getattr(source, "digest", 0) if extended else 0
        self._hashed = hashlib.sha256() if extended and not self.digest else None
        self.packets = self.bytes = 0
        self.finished = self.closed = self.was_full = False

    def next_packet(self) -> Packet:
        source = self._source
        piece = Piece() if self.closed else Piece(*self._take(self._capacity))
        size = self.bytes if self.closed and source.size is None else source.size
        slot = Slot(
            self.packets,
            self.bytes,
            size,
            len(piece.payload),
            piece.continues,
            piece.more,
            self._kind,
            piece.parts,
        )
        self.packets, self.bytes = self.packets + bool(slot.length), slot.end
        self.finished = self.closed or self.bytes == size
        self.was_full = slot.length == self._capacity or (
            isinstance(source, Outbox) and bool(source)
        )
        if self._hashed:
            self._hashed.update(piece.payload[2 * slot.parts :])
            self.digest = short_digest(self._hashed) if self.bytes == size else 0
        return slot._replace(digest=self.digest), piece.payload


class FileLane:
    """Sends a file and then its repair packets, and begins again for as long as it is asked."""

    def __init__(self, source: FileSource, capacity: int, percent: float, loop: bool) -> None:
        self._source, self._loop = source, loop
        length = capacity // 8 * 8 if percent else capacity
        if not length:
            raise ValueError(f"repair needs packets of 8 bytes or more (they have {capacity})")
        self._blocks = Blocks(source.size, length)
        self._repairs = 0
        if percent:
            raptorq_library()
            self._repairs = math.ceil(self._blocks.rows * percent / 100) + _SPARE_REPAIRS
        self._cycle = itertools.chain.from_iterable(self._one_pass() for _ in itertools.count())
        self.digest = source.digest
        self.packets = self.bytes = 0
        self.closed, self.was_full = False, True

    @property
    def pass_packets(self) -> int:
        return self._blocks.packets + self._blocks.count * self._repairs

    @property
    def finished(self) -> bool:
        return self.closed or (not self._loop and self.packets >= self.pass_packets)

    @property
    def has_spare_packets(self) -> bool:
        return self._loop or self.packets >= self._blocks.packets

    def stretch_to(self, frames: int) -> None:
        """Fills with repair packets the air time that a longer file on the other layer takes."""
        if self._repairs:
            most = self._blocks.rows * MOST_REPAIR_PERCENT // 100 + _SPARE_REPAIRS
            self._repairs = min((frames - self._blocks.packets) // self._blocks.count, most)

    def next_packet(self) -> Packet:
        kind, offset, payload = next(self._cycle)
        slot = Slot(
            self.packets, offset, self._source.size, len(payload), kind=kind, digest=self.digest
        )
        self.packets += 1
        self.bytes += len(payload) * (kind == Kind.FILE)
        return slot, payload

    def _one_pass(self) -> Iterator[tuple[Kind, int, bytes]]:
        blocks, read_at = self._blocks, self._source.read_at
        for offset in range(0, blocks.size, blocks.packet_bytes):
            yield Kind.FILE, offset, read_at(offset, min(blocks.packet_bytes, blocks.size - offset))
        rounds = _ROUNDS if blocks.count > 1 else 1
        # A block is coded again in each round, because keeping the packets would take memory.
        for first, end in itertools.pairwise(
            k * self._repairs // rounds for k in range(rounds + 1)
        ):
            for block in range(blocks.count if end > first else 0):
                for number, payload in enumerate(
                    blocks.repairs(block, read_at, end)[first:], first
                ):
                    yield Kind.REPAIR, block * MOST_REPAIRS + number, payload
