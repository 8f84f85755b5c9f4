"""Where a layer's packets go, and the account of what was lost."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from gr_hqam.core.files import replacing
from gr_hqam.radio.endpoints import Endpoint, udp_socket
from gr_hqam.waveforms.modem.framing import Slot
from gr_hqam.waveforms.modem.inbox import Inbox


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
