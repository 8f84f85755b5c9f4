"""Repair packets for a file, by the erasure code RaptorQ (RFC 6330)."""

import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

MOST_REPAIRS = 1 << 13
"""For one block. A repair packet's name is its block x this + its number in the block."""
_MOST_PACKETS = 2048
# Beyond about this, the library would cut the packets up.
_MOST_BYTES = 8 << 20

ReadAt = Callable[[int, int], bytes]
"""Gives the bytes of a file from an offset on, up to a count."""


def raptorq_library() -> Any:
    """Returns the module, or says how to get it."""
    try:
        import raptorq
    except ImportError:
        raise ImportError("repair packets need the package raptorq: pip install raptorq") from None
    return raptorq


@dataclass(frozen=True)
class Blocks:
    """Deals the packets of a file of `size` bytes out to blocks, each of which is coded on its own.

    Every row of consecutive packets gives one to each block, so an outage takes from all alike.
    Each row starts at another block, so a loss that comes at a steady rhythm does too.
    """

    size: int
    packet_bytes: int

    @property
    def packets(self) -> int:
        return -(-self.size // self.packet_bytes)

    @property
    def count(self) -> int:
        return -(-self.packets // min(_MOST_PACKETS, _MOST_BYTES // self.packet_bytes))

    @property
    def rows(self) -> int:
        return -(-self.packets // self.count)

    def block_of(self, offset: int) -> int:
        row, place = divmod(offset // self.packet_bytes, self.count)
        return (place + _turn(row)) % self.count

    def offsets(self, block: int) -> list[int]:
        """Of each packet of a block. Past the file's end, it counts as zeros."""
        count, length = self.count, self.packet_bytes
        return [(row * count + (block - _turn(row)) % count) * length for row in range(self.rows)]

    def repairs(self, block: int, read_at: ReadAt, count: int) -> list[bytes]:
        """The first `count` repair packets of a block."""
        data = b"".join(self._packet(read_at, offset) for offset in self.offsets(block))
        encoder = raptorq_library().Encoder.with_defaults(data, self.packet_bytes)
        return [packet[4:] for packet in encoder.get_encoded_packets(count)[self.rows :]]

    def rebuilt(
        self, block: int, read_at: ReadAt, missing: Iterable[int], repairs: Mapping[int, bytes]
    ) -> dict[int, bytes]:
        """The packets at the `missing` offsets, or none if `repairs`, by number, are too few."""
        length, offsets, wanted = self.packet_bytes, self.offsets(block), set(missing)
        known = {
            row: self._packet(read_at, at) for row, at in enumerate(offsets) if at not in wanted
        }
        known |= {self.rows + number: packet for number, packet in repairs.items()}
        decoder = raptorq_library().Decoder.with_defaults(self.rows * length, length)
        for symbol, packet in known.items():
            if data := decoder.decode(symbol.to_bytes(4, "big") + packet):
                return {
                    at: data[row * length : row * length + min(length, self.size - at)]
                    for row, at in enumerate(offsets)
                    if at in wanted
                }
        return {}

    def _packet(self, read_at: ReadAt, offset: int) -> bytes:
        count = min(self.packet_bytes, self.size - offset)
        return (read_at(offset, count) if count > 0 else b"").ljust(self.packet_bytes, b"\0")


def _turn(row: int) -> int:
    return zlib.crc32(row.to_bytes(2, "big")) >> 8
