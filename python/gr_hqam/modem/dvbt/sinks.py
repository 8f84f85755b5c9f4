"""Where a transport stream goes: a file, a pipe or UDP."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.files import PathLike, is_written_in_place, replacing
from gr_hqam.core.notices import warn, warn_at_once
from gr_hqam.radio.endpoints import Endpoint, has_other_end, udp_socket
from gr_hqam.waveforms.dvbt.mode import PACKET_SIZE

STALL_SECONDS = 2.0
_MOST_WAITING = (16 << 20) // PACKET_SIZE
# Seven packets fill an Ethernet frame, and a pipe takes 21 in one piece or not at all.
_DATAGRAM_PACKETS, _PIPE_PACKETS = 7, 21
# Datagrams go this much faster than the stream, so that a backlog shrinks.
_CATCHING_UP = 1.1
_TICK_SECONDS = 0.1

Write = Callable[[bytes], object]


class Sink:
    """A file, which takes whatever it is given."""

    def __init__(self, write: Write) -> None:
        self._write = write
        self.written = self.dropped = self.stalls = 0
        self.is_closed = False
        """Whether its reader has gone."""

    def put(self, packets: Bytes, bit_rate: float) -> None:
        """Takes the next packets of a stream that has `bit_rate` bits a second."""
        self._write(packets.tobytes())
        self.written += len(packets)

    def finish(self) -> None:
        """Returns when all has been written, or given up."""


class _ReaderSink(Sink):
    """Another program reads it. A thread writes, so that one that stalls is noticed.

    With `can_wait` a stall holds the receiver up. Otherwise it costs packets.
    """

    def __init__(
        self, name: str, opened: Callable[[ExitStack], Write], can_wait: bool, is_udp: bool = False
    ) -> None:
        super().__init__(len)
        self._name, self._can_wait, self._is_udp = name, can_wait, is_udp
        self._runs: deque[tuple[Bytes, float]] = deque()
        self._given = 0
        self._moved_at, self._is_stalled, self._is_ending = time.monotonic(), False, False
        self._error: OSError | None = None
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._serve, args=[opened], daemon=True)
        self._thread.start()

    def put(self, packets: Bytes, bit_rate: float) -> None:
        if not self._waiting:
            self._moved_at = time.monotonic()
        self._wait_for(lambda: self._waiting < _MOST_WAITING or not self._can_wait)
        if self.is_closed or self._waiting >= _MOST_WAITING:
            if not (self.dropped or self.is_closed):
                warn_at_once(f"the reader of {self._name} does not keep up, so packets are lost")
            self.dropped += len(packets)
            return
        with self._changed:
            self._runs.append((packets, bit_rate))
            self._given += len(packets)
            self._changed.notify_all()

    def finish(self) -> None:
        self._wait_for(lambda: not self._waiting or (self._is_stalled and not self._can_wait))
        self.dropped += self._waiting
        self.close()

    def close(self) -> None:
        with self._changed:
            self._is_ending = True
            self._changed.notify_all()
        self._thread.join(_TICK_SECONDS)

    @property
    def _waiting(self) -> int:
        return self._given - self.written

    def _wait_for(self, is_ready: Callable[[], bool]) -> None:
        while True:
            if self._error:
                raise OSError(self._error.errno, self._error.strerror, self._name)
            self._look_for_stall()
            with self._changed:
                if self.is_closed or self._changed.wait_for(is_ready, _TICK_SECONDS):
                    return

    def _look_for_stall(self) -> None:
        is_stalled = bool(self._waiting) and time.monotonic() > self._moved_at + STALL_SECONDS
        if is_stalled and not (self._is_stalled or self.is_closed):
            self.stalls += 1
            outcome = "the receiver waits for it" if self._can_wait else "packets may be lost"
            warn_at_once(
                f"the reader of {self._name} has stalled for {STALL_SECONDS:g} s; {outcome}"
            )
        self._is_stalled = is_stalled

    def _serve(self, opened: Callable[[ExitStack], Write]) -> None:
        try:
            with ExitStack() as stack:
                self._write = opened(stack)
                while run := self._next_run():
                    self._send(*run)
        except BrokenPipeError:
            self.is_closed = True
        except OSError as error:
            self._error = error

    def _next_run(self) -> tuple[Bytes, float] | None:
        with self._changed:
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._runs or self._is_ending)
            return None if self._is_ending else self._runs.popleft()

    def _send(self, packets: Bytes, bit_rate: float) -> None:
        """UDP cannot hold us back, so a frame's burst would overflow its reader's buffer."""
        step, start = _DATAGRAM_PACKETS if self._is_udp else _PIPE_PACKETS, time.monotonic()
        for first in range(0, len(packets), step):
            if self._is_ending:
                return
            self._write(packets[first : first + step].tobytes())
            self._moved_at = time.monotonic()
            self.written += min(step, len(packets) - first)
            due = start + 8 * PACKET_SIZE * (first + step) / bit_rate / _CATCHING_UP
            if self._is_udp and due > self._moved_at + 0.002:
                time.sleep(due - self._moved_at)


class _NothingArrived(Exception):
    """Leaves the earlier file as it was."""


@contextmanager
def _file_sink(path: PathLike) -> Iterator[Sink]:
    with suppress(_NothingArrived), replacing(path) as stream:
        yield (sink := Sink(stream.write))
        if not sink.written and Path(path).exists() and Path(path).stat().st_size:
            warn(f"no packet arrived for {path}, so the earlier file of that name is kept")
            raise _NothingArrived


def open_sink(endpoint: Endpoint, layer: str, can_wait: bool, stack: ExitStack) -> Sink:
    """Opens the place for a layer's packets. A file takes its name when `stack` ends well.

    `can_wait` says whether the samples would wait for a reader that stalls.
    """
    if udp := udp_socket(endpoint):
        sender, address = stack.enter_context(udp[0]), udp[1]

        def send(data: bytes) -> None:
            sender.sendto(data, address)

        sink = _ReaderSink(str(endpoint), lambda _: send, can_wait, is_udp=True)
    elif isinstance(endpoint, (str, os.PathLike)):
        if not is_written_in_place(path := Path(endpoint)):
            return stack.enter_context(_file_sink(path))
        # Opening a named pipe waits for its reader, so the thread does that too.
        sink = _ReaderSink(str(path), lambda own: _unbuffered(path, own), can_wait)
    elif has_other_end(endpoint):
        endpoint.flush()
        copy = os.dup(endpoint.fileno())
        sink = _ReaderSink(f"the {layer} stream", lambda own: _unbuffered(copy, own), can_wait)
    else:
        stack.callback(endpoint.flush)
        return Sink(endpoint.write)
    stack.callback(sink.close)
    return sink


def _unbuffered(file: Path | int, stack: ExitStack) -> Write:
    """A buffer would have a lock, which a stalled thread would hold while Python exits."""
    stream = stack.enter_context(open(file, "ab", 0))  # noqa: PTH123, SIM115

    def write(data: bytes) -> None:
        while data:
            data = data[stream.write(data) or 0 :]

    return write
