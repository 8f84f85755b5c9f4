"""Joins packets into messages, and counts what was lost."""

from collections.abc import Callable
from typing import Any

from gr_hqam.waveforms.modem.framing import SEQUENCES, Slot
from gr_hqam.waveforms.modem.outbox import MAX_MESSAGE

MOST_HOLES_LISTED = 1000


class Inbox:
    """Hands on each whole message. One with a missing packet is dropped."""

    def __init__(self, deliver: Callable[[bytes], object] = len) -> None:
        self._deliver = deliver
        self.good = self.lost = self.received_bytes = self.missing_bytes = 0
        self.holes: list[list[int]] = []
        self.size: int | None = None
        self._transfer: int | None = None
        self._sequence = self._offset = 0
        self._message: bytearray | None = None

    @property
    def has_ended(self) -> bool:
        return self._offset == self.size

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        """`payload` is None if the slot's packet was damaged, or if it had none."""
        if transfer != self._transfer or slot.offset < self._offset:
            if not self._starts_anew():
                return
            self._transfer, self._message = transfer, None
            self._sequence = self._offset = 0
        self.size = slot.size
        self.lost += (slot.sequence - self._sequence) % SEQUENCES
        self._skip_to(slot.offset)
        self._sequence = slot.sequence + bool(slot.length)
        if payload is None:
            self.lost += bool(slot.length)
            self._skip_to(slot.offset + slot.length)
            return
        self.good += 1
        self.received_bytes += len(payload)
        self._offset += len(payload)
        self._write(slot, payload)

    def finish(self, capacity: int) -> None:
        """Writes off what the last header promised and never came."""
        if self.size is not None:
            self.lost += -(-(self.size - self._offset) // max(capacity, 1))
            self._skip_to(self.size)

    def report(self) -> dict[str, Any]:
        return {
            "good": self.good,
            "lost": self.lost,
            "bytes": self.received_bytes,
            "size": self.size,
            "missing_bytes": self.missing_bytes,
            "holes": self.holes,
            "complete": self.has_ended and not self.missing_bytes,
        }

    def _starts_anew(self) -> bool:
        return True

    def _skip_to(self, offset: int) -> None:
        if (gap := offset - self._offset) <= 0:
            return
        if self.holes and sum(self.holes[-1]) == self._offset:
            self.holes[-1][1] += gap
        elif len(self.holes) < MOST_HOLES_LISTED:
            self.holes.append([self._offset, gap])
        self.missing_bytes += gap
        self._offset, self._message = offset, None

    def _write(self, slot: Slot, payload: bytes) -> None:
        if not slot.continues:
            self._message = bytearray()
        if self._message is None or len(self._message) + len(payload) > MAX_MESSAGE:
            self._message = None
            return
        self._message += payload
        if not slot.more:
            self._deliver(bytes(self._message))
            self._message = None
