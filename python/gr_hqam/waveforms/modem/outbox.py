"""Messages that wait to be cut into packets."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, Protocol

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
