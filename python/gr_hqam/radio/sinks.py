"""Where a layer's packets go, and the account of what was lost."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from gr_hqam.core.files import replacing
from gr_hqam.radio.sources import MAX_MESSAGE, Endpoint, udp_socket
from gr_hqam.waveforms.modem.framing import SEQUENCES, Slot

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


class FileInbox(Inbox):
    """Puts each packet at its place, so that a lost one leaves zeros. It keeps to one transfer."""

    def __init__(self, stream: BinaryIO, max_size: int) -> None:
        super().__init__()
        self._stream, self._max_size = stream, max_size

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        size = max(slot.size or 0, slot.offset + slot.length)
        if size > self._max_size and self._transfer in (None, transfer):
            raise ValueError(
                f"max_size must be at least {size} for the file on the air (got {self._max_size})"
            )
        super().add(transfer, slot, payload)

    def finish(self, capacity: int) -> None:
        super().finish(capacity)
        self._stream.truncate(self._offset)

    def _starts_anew(self) -> bool:
        return self._transfer is None

    def _write(self, slot: Slot, payload: bytes) -> None:
        if self._stream.tell() != slot.offset:
            self._stream.seek(slot.offset)
        self._stream.write(payload)


def open_inbox(endpoint: Endpoint, stack: ExitStack, max_size: int) -> Inbox:
    """A file appears under its name only when the stack is closed without an exception."""
    if udp := udp_socket(endpoint):
        sender, address = stack.enter_context(udp[0]), udp[1]

        def send(message: bytes) -> None:
            for first in range(0, len(message), 65_000):  # The most that a datagram holds.
                sender.sendto(message[first : first + 65_000], address)

        return Inbox(send)
    if isinstance(endpoint, (str, os.PathLike)):
        is_file = Path(endpoint).is_file() or not Path(endpoint).exists()
        stream = stack.enter_context(replacing(endpoint))
        if is_file:
            return FileInbox(stream, max_size)
    else:
        stream = endpoint

    def write(message: bytes) -> None:
        stream.write(message)
        stream.flush()

    return Inbox(write)
