"""Where a layer's data comes from."""

import os
import select
import socket
import stat
from contextlib import ExitStack
from typing import BinaryIO

from gr_hqam.radio.endpoints import Endpoint, udp_socket
from gr_hqam.waveforms.modem.framing import UNKNOWN_SIZE
from gr_hqam.waveforms.modem.outbox import Outbox, Piece, Source


class _Stream:
    """A file, whose size is known at once, or a pipe, whose size is known at its end."""

    def __init__(self, stream: BinaryIO) -> None:
        self._descriptor, self._name, self._taken = stream.fileno(), stream.name, 0
        status = os.fstat(self._descriptor)
        self.size: int | None = None
        if stat.S_ISREG(status.st_mode):
            self.size = status.st_size - os.lseek(self._descriptor, 0, os.SEEK_CUR)
            if self.size >= UNKNOWN_SIZE:
                raise ValueError(f"{self._name} is too large: a layer holds under 1 TiB")

    def take(self, most: int) -> Piece:
        wanted = most if self.size is None else min(most, self.size - self._taken)
        payload = b""
        while len(payload) < wanted and select.select([self._descriptor], [], [], 0)[0]:
            if chunk := os.read(self._descriptor, wanted - len(payload)):
                payload += chunk
            elif self.size is None:
                self.size = self._taken + len(payload)
                break
            else:
                raise ValueError(f"{self._name} became shorter while it was being sent")
        self._taken += len(payload)
        return Piece(payload)


class _Datagrams:
    size = None

    def __init__(self, listener: socket.socket) -> None:
        self._listener, self._outbox = listener, Outbox()

    def take(self, most: int) -> Piece:
        if not len(self._outbox) and select.select([self._listener], [], [], 0)[0]:
            self._outbox.put(self._listener.recv(1 << 16))
        return self._outbox.take(most)


def open_source(endpoint: Endpoint, stack: ExitStack) -> Source:
    if udp := udp_socket(endpoint):
        listener = stack.enter_context(udp[0])
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        try:
            listener.bind(udp[1])
        except OSError as error:
            raise OSError(error.errno, error.strerror, endpoint) from None
        return _Datagrams(listener)
    if isinstance(endpoint, (str, os.PathLike)):
        # Without waiting for a named pipe's writer, which would hold up the other layer.
        def opener(path: str, flags: int) -> int:
            return os.open(path, flags | os.O_NONBLOCK)

        return _Stream(stack.enter_context(open(endpoint, "rb", 0, opener=opener)))
    return _Stream(endpoint)
