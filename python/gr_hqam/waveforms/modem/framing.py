"""The header and the packets, as bits."""

import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.ofdm import Frame
from gr_hqam.waveforms.frames import PREFIXES
from gr_hqam.waveforms.modem.mode import CODES, CRC_BYTES, DATA_BINS, HEADER_SYMBOLS, VERSION, Mode

SEQUENCES = 1 << 24
UNKNOWN_SIZE = (1 << 40) - 1
UNIQUE_TRANSFER = 1 << 31
"""Set in the transfer numbers of waveform 2. Waveform 1's tell only the first packets apart."""

HEADER_BYTES = 48
HEADER_SIZES = {1: HEADER_BYTES, 2: 70}
"""For each waveform."""
_MODE, _SLOT_TAIL = struct.Struct(">BBBBff"), struct.Struct(">HQ")
_SLOT_SIZES = {1: 15, 2: 15 + _SLOT_TAIL.size}
_HEADER_STREAM, _PACKET_STREAM = 5, 6


class Kind(IntEnum):
    """What a layer carries. Waveform 1 does not say, and counts as bytes."""

    BYTES = 0
    DATAGRAMS = 1
    """Messages without a beginning that matters, so a receiver that joins late has lost nothing."""
    FILE = 2
    """Part of a file, whose holes later packets will fill."""
    REPAIR = 3
    """A repair packet of such a file. The offset names it."""


_KINDS = tuple(Kind)


class Slot(NamedTuple):
    """Where a packet belongs in its layer's stream. A length of 0 means that there is none."""

    sequence: int = 0
    """The packets before this one."""
    offset: int = 0
    """The bytes before this one."""
    size: int | None = None
    """Of the whole stream, once that is known."""
    length: int = 0
    continues: bool = False
    """It is not the start of a message."""
    more: bool = False
    """It is not the end of one."""
    kind: Kind = Kind.BYTES
    parts: int = 0
    """If above 0, the packet holds this many messages or parts of them, after their lengths."""
    digest: int = 0
    """Of the whole stream, or 0 until that is known."""

    @property
    def end(self) -> int:
        """The bytes of the stream before the next packet."""
        return self.offset + self.length - 2 * self.parts

    @property
    def is_possible(self) -> bool:
        if self.kind == Kind.REPAIR:
            return bool(self.size and self.length) and self.length % 8 == self.parts == 0
        return self.offset <= self.end <= (UNKNOWN_SIZE if self.size is None else self.size)

    def pack(self) -> bytes:
        """The fields that both waveforms have, in 3, 5, 5 and 2 bytes."""
        size = UNKNOWN_SIZE if self.size is None else self.size
        flags = self.continues << 15 | self.more << 14 | self.length
        fields = (
            self.sequence % SEQUENCES << 96 | self.offset % (1 << 40) << 56 | size << 16 | flags
        )
        return fields.to_bytes(15, "big")

    @classmethod
    def unpack(cls, data: bytes) -> "Slot":
        fields = int.from_bytes(data[:15], "big")
        sequence, flags = fields >> 96, fields & 0xFFFF
        offset, size = fields >> 56 & UNKNOWN_SIZE, fields >> 16 & UNKNOWN_SIZE
        known = None if size == UNKNOWN_SIZE else size
        tail, digest = _SLOT_TAIL.unpack(data[15:]) if len(data) > 15 else (0, 0)
        packet = flags & MAX_LENGTH, bool(flags >> 15), bool(flags >> 14 & 1)
        return cls(sequence, offset, known, *packet, _KINDS[tail >> 14], tail & MAX_LENGTH, digest)


MAX_LENGTH = 0x3FFF


class UnknownVersion(ValueError):
    """An intact header of a later waveform."""


