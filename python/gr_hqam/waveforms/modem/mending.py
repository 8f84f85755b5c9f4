"""Keeps repair packets until they are enough to fill the holes of their block."""

import os
import struct
from collections import defaultdict
from typing import BinaryIO

from gr_hqam.waveforms.modem.extents import Extents
from gr_hqam.waveforms.modem.repair import MOST_REPAIRS, Blocks, ReadAt

# Before each packet in the store: its number, and where its block's previous one is.
_LINK = struct.Struct("=Hq")


class Mender:
    """The packets wait in `store`, a scratch file, so that a large file takes no more memory.

    Both methods return the packets of the file that they could rebuild, by offset.
    """

    def __init__(self, blocks: Blocks, arrived: Extents, read_at: ReadAt, store: BinaryIO) -> None:
        self.blocks, self._arrived, self._read_at, self._store = blocks, arrived, read_at, store
        self._short_by: dict[int, int] = {}
        self._numbers_held: defaultdict[int, int] = defaultdict(int)
        self._latest: dict[int, int] = {}

    def add_repair(self, name: int, payload: bytes) -> dict[int, bytes]:
        """Takes the repair packet with this `name`."""
        block, number = divmod(name, MOST_REPAIRS)
        if block >= self.blocks.count or self._numbers_held[block] >> number & 1:
            return {}
        if block not in self._short_by:
            self._short_by[block] = len(self._missing(block))
        if self._short_by[block] <= 0:
            return {}
        self._numbers_held[block] |= 1 << number
        link = _LINK.pack(number, self._latest.get(block, -1))
        self._latest[block] = self._store.seek(0, os.SEEK_END)
        self._store.write(link + payload)
        return self._count_one(block)

    def note_arrival(self, offset: int) -> dict[int, bytes]:
        """The file's own packet at `offset` has just filled a hole."""
        block = self.blocks.block_of(offset)
        return self._count_one(block) if self._short_by.get(block) else {}

    def _count_one(self, block: int) -> dict[int, bytes]:
        self._short_by[block] -= 1
        if self._short_by[block] or not (missing := self._missing(block)):
            return {}
        rebuilt = self.blocks.rebuilt(block, self._read_at, missing, self._repairs(block))
        # About once in 200 times, the code needs one packet more.
        self._short_by[block] = int(not rebuilt)
        return rebuilt

    def _missing(self, block: int) -> list[int]:
        size, length = self.blocks.size, self.blocks.packet_bytes
        offsets = self.blocks.offsets(block)
        return [at for at in offsets if not self._arrived.covers(at, min(at + length, size))]

    def _repairs(self, block: int) -> dict[int, bytes]:
        repairs, position = {}, self._latest.get(block, -1)
        while position >= 0:
            self._store.seek(position)
            number, position = _LINK.unpack(self._store.read(_LINK.size))
            repairs[number] = self._store.read(self.blocks.packet_bytes)
        return repairs
