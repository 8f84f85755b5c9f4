"""Messages that wait to be cut into packets."""

import hashlib
import itertools
import struct
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, Protocol

MAX_MESSAGE = 1 << 20


class Piece(NamedTuple):
    payload: bytes = b""
    continues: bool = False
    more: bool = False
    parts: int = 0


def short_digest(hashed: "hashlib._Hash") -> int:
    """The first 64 bits of a SHA-256, as a header carries them."""
    return int.from_bytes(hashed.digest()[:8], "big")


def parts_of(payload: bytes, parts: int) -> list[bytes]:
    """The messages, or parts of them, in a packet. There are none if its lengths do not add up."""
    if not parts:
        return [payload]
    ends = list(itertools.accumulate(struct.unpack_from(f">{parts}H", payload), initial=2 * parts))
    return [payload[a:b] for a, b in itertools.pairwise(ends)] if ends[-1] == len(payload) else []


class Source(Protocol):
    """Where a layer's bytes come from."""

    @property
    def size(self) -> int | None:
        """All the bytes that it will ever have given, once that is known."""

    def take(self, most: int) -> Piece:
        """What is waiting, which may be nothing. It never blocks."""


class Outbox:
    """Messages for one layer, which arrive whole or not at all.

    Args:
        messages: If given, it has these and then ends. Otherwise `put` adds them at any time.
        datagrams: Whether several may share a packet, in waveform 2.

    >>> outbox = Outbox([b"one", b"two"])
    >>> outbox.size, outbox.take(100).payload, len(outbox)
    (6, b'one', 1)
    """

    def __init__(self, messages: Iterable[bytes] | None = None, datagrams: bool = False) -> None:
        self._waiting: deque[bytes] = deque()
        self._sent_of_first = self._bytes_in = self._bytes_out = 0
        self.datagrams = datagrams
        for message in messages or ():
            self.put(message)
        self.size = None if messages is None else sum(map(len, self._waiting))
        self._hashed = None if messages is None else hashlib.sha256(b"".join(self._waiting))

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def digest(self) -> int:
        """That of all its messages if it was made with them, and otherwise 0."""
        return short_digest(self._hashed) if self._hashed else 0

    @property
    def waiting_bytes(self) -> int:
        """The length of the messages that are not wholly sent."""
        return self._bytes_in - self._bytes_out

    def put(self, message: bytes) -> None:
        """Adds a `message` of up to 1 MiB. An empty one is not sent."""
        if len(message) > MAX_MESSAGE:
            raise ValueError(f"a message may have {MAX_MESSAGE} bytes (got {len(message)})")
        if message:
            self._bytes_in += len(message)
            self._waiting.append(message)

    def take(self, most: int) -> Piece:
        """Returns up to `most` bytes of the first message that waits."""
        if not self._waiting:
            return Piece()
        start, message = self._sent_of_first, self._waiting[0]
        more = start + most < len(message)
        self._sent_of_first = start + most if more else 0
        if not more:
            self._bytes_out += len(self._waiting.popleft())
        return Piece(message[start : start + most], start > 0, more)

    def take_several(self, most: int) -> Piece:
        """Returns as many of the waiting messages as fit into `most` bytes, after their lengths."""
        pieces = [self.take(most)]
        room = most - 2 - len(pieces[0].payload)
        # A split message is lost with either packet, so it must save a quarter of one.
        while self._waiting and (len(self._waiting[0]) <= room - 2 or room - 2 > most // 4):
            pieces.append(self.take(room - 2))
            room -= 2 + len(pieces[-1].payload)
        if len(pieces) == 1:
            return pieces[0]
        payloads = [piece.payload for piece in pieces]
        lengths = struct.pack(f">{len(pieces)}H", *map(len, payloads))
        return Piece(
            lengths + b"".join(payloads), pieces[0].continues, pieces[-1].more, len(pieces)
        )
