"""Where a layer's data comes from."""

import os
import select
import socket
import stat
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any, BinaryIO, NamedTuple, Protocol

from gr_hqam.core.files import PathLike
from gr_hqam.waveforms.modem.framing import UNKNOWN_SIZE

Endpoint = PathLike | BinaryIO
"""A file's or a pipe's name, udp:HOST:PORT, or an open binary stream."""

MAX_MESSAGE = 1 << 20


class Piece(NamedTuple):
    payload: bytes = b""
    continues: bool = False
    more: bool = False


class Source(Protocol):
    @property
    def size(self) -> int | None:
        """All the bytes that it will ever have given, once that is known."""

    def take(self, most: int) -> Piece:
        """What is waiting, which may be nothing. It never blocks."""


class Outbox:
    """Messages that keep their boundaries. Given `messages`, it has those and ends."""

    def __init__(self, messages: Iterable[bytes] | None = None) -> None:
        self._waiting: deque[bytes] = deque()
        self._sent_of_first = 0
        for message in messages or ():
            self.put(message)
        self.size = None if messages is None else sum(map(len, self._waiting))

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, message: bytes) -> None:
        if len(message) > MAX_MESSAGE:
            raise ValueError(f"a message may have {MAX_MESSAGE} bytes (got {len(message)})")
        if message:
            self._waiting.append(message)

    def take(self, most: int) -> Piece:
        if not self._waiting:
            return Piece()
        start, message = self._sent_of_first, self._waiting[0]
        more = start + most < len(message)
        self._sent_of_first = start + most if more else 0
        if not more:
            self._waiting.popleft()
        return Piece(message[start : start + most], start > 0, more)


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


def udp_socket(endpoint: Endpoint) -> tuple[socket.socket, Any] | None:
    """A socket and the address, if the endpoint is udp:HOST:PORT."""
    if not (isinstance(endpoint, str) and endpoint.startswith("udp:")):
        return None
    host, _, port = endpoint[4:].removeprefix("//").rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise ValueError(
            f"a UDP layer is udp:HOST:PORT, such as udp:127.0.0.1:5000 (got {endpoint})"
        )
    try:
        family, kind, _, _, address = socket.getaddrinfo(
            host.strip("[]"), port, type=socket.SOCK_DGRAM
        )[0]
    except OSError as error:
        raise OSError(error.errno, error.strerror, endpoint) from None
    return socket.socket(family, kind), address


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
