"""Where a layer's packets go, and the account of what was lost."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gr_hqam.core.files import PathLike, is_written_in_place, replacing
from gr_hqam.core.notices import warn
from gr_hqam.radio.endpoints import Endpoint, udp_socket
from gr_hqam.waveforms.modem.framing import Slot
from gr_hqam.waveforms.modem.inbox import Inbox


class FileInbox(Inbox):
    """Puts each packet at its place, so that a lost one leaves zeros. It keeps to one transfer."""

    def __init__(self, stream: BinaryIO, max_size: int) -> None:
        super().__init__()
        self._stream, self._max_size = stream, max_size
        self._has_warned = False

    def add(self, transfer: int, slot: Slot, payload: bytes | None) -> None:
        """Writes `payload` where `slot` says, if it belongs to the first `transfer`."""
        size = max(slot.size or 0, slot.offset + slot.length)
        if size > self._max_size and self._transfer in (None, transfer):
            raise ValueError(
                f"max_size must be at least {size} for the file on the air (got {self._max_size})"
            )
        if self._transfer not in (None, transfer) and slot.length and not self._has_warned:
            self._has_warned = True
            warn("a second transfer follows the first, and is left out; a pipe would get both")
        super().add(transfer, slot, payload)

    def finish(self, capacity: int) -> None:
        """Gives the file its full length. What never came counts as packets of `capacity` bytes."""
        super().finish(capacity)
        self._stream.truncate(self._offset)

    def _starts_anew(self) -> bool:
        return self._transfer is None

    def _write(self, slot: Slot, payload: bytes) -> None:
        if self._stream.tell() != slot.offset:
            self._stream.seek(slot.offset)
        self._stream.write(payload)


class _NothingArrived(Exception):
    """Leaves the earlier file as it was."""


@contextmanager
def _file_inbox(path: PathLike, max_size: int) -> Iterator[FileInbox]:
    """On the air, a layer that is not sent looks like an empty file."""
    with suppress(_NothingArrived), replacing(path) as stream:
        inbox = FileInbox(stream, max_size)
        yield inbox
        if not inbox.received_bytes and Path(path).exists() and Path(path).stat().st_size:
            warn(f"no data arrived for {path}, so the earlier file of that name is kept")
            raise _NothingArrived


def open_inbox(endpoint: Endpoint, stack: ExitStack, max_size: int) -> Inbox:
    """Opens the place to which a layer's packets go.

    Args:
        endpoint: A file, a pipe, a stream or udp:HOST:PORT.
        stack: It closes the place. A file takes its name only if that happens without an
            exception, and replaces an earlier file only if some data arrived.
        max_size: The most bytes that a header may claim for a file.

    Returns:
        The inbox, which counts what arrived and what was lost.

    >>> import io
    >>> open_inbox(io.BytesIO(), ExitStack(), max_size=100).received_bytes
    0
    """
    if udp := udp_socket(endpoint):
        sender, address = stack.enter_context(udp[0]), udp[1]

        def send(message: bytes) -> None:
            for first in range(0, len(message), 65_000):  # The most that a datagram holds.
                sender.sendto(message[first : first + 65_000], address)

        return Inbox(send)
    if isinstance(endpoint, (str, os.PathLike)):
        if not is_written_in_place(Path(endpoint)):
            return stack.enter_context(_file_inbox(endpoint, max_size))
        stream = stack.enter_context(replacing(endpoint))
    else:
        stream = endpoint

    def write(message: bytes) -> None:
        stream.write(message)
        stream.flush()

    return Inbox(write)
