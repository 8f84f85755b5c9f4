"""The waveform as docs/waveform.md defines it."""

import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gr_hqam as hq
from gr_hqam import modem
from gr_hqam.waveforms.modem.framing import HEADER_BYTES, Header, Slot, UnknownVersion
from support import oracles

USED = [k for k in range(-104, 105) if k]
PILOTS = [k for k in USED if abs(k) % 13 == 7]
DATA = [k for k in USED if k not in PILOTS]


def turns(count, stream):
    return 1j ** (hq.random_bytes(count, 0, stream) % 4)


def coded(data, seed, stream, data_bits, code_bits, interleaver):
    scrambled = np.frombuffer(data.ljust(-(-data_bits // 8), b"\0"), "B")
    bits = np.unpackbits(scrambled ^ hq.random_bytes(scrambled.size, seed, stream))[:data_bits]
    outputs = [
        np.convolve(bits, [int(tap) for tap in f"{generator:b}"]) % 2
        for generator in (0o133, 0o171)
    ]
    order = np.argsort(hq.random_bytes(8 * code_bits, interleaver).view("<u8"))
    return np.resize(np.column_stack(outputs), code_bits)[order]


def first_antenna(cells):
    """(carriers, symbols) before Alamouti, at the power of a single antenna."""
    return np.where(np.arange(cells.shape[1]) % 2, -cells.conj(), cells)


def test_a_frame_built_from_the_definition():
    payloads = [b"base layer", b"more"]
    slots = [
        bytes(8) + len(data).to_bytes(5, "big") + len(data).to_bytes(2, "big") for data in payloads
    ]
    transfer = zlib.crc32(b"".join(map(bytes.__add__, slots, payloads))) & 0xFFFF
    header = bytes([0x11, 0x42, 0x00, 4]) + struct.pack(">ffH", 2, 0, transfer) + b"".join(slots)
    header_bits = coded(header + struct.pack(">I", zlib.crc32(header)), 0, 5, 384, 1536, 0)
    layers = [
        coded(data + struct.pack(">I", zlib.crc32(slot + data)), 0, 6 + k, 762, 1536, k).reshape(
            -1, 2
        )
        for k, (slot, data) in enumerate(zip(slots, payloads, strict=True))
    ]

    cells = np.zeros((256, 11), complex)
    cells[USED, 0] = 2**0.5 * turns(208, 4) * (np.array(USED) % 2 == 0)
    cells[PILOTS, 1:] = first_antenna(np.tile(turns(32, 3).reshape(16, 2), 5))
    cells[DATA, 1:3] = first_antenna(turns(384, 2).reshape(192, 2))
    cells[DATA, 3:7] = first_antenna(
        oracles.square_points([1], [1])[header_bits.reshape(192, 4, 2) @ [2, 1]]
    )
    cells[DATA, 7:] = oracles.square_points([2, 1], [2, 1])[
        np.hstack(layers) @ [8, 4, 2, 1]
    ].reshape(192, 4)
    symbols = np.fft.ifft(cells.T) * 256 * 0.2 / 208**0.5
    expected = np.hstack([symbols[:, -32:], symbols]).ravel()

    outboxes = {"base": modem.Outbox(payloads[:1]), "refinement": modem.Outbox(payloads[1:])}
    assert_allclose(
        modem.Modulator(modem.Mode(symbols=4), outboxes).next_frames(1)[0], expected, atol=1e-6
    )


GOOD = Header(modem.Mode(), 7, (Slot(3, 4000, 9000, 1339, True, False), Slot())).pack()


def signed(fields):
    return bytes(fields) + struct.pack(">I", zlib.crc32(bytes(fields)))


@settings(max_examples=600)
@given(st.dictionaries(st.integers(0, HEADER_BYTES - 5), st.integers(0, 255), max_size=4))
def test_any_intact_header_is_refused_or_within_bounds(changes):
    data = signed([changes.get(place, byte) for place, byte in enumerate(GOOD[:-4])])
    try:
        header = Header.unpack(data)
    except ValueError:
        assert data != GOOD
        return
    assert header.pack() == data
    assert header.mode.frame_samples <= 261 * 288
    assert all(slot.length <= header.mode.frame.cells * 10 // 8 for slot in header.slots)


@given(st.binary(max_size=2 * HEADER_BYTES))
def test_a_damaged_header_is_refused(data):
    with pytest.raises(ValueError, match="damaged"):
        Header.unpack(data)


def test_a_later_version_is_told_apart():
    with pytest.raises(UnknownVersion):
        Header.unpack(signed([0x21, *GOOD[1:-4]]))
