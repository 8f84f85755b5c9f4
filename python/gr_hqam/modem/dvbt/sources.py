"""Where a transport stream comes from: a file, a pipe or UDP."""

import os
import queue
import select
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import BinaryIO

from gr_hqam.core.notices import warn_at_once
from gr_hqam.radio.endpoints import Endpoint, has_other_end, open_without_waiting, udp_listener
from gr_hqam.waveforms.dvbt.mode import PACKET_SIZE
from gr_hqam.waveforms.dvbt.queueing import PacketQueue

_READ_BYTES = 1 << 16
# Either is a few megabytes: a second or more of any stream.
_MOST_READS, _MOST_DATAGRAMS = 512, 4096
_TICK_SECONDS = 0.05
_RTP_HEADER_BYTES = 12


class Source:
    """A file, which is read as its packets are needed."""

    is_live = False
    dropped_bytes = 0

    def __init__(self, packets: PacketQueue, read: Callable[[], bytes]) -> None:
        self.packets, self._read = packets, read

    def gather(self, count: int, deadline: float) -> None:
        """Reads until `count` packets are ready, the stream ends, or none comes by `deadline`."""
        while len(self.packets) < count and not self.packets.has_ended:
            if (data := self._next_bytes(deadline)) is None:
                return
            self.packets.feed(data, last=not data)

    def _next_bytes(self, deadline: float) -> bytes | None:
        return self._read()


class _LiveSource(Source):
    """A thread reads ahead, because a pipe or a socket holds less than a frame may need."""

    is_live = True

    def __init__(
        self, packets: PacketQueue, read: Callable[[], bytes], origin: BinaryIO | socket.socket
    ) -> None:
        super().__init__(packets, read)
        self._origin, self._can_wait = origin, not isinstance(origin, socket.socket)
        self._arrived: queue.Queue[bytes | OSError] = queue.Queue(
            _MOST_READS if self._can_wait else _MOST_DATAGRAMS
        )
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read_ahead, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _next_bytes(self, deadline: float) -> bytes | None:
        try:
            data = self._arrived.get(timeout=max(deadline - time.monotonic(), 0))
        except queue.Empty:
            return None
        if isinstance(data, OSError):
            raise OSError(data.errno, data.strerror, self.packets.name)
        return data

    def _read_ahead(self) -> None:
        while not self._closing.is_set():
            try:
                if not select.select([self._origin], [], [], _TICK_SECONDS)[0]:
                    continue
                data = self._read()
            except OSError as error:
                self._hand_over(error)
                break
            if self._can_wait:
                self._hand_over(data)
                if not data:
                    break
            elif self._arrived.full():
                if not self.dropped_bytes:
                    warn_at_once(f"{self.packets.name} comes faster than it is sent: some is lost")
                self.dropped_bytes += len(data)
            elif data:
                self._hand_over(data)

    def _hand_over(self, item: bytes | OSError) -> None:
        while not self._closing.is_set():
            with suppress(queue.Full):
                self._arrived.put(item, timeout=_TICK_SECONDS)
                break


def open_source(endpoint: Endpoint, layer: str, paced_to: float | None, stack: ExitStack) -> Source:
    """Opens a layer's stream until `stack` ends. `paced_to` is as for `PacketQueue`."""
    is_named = isinstance(endpoint, (str, os.PathLike))
    packets = PacketQueue(str(endpoint) if is_named else f"the {layer} stream", paced_to)
    if listener := udp_listener(endpoint, stack):
        live = _LiveSource(packets, lambda: _without_rtp(listener.recv(_READ_BYTES)), listener)
    else:
        stream = (
            stack.enter_context(open_without_waiting(endpoint))
            if isinstance(endpoint, (str, os.PathLike))
            else endpoint
        )
        if not has_other_end(stream):
            return Source(packets, lambda: stream.read(_READ_BYTES))
        live = _LiveSource(packets, lambda: os.read(stream.fileno(), _READ_BYTES), stream)
    stack.callback(live.close)
    return live


def _without_rtp(datagram: bytes) -> bytes:
    is_rtp = len(datagram) % PACKET_SIZE == _RTP_HEADER_BYTES and datagram[0] >> 6 == 2
    return datagram[_RTP_HEADER_BYTES:] if is_rtp else datagram
