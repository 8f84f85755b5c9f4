"""Puts a file together from its packets, in whatever order and however often they come."""

import hashlib
import itertools
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, BinaryIO

from gr_hqam.core.notices import warn
from gr_hqam.waveforms.modem.extents import Extents
from gr_hqam.waveforms.modem.framing import UNIQUE_TRANSFER, Kind, Slot
from gr_hqam.waveforms.modem.inbox import MOST_HOLES_LISTED, Inbox
from gr_hqam.waveforms.modem.mending import Mender
from gr_hqam.waveforms.modem.outbox import parts_of, short_digest
from gr_hqam.waveforms.modem.repair import Blocks, raptorq_library

_READ_BYTES = 1 << 20


class FileInbox(Inbox):
    """Puts each packet at its place, so that a lost one leaves zeros. It keeps to one transfer.

    Args:
        stream: An empty file. Unless it can be read too, nothing is repaired or checked.
        max_size: The most bytes that a header may claim.
        scratch: It opens a file in which repair packets can wait, and sees that it is closed.
    """

    def __init__(
        self,
        stream: BinaryIO,
        max_size: int,
        scratch: Callable[[], BinaryIO] = tempfile.TemporaryFile,
    ) -> None:
        super().__init__()
        self._stream, self._max_size, self._scratch = stream, max_size, scratch
        self._arrived, self._digest, self.repaired = Extents(), 0, 0
        self._mender: Mender | None = None
        self._has_restarted = self._has_warned = self._is_checked = False

    @property
    def has_ended(self) -> bool:
        """Whether the end of the stream has gone by."""
        return self._offset + self._joined_at == self.size

    @property
    def has_everything(self) -> bool:
        """Whether every byte is in, and the digest was compared."""
        return self._is_checked

    @property
    def is_repeated(self) -> bool:
        """Whether the sender is known to send more than one pass, or repair packets."""
        is_unique = (self._transfer or 0) & UNIQUE_TRANSFER
        return self.kind == Kind.FILE or bool(self._has_restarted and is_unique)

    def join_at(self, transfer: int, slot: Slot) -> None:
        """Begins the file at this slot of a `transfer` of datagrams that was already running."""
        if slot.kind == Kind.DATAGRAMS:
            self._sequence, self._joined_at = slot.sequence, slot.offset

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        """Writes `payload` where `slot` says, if it belongs to the first `transfer`."""
        if not self._accepts(transfer, slot):
            return
        self._count(slot, payload is not None)
        if self._is_checked:
            return
        if slot.kind == Kind.REPAIR:
            self._offset = slot.size or 0
            if payload and self._can_mend:
                self._mend(self._mender_for(slot).add_repair(slot.offset, payload))
        elif (start := slot.offset - self._joined_at) >= 0:
            self._offset = max(self._offset, slot.end - self._joined_at)
            data = b"".join(parts_of(payload, slot.parts)) if payload else b""
            if self._put(start, data) and self._mender:
                self._mend(self._mender.note_arrival(start))
        if self._arrived.total + self._joined_at == self.size:
            self._check()

    def finish(self, capacity: int) -> None:
        """Gives the file its full length. What never came counts as packets of `capacity` bytes."""
        if self.size is not None and not self._is_checked:
            self.lost += -(-(self.size - self._joined_at - self._offset) // max(capacity, 1))
        if self.size is not None:
            self._offset = max(self.size - self._joined_at, 0)
        self._stream.truncate(self._offset)
        self._list_holes()

    def report(self, stopped: bool = False) -> dict[str, Any]:
        """Returns the counts. `stopped` says that the listener chose to stop."""
        self.missing_bytes = self._offset - self._arrived.total
        return super().report(stopped) | {"repaired": self.repaired}

    def pieces(self, start: int, most: int, skip_holes: bool) -> Iterator[tuple[int, bytes]]:
        """Yields the end and the bytes of each piece of up to `most` bytes from `start` on."""
        holes = itertools.chain(self._arrived.gaps(start, self._offset), [(self._offset, 0)])
        for hole, length in holes:
            for first in range(start, hole, most):
                end = min(first + most, hole)
                yield end, self._read_at(first, end - first)
            if not skip_holes:
                return
            start = hole + length

    def _is_whole(self, stopped: bool) -> bool:
        if self._transfer is None or self.size is not None:
            return self._is_checked
        return stopped or self.kind == Kind.DATAGRAMS

    def _accepts(self, transfer: int, slot: Slot) -> bool:
        if self._transfer is None:
            self._transfer = transfer
            if slot.kind >= Kind.FILE:  # Earlier passes were not meant for this listener.
                self._sequence = slot.sequence - min(slot.sequence, _packets_before(slot))
        elif not self._is_same(transfer, slot):
            if slot.length and not self._has_warned:
                self._has_warned = True
                warn("a second transfer follows the first, and is left out; a pipe would get both")
            return False
        reach = (slot.size or 0) if slot.kind == Kind.REPAIR else max(slot.size or 0, slot.end)
        if reach - self._joined_at > self._max_size:
            raise ValueError(
                f"max_size must be at least {reach - self._joined_at} for the file on the air "
                f"(got {self._max_size})"
            )
        self.size = slot.size if self.size is None else self.size
        self.kind, self._digest = min(slot.kind, Kind.FILE), self._digest or slot.digest
        return True

    def _is_same(self, transfer: int, slot: Slot) -> bool:
        if self._digest and slot.digest:
            return (slot.digest, slot.size) == (self._digest, self.size)
        if self.size is None:
            fits = slot.size is None or slot.size >= self._offset + self._joined_at
        else:
            fits = slot.size in (None, self.size) and slot.end <= self.size
        if transfer != self._transfer or not fits or slot.kind == Kind.REPAIR:
            return False
        # Waveform 1 has no digest, so a second pass may as well be an edited file.
        self._has_restarted |= slot.offset < self._offset and not transfer & UNIQUE_TRANSFER
        return bool(transfer & UNIQUE_TRANSFER) or not self._has_restarted

    def _count(self, slot: Slot, is_intact: bool) -> None:
        if slot.sequence < self._sequence:
            self._has_restarted, self._sequence = True, 0
        if not self._is_checked:
            self.lost += slot.sequence - self._sequence + (bool(slot.length) and not is_intact)
            self.good += is_intact
        self._sequence = slot.sequence + bool(slot.length)

    def _put(self, offset: int, data: bytes) -> bool:
        """Whether any of it was new."""
        if self._arrived.covers(offset, offset + len(data)):
            return False
        if self._stream.tell() != offset:
            self._stream.seek(offset)
        self._stream.write(data)
        self._arrived.add(offset, offset + len(data))
        self.received_bytes = self._arrived.total
        return True

    def _read_at(self, offset: int, count: int) -> bytes:
        self._stream.seek(offset)
        return self._stream.read(count)

    @cached_property
    def _can_mend(self) -> bool:
        try:
            raptorq_library()
        except ImportError as error:
            warn(str(error))
            return False
        return self._stream.readable()

    def _mender_for(self, slot: Slot) -> Mender:
        blocks = Blocks(slot.size or 0, slot.length)
        if not self._mender or self._mender.blocks != blocks:
            self._mender = Mender(blocks, self._arrived, self._read_at, self._store)
        return self._mender

    @cached_property
    def _store(self) -> BinaryIO:
        return self._scratch()

    def _mend(self, packets: dict[int, bytes]) -> None:
        self.repaired += sum(self._put(offset, data) for offset, data in packets.items())

    def _check(self) -> None:
        self._is_checked, self._offset = True, self._arrived.total
        if self._digest and not self._joined_at and self._stream.readable():
            hashed = hashlib.sha256()
            for _, data in self.pieces(0, _READ_BYTES, skip_holes=False):
                hashed.update(data)
            self.is_wrong = short_digest(hashed) != self._digest

    def _list_holes(self) -> None:
        gaps = itertools.islice(self._arrived.gaps(0, self._offset), MOST_HOLES_LISTED)
        self.holes = [list(gap) for gap in gaps]


def _packets_before(slot: Slot) -> int:
    """Of the file's own, in this pass."""
    return ((slot.size or 0) if slot.kind == Kind.REPAIR else slot.offset) // max(slot.length, 1)


class SpoolingInbox(Inbox):
    """An `Inbox` that holds a looped or repaired file back at its first hole, until that is filled.

    Args:
        deliver: It gets each message, or the file in order and once.
        max_size: The most bytes that a header may claim for such a file.
        scratch: It opens a file in which packets can wait, and sees that it is closed.
    """

    def __init__(
        self, deliver: Callable[[bytes], object], max_size: int, scratch: Callable[[], BinaryIO]
    ) -> None:
        super().__init__(deliver)
        self._max_size, self._scratch = max_size, scratch
        self._spool: FileInbox | None = None

    @property
    def has_everything(self) -> bool:
        """Whether such a file is whole, or the layer is not sent."""
        return self._spool.has_everything if self._spool else self.size == 0

    @property
    def is_repeated(self) -> bool:
        """Whether it is such a file."""
        return self._spool is not None

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        """Takes the `payload` of a `slot` of a `transfer`, or None if it was damaged."""
        if self._transfer is None and self._spool is None and slot.kind >= Kind.FILE:
            self._spool = FileInbox(self._scratch(), self._max_size, self._scratch)
        if not self._spool:
            super().add(transfer, slot, payload)
            return
        self._spool.add(transfer, slot, payload)
        self._longest = max(self._longest, slot.length)
        self._hand_on(self._spool, skip_holes=False)

    def finish(self, capacity: int) -> None:
        """Hands on the rest. What never came counts as packets of `capacity` bytes."""
        if not self._spool:
            super().finish(capacity)
            return
        self._spool.finish(capacity)
        self._hand_on(self._spool, skip_holes=True)

    def report(self, stopped: bool = False) -> dict[str, Any]:
        """Returns the counts. `stopped` says that the listener chose to stop."""
        return self._spool.report(stopped) if self._spool else super().report(stopped)

    def _hand_on(self, spool: FileInbox, skip_holes: bool) -> None:
        for end, data in spool.pieces(self._offset, max(self._longest, 1), skip_holes):
            self._offset = end
            self._deliver(data)