@dataclass(frozen=True)
class Header:
    mode: Mode
    transfer: int
    """Tells one run of the transmitter from another."""
    slots: tuple[Slot, ...]

    def pack(self) -> bytes:
        if self.mode.waveform == 1:
            transfer, slots = self.transfer.to_bytes(2, "big"), map(Slot.pack, self.slots)
        else:
            transfer, slots = self.transfer.to_bytes(4, "big"), map(_long_slot, self.slots)
        return _with_crc(_packed_mode(self.mode) + transfer + b"".join(slots))

    @classmethod
    def unpack(cls, data: bytes) -> "Header":
        """Raises ValueError unless the header is intact and every field makes sense."""
        if len(data) not in HEADER_SIZES.values() or _with_crc(data[:-CRC_BYTES]) != data:
            raise ValueError("the header is damaged")
        if HEADER_SIZES.get(data[0] >> 4) != len(data):
            raise UnknownVersion(f"the waveform has version {data[0] >> 4}, and this is {VERSION}")
        mode, capacities = _unpacked_mode(data[: _MODE.size])
        first, size = _MODE.size + 2 * mode.waveform, _SLOT_SIZES[mode.waveform]
        second = first + size
        slots = Slot.unpack(data[first:second]), Slot.unpack(data[second : second + size])
        for layer, slot in zip(LAYERS, slots, strict=True):
            if slot.length > capacities.get(layer, 0) or not slot.is_possible:
                raise ValueError(f"the header gives the {layer} packet an impossible length")
        return cls(mode, int.from_bytes(data[_MODE.size : first], "big"), slots)


def _long_slot(slot: Slot) -> bytes:
    return slot.pack() + _SLOT_TAIL.pack(slot.kind << 14 | slot.parts, slot.digest)


def _packed_mode(mode: Mode) -> bytes:
    return _MODE.pack(
        mode.waveform << 4 | PREFIXES.index(mode.prefix) << 2 | mode.tx,
        (mode.order.bit_length() - 1) << 4 | mode.base_bits,
        CODES.index(mode.code) << 4 | CODES.index(mode.refinement_code or mode.code),
        mode.symbols,
        mode.alpha,
        mode.angle,
    )


@lru_cache(maxsize=8)
def _unpacked_mode(data: bytes) -> tuple[Mode, dict[str, int]]:
    """With its capacities."""
    first, bits, codes, symbols, alpha, angle = _MODE.unpack(data)
    if max(codes >> 4, codes & 15) >= len(CODES):
        raise ValueError("the header names an unknown code")
    points = 1 << (bits >> 4), alpha, angle, bits & 15
    layout = first & 3, symbols, PREFIXES[first >> 2 & 3], first >> 4
    mode = Mode(*points, CODES[codes >> 4], CODES[codes & 15], *layout)
    return mode, mode.capacities


@cache
def header_frame() -> Frame:
    """Waveform 1's: QPSK in Alamouti's code. A single antenna sends the first one's part."""
    bits = {"base": 8 * HEADER_BYTES}
    return Frame(Constellation(4), "133,171", DATA_BINS.size, HEADER_SYMBOLS, tx=2, data_bits=bits)


def _with_crc(data: bytes, context: bytes = b"") -> bytes:
    return data + zlib.crc32(data, zlib.crc32(context)).to_bytes(CRC_BYTES, "big")


def _scrambled(data: Bytes, seed: int, stream: int) -> Bytes:
    return data ^ _kernels.random_bytes(seed, stream, 0, data.size)


def header_bits(header: Header) -> Bytes:
    return np.unpackbits(_scrambled(np.frombuffer(header.pack(), np.uint8), 0, _HEADER_STREAM))


def read_header(bits: Bytes) -> Header:
    return Header.unpack(_scrambled(np.packbits(bits), 0, _HEADER_STREAM).tobytes())


def _packet_key(slot: Slot, layer: str) -> tuple[int, int]:
    return slot.sequence % SEQUENCES, _PACKET_STREAM + LAYERS.index(layer)


def packet_bits(payload: bytes, slot: Slot, layer: str, data_bits: int) -> Bytes:
    """The CRC covers the slot too, so a packet cannot pass under another frame's header."""
    packet = _with_crc(payload, slot.pack()).ljust(-(-data_bits // 8), b"\0")
    scrambled = _scrambled(np.frombuffer(packet, np.uint8), *_packet_key(slot, layer))
    return np.unpackbits(scrambled, count=data_bits)


def read_packet(bits: Bytes, slot: Slot, layer: str) -> bytes | None:
    """None if it is damaged."""
    return read_packed_packet(np.packbits(bits), slot, layer)


def read_packed_packet(data: Bytes, slot: Slot, layer: str) -> bytes | None:
    """As `read_packet`, with eight bits in a byte."""
    packet = _scrambled(data[: slot.length + CRC_BYTES], *_packet_key(slot, layer)).tobytes()
    payload = packet[:-CRC_BYTES]
    return payload if _with_crc(payload, slot.pack()) == packet else None
