"""The header and the packets, as bits."""

import struct
import zlib
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.randomness import random_bytes
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.ofdm import Frame
from gr_hqam.waveforms.modem.mode import CODES, CRC_BYTES, DATA_BINS, HEADER_SYMBOLS, VERSION, Mode

SEQUENCES = 1 << 24
UNKNOWN_SIZE = (1 << 40) - 1

_MODE = struct.Struct(">BBBBffH")
_SLOT_BYTES = 15
HEADER_BYTES = _MODE.size + len(LAYERS) * _SLOT_BYTES + CRC_BYTES
_HEADER_STREAM, _PACKET_STREAM = 5, 6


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

    def pack(self) -> bytes:
        size = UNKNOWN_SIZE if self.size is None else self.size
        flags = self.continues << 15 | self.more << 14 | self.length
        fields = (
            (self.sequence % SEQUENCES, 3),
            (self.offset % (1 << 40), 5),
            (size, 5),
            (flags, 2),
        )
        return b"".join(value.to_bytes(width, "big") for value, width in fields)

    @classmethod
    def unpack(cls, data: bytes) -> "Slot":
        sequence, offset, size, flags = (
            int.from_bytes(data[a:b], "big") for a, b in ((0, 3), (3, 8), (8, 13), (13, 15))
        )
        known = None if size == UNKNOWN_SIZE else size
        return cls(
            sequence, offset, known, flags & 0x3FFF, bool(flags >> 15), bool(flags >> 14 & 1)
        )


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
        mode = self.mode
        codes = [CODES.index(code) for code in (mode.code, mode.refinement_code)]
        fields = _MODE.pack(
            VERSION << 4 | mode.tx,
            (mode.order.bit_length() - 1) << 4 | mode.base_bits,
            codes[0] << 4 | codes[1],
            mode.symbols,
            mode.alpha,
            mode.angle,
            self.transfer,
        )
        return _with_crc(fields + b"".join(slot.pack() for slot in self.slots))

    @classmethod
    def unpack(cls, data: bytes) -> "Header":
        """Raises ValueError unless the header is intact and every field makes sense."""
        if len(data) != HEADER_BYTES or _with_crc(data[:-CRC_BYTES]) != data:
            raise ValueError("the header is damaged")
        first, bits, codes, symbols, alpha, angle, transfer = _MODE.unpack_from(data)
        if first >> 4 != VERSION:
            raise UnknownVersion(f"the waveform has version {first >> 4}, and this is {VERSION}")
        if max(codes >> 4, codes & 15) >= len(CODES):
            raise ValueError("the header names an unknown code")
        mode = Mode(
            1 << (bits >> 4),
            alpha,
            angle,
            bits & 15,
            CODES[codes >> 4],
            CODES[codes & 15],
            first & 15,
            symbols,
        )
        starts = range(_MODE.size, HEADER_BYTES - CRC_BYTES, _SLOT_BYTES)
        slots = tuple(Slot.unpack(data[start : start + _SLOT_BYTES]) for start in starts)
        for layer, slot in zip(LAYERS, slots, strict=True):
            past_the_end = slot.size is not None and slot.offset + slot.length > slot.size
            if slot.length > mode.capacities.get(layer, 0) or past_the_end:
                raise ValueError(f"the header gives the {layer} packet an impossible length")
        return cls(mode, transfer, slots)


@cache
def header_frame() -> Frame:
    """QPSK in Alamouti's code. A single antenna sends just the first antenna's part."""
    bits = {"base": 8 * HEADER_BYTES}
    return Frame(Constellation(4), "133,171", DATA_BINS.size, HEADER_SYMBOLS, tx=2, data_bits=bits)


def _with_crc(data: bytes, context: bytes = b"") -> bytes:
    return data + zlib.crc32(data, zlib.crc32(context)).to_bytes(CRC_BYTES, "big")


def _scrambled(data: Bytes, seed: int, stream: int) -> Bytes:
    return data ^ random_bytes(data.size, seed, stream)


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
    used = np.packbits(bits[: 8 * (slot.length + CRC_BYTES)])
    packet = _scrambled(used, *_packet_key(slot, layer)).tobytes()
    return packet[:-CRC_BYTES] if _with_crc(packet[:-CRC_BYTES], slot.pack()) == packet else None
