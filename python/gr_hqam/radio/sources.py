"""Where a layer's data comes from."""

import hashlib
import os
import select
import socket
import stat
import struct
import threading
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import BinaryIO

from gr_hqam.radio.endpoints import Endpoint, open_without_waiting, udp_listener
from gr_hqam.waveforms.modem.framing import UNKNOWN_SIZE
from gr_hqam.waveforms.modem.outbox import Outbox, Piece, Source, short_digest

MOST_WAITING_BYTES = 1 << 20
_READ_BYTES = 1 << 20
# Linux's socket option SO_MEMINFO gives nine counters, of which the last is of dropped datagrams.
_MEMORY_INFO, _COUNTERS = 55, struct.Struct("9I")


class _File:
    def __init__(self, stream: BinaryIO) -> None:
        self._descriptor, self._name, self._taken = stream.fileno(), stream.name, 0
        self._start = os.lseek(self._descriptor, 0, os.SEEK_CUR)
        self.size = os.fstat(self._descriptor).st_size - self._start
        if self.size >= UNKNOWN_SIZE:
            raise ValueError(f"{self._name} is too large: a layer holds under 1 TiB")

    @cached_property
    def digest(self) -> int:
        hashed = hashlib.sha256()
        for offset in range(0, self.size, _READ_BYTES):
            hashed.update(self.read_at(offset, min(_READ_BYTES, self.size - offset)))
        return short_digest(hashed)

    def read_at(self, offset: int, count: int) -> bytes:
        data = os.pread(self._descriptor, count, self._start + offset)
        if len(data) < count:
            raise ValueError(f"{self._name} became shorter while it was being sent")
        return data

    def take(self, most: int) -> Piece:
        payload = self.read_at(self._taken, min(most, self.size - self._taken))
        self._taken += len(payload)
        return Piece(payload)


class _Pipe:
    """Its size is known at its end."""

    def __init__(self, stream: BinaryIO) -> None:
        self._descriptor, self._taken = stream.fileno(), 0
        self.size: int | None = None

    def take(self, most: int) -> Piece:
        payload = b""
        while self.size is None and len(payload) < most and self._is_ready():
            chunk = os.read(self._descriptor, most - len(payload))
            payload += chunk
            if not chunk:
                self.size = self._taken + len(payload)
        self._taken += len(payload)
        return Piece(payload)

    def _is_ready(self) -> bool:
        return bool(select.select([self._descriptor], [], [], 0)[0])


class DatagramSource(Outbox):
    """The datagrams that come to `listener`. A thread takes them, since the system keeps few."""

    def __init__(self, listener: socket.socket) -> None:
        super().__init__(datagrams=True)
        self._listener, self._refused = listener, 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    @property
    def dropped(self) -> int:
        """The datagrams for which there was no room, here or in the system's buffer."""
        with suppress(OSError, struct.error):
            counters = self._listener.getsockopt(socket.SOL_SOCKET, _MEMORY_INFO, _COUNTERS.size)
            return self._refused + int(_COUNTERS.unpack(counters)[-1])
        return self._refused

    def stop_listening(self) -> None:
        """Takes in what has come so far, and no more."""
        self._stopping.set()
        self._thread.join()

    def _listen(self) -> None:
        while not self._stopping.is_set():
            select.select([self._listener], [], [], 0.05)
            with suppress(BlockingIOError):
                for _ in range(1 << 13):
                    datagram = self._listener.recv(1 << 16, socket.MSG_DONTWAIT)
                    if self.waiting_bytes < MOST_WAITING_BYTES:
                        self.put(datagram)
                    else:
                        self._refused += 1


def open_source(endpoint: Endpoint, stack: ExitStack) -> Source:
    """Opens the place from which a layer's data comes.

    Args:
        endpoint: A file, a pipe, a stream or udp:HOST:PORT.
        stack: It closes the place.

    Returns:
        The source, for a `Modulator`.

    >>> with ExitStack() as stack:
    ...     open_source(__file__, stack).take(8).payload[3:]
    b'Where'
    """
    if listener := udp_listener(endpoint, stack):
        source = DatagramSource(listener)
        stack.callback(source.stop_listening)
        return source
    if isinstance(endpoint, (str, os.PathLike)):
        # Waiting for a named pipe's writer would hold up the other layer.
        endpoint = stack.enter_context(open_without_waiting(endpoint))
    is_file = stat.S_ISREG(os.fstat(endpoint.fileno()).st_mode)
    return _File(endpoint) if is_file else _Pipe(endpoint)
