"""Joins packets into messages, and counts what was lost."""

import hashlib
from collections.abc import Callable
from typing import Any

from gr_hqam.waveforms.modem.framing import SEQUENCES, Kind, Slot
from gr_hqam.waveforms.modem.outbox import MAX_MESSAGE, parts_of, short_digest

MOST_HOLES_LISTED = 1000


class Inbox:
    """Hands on each whole message. One with a missing packet is dropped."""

    def __init__(self, deliver: Callable[[bytes], object] = len) -> None:
        self._deliver = deliver
        self.good = self.lost = self.received_bytes = self.missing_bytes = 0
        self.holes: list[list[int]] = []
        self.size: int | None = None
        self.kind = Kind.BYTES
        self.is_wrong = False
        """All bytes came, but they are not those that the sender's digest describes."""
        self._transfer: int | None = None
        self._sequence = self._offset = self._longest = self._joined_at = 0
        self._message: bytearray | None = None
        self._hashed: hashlib._Hash | None = None
        self._was_cut = False

    @property
    def has_ended(self) -> bool:
        """Whether the end of the stream has gone by."""
        return self._offset == self.size

    @property
    def has_everything(self) -> bool:
        """Whether nothing more is wanted. A stream goes on to the next transfer."""
        return False

    @property
    def is_repeated(self) -> bool:
        """Whether packets that are yet to come can fill its holes."""
        return False

    def join_at(self, transfer: int, slot: Slot) -> None:
        """Begins at this slot of a live stream that was running before anybody listened."""
        if slot.kind == Kind.DATAGRAMS or slot.size is None:
            self._transfer, self._sequence = transfer, slot.sequence
            self._offset = self._joined_at = slot.offset

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        """`payload` is None if the slot's packet was damaged, or if it had none."""
        if slot.kind == Kind.REPAIR:
            slot, payload = Slot(slot.sequence + 1, slot.size or 0, slot.size, kind=Kind.FILE), None
        if transfer != self._transfer or slot.offset < self._offset:
            self._begin(transfer)
        self.size, self.kind = slot.size, slot.kind
        self._longest = max(self._longest, slot.length)
        if slot.offset > self._offset:
            gap = slot.offset - self._offset
            counted = (slot.sequence - self._sequence) % SEQUENCES
            self.lost += counted if slot.kind != Kind.FILE else -(-gap // max(self._longest, 1))
            self._skip_to(slot.offset)
        self._sequence = slot.sequence + bool(slot.length)
        if parts := [] if payload is None else parts_of(payload, slot.parts):
            self._take(slot, parts)
        else:
            self.lost += bool(slot.length)
            self._skip_to(slot.end)
        if self._hashed and slot.digest and self.has_ended:
            self.is_wrong |= short_digest(self._hashed) != slot.digest

    def finish(self, capacity: int) -> None:
        """Writes off what the last header promised and never came."""
        if self.size is not None:
            self.lost += -(-(self.size - self._offset) // max(capacity, 1))
            self._skip_to(self.size)

    def report(self, stopped: bool = False) -> dict[str, Any]:
        """`stopped` says that the listener chose to stop, so an endless stream is not cut short."""
        return {
            "good": self.good,
            "lost": self.lost,
            "repaired": 0,
            "bytes": self.received_bytes,
            "size": self.size,
            "missing_bytes": self.missing_bytes,
            "holes": self.holes,
            "wrong_digest": self.is_wrong,
            "complete": self._is_whole(stopped) and not (self.missing_bytes or self.is_wrong),
        }

    def _is_whole(self, stopped: bool) -> bool:
        if self._was_cut or self._transfer is None:
            return False
        if self.kind == Kind.DATAGRAMS:
            return self.size is None or self.has_ended
        return stopped if self.size is None else self.has_ended and not self._joined_at

    def _begin(self, transfer: int) -> None:
        if self._transfer is not None:
            self.finish(self._longest)
            self._was_cut |= not self._is_whole(stopped=False)
        self._transfer, self._message, self._hashed = transfer, None, hashlib.sha256()
        self._sequence = self._offset = self._joined_at = 0

    def _skip_to(self, offset: int) -> None:
        if (gap := offset - self._offset) <= 0:
            return
        if self.holes and sum(self.holes[-1]) == self._offset:
            self.holes[-1][1] += gap
        elif len(self.holes) < MOST_HOLES_LISTED:
            self.holes.append([self._offset, gap])
        self.missing_bytes += gap
        self._offset, self._message, self._hashed = offset, None, None

    def _take(self, slot: Slot, parts: list[bytes]) -> None:
        self.good += 1
        for index, part in enumerate(parts):
            self.received_bytes += len(part)
            self._offset += len(part)
            if self._hashed:
                self._hashed.update(part)
            self._join(part, slot.continues and index == 0, slot.more and index == len(parts) - 1)

    def _join(self, part: bytes, continues: bool, more: bool) -> None:
        if not continues:
            self._message = bytearray()
        if self._message is None:
            return
        if len(self._message) + len(part) > MAX_MESSAGE:
            self._message, self._was_cut = None, True
            return
        self._message += part
        if not more:
            self._deliver(bytes(self._message))
            self._message = None
