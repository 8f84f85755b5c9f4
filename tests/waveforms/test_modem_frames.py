"""The waveforms as docs/waveform.md defines them."""

import hashlib
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gr_hqam as hq
from gr_hqam import modem
from gr_hqam.waveforms.modem.framing import HEADER_BYTES, Header, Kind, Slot, UnknownVersion
from support import frames, oracles
from support.frames import turns

USED = [k for k in range(-104, 105) if k]
PILOTS = [k for k in USED if abs(k) % 13 == 7]
DATA = [k for k in USED if k not in PILOTS]


def coded(data, seed, stream, data_bits, code_bits, interleaver):
    scrambled = np.frombuffer(data.ljust(-(-data_bits // 8), b"\0"), "B")
    bits = np.unpackbits(scrambled ^ hq.random_bytes(scrambled.size, seed, stream))[:data_bits]
    order = np.argsort(hq.random_bytes(8 * code_bits, interleaver).view("<u8"))
    return np.resize(frames.convolved(bits), code_bits)[order]


def first_antenna(cells):
    """(carriers, symbols) before Alamouti, at the power of a single antenna."""
    return np.where(np.arange(cells.shape[1]) % 2, -cells.conj(), cells)


PAYLOADS = {"base": b"base layer", "refinement": b"more"}
SLOTS = [bytes(12) + struct.pack(">BH", len(data), len(data)) for data in PAYLOADS.values()]


def signed(fields):
    return bytes(fields) + struct.pack(">I", zlib.crc32(bytes(fields)))


def header_points(fields):
    bits = coded(signed(fields), 0, 5, 8 * len(fields) + 32, 1536, 0)
    return oracles.square_points([1], [1])[bits.reshape(-1, 2) @ [2, 1]]


def data_points(symbols):
    layers = [
        coded(signed(slot + data)[15:], 0, 6 + k, 192 * symbols - 6, 384 * symbols, k).reshape(
            -1, 2
        )
        for k, (slot, data) in enumerate(zip(SLOTS, PAYLOADS.values(), strict=True))
    ]
    return oracles.square_points([2, 1], [2, 1])[np.hstack(layers) @ [8, 4, 2, 1]]


def sent(mode):
    outboxes = {layer: modem.Outbox([data]) for layer, data in PAYLOADS.items()}
    return modem.Modulator(mode, outboxes).next_frames(1)


@pytest.mark.parametrize(
    ("tx", "prefix", "symbols", "body", "angle"),
    [(1, 32, 6, 10, 0), (1, 48, 8, 15, 20), (2, 80, 4, 20, 20)],
)
def test_a_frame_of_waveform_2_built_from_the_definition(tx, prefix, symbols, body, angle):
    samples = sent(modem.Mode(angle=angle, tx=tx, symbols=symbols, prefix=prefix))
    [heard] = modem.Demodulator().feed(samples.sum(axis=0), last=True)
    fields = bytes([0x20 | prefix // 16 - 2 << 2 | tx, 0x42, 0x00, symbols])
    fields += struct.pack(">ffI", 2, angle, heard.header.transfer | 1 << 31)
    for slot, data in zip(SLOTS, PAYLOADS.values(), strict=True):
        fields += slot + bytes(2) + hashlib.sha256(data).digest()[:8]
    header, data = header_points(fields), data_points(symbols) * np.exp(1j * np.radians(angle))
    if angle:
        shift = (2 * (body // 2) + 1) * (192 * body - 768) // (2 * body)
        data = data.real + 1j * np.roll(data.imag, shift)

    pairs, places = np.empty((96 * body, 2), complex), 96 * body * np.arange(384) // 384
    pairs[places] = header.reshape(-1, 2)
    rest = np.concatenate([data, np.resize(header, pairs.size - 768 - data.size)])
    pairs[np.setdiff1d(range(len(pairs)), places)] = rest.reshape(-1, 2)
    both = np.array([first_antenna(pairs), -first_antenna(pairs[:, ::-1]) * [-1, 1]]) / 2**0.5
    items = both.reshape(2, -1) if tx == 2 else pairs.reshape(1, -1)
    assert_allclose(samples, frames.frame(2, items, prefix), atol=2e-6)


def test_a_frame_of_waveform_1_built_from_the_definition():
    transfer = zlib.crc32(b"".join(map(bytes.__add__, SLOTS, PAYLOADS.values()))) & 0xFFFF
    fields = bytes([0x11, 0x42, 0x00, 4]) + struct.pack(">ffH", 2, 0, transfer) + b"".join(SLOTS)
    cells = np.zeros((256, 11), complex)
    cells[USED, 0] = 2**0.5 * turns(208, 4) * (np.array(USED) % 2 == 0)
    cells[PILOTS, 1:] = first_antenna(np.tile(turns(32, 3).reshape(16, 2), 5))
    cells[DATA, 1:3] = first_antenna(turns(384, 2).reshape(192, 2))
    cells[DATA, 3:7] = first_antenna(header_points(fields).reshape(192, 4))
    cells[DATA, 7:] = data_points(4).reshape(192, 4)
    symbols = np.fft.ifft(cells.T) * 256 * 0.2 / 208**0.5
    expected = np.hstack([symbols[:, -32:], symbols]).ravel()
    assert_allclose(sent(modem.Mode(symbols=4, waveform=1))[0], expected, atol=1e-6)


SLOT = Slot(3, 4000, 9000, 1339, True, False)
GOOD = {
    1: Header(modem.Mode(waveform=1), 7, (SLOT, Slot())).pack(),
    2: Header(modem.Mode(), 7, (SLOT._replace(kind=Kind.DATAGRAMS, parts=3), SLOT)).pack(),
}


@pytest.mark.parametrize("good", GOOD.values(), ids=GOOD)
@settings(max_examples=600)
@given(st.dictionaries(st.integers(0, 65), st.integers(0, 255), max_size=4))
def test_any_intact_header_is_refused_or_within_bounds(good, changes):
    data = signed([changes.get(place, byte) for place, byte in enumerate(good[:-4])])
    try:
        header = Header.unpack(data)
    except ValueError:
        assert data != good
        return
    assert header.pack() == data
    assert header.mode.frame_samples <= 48 + 4 * 288 + 260 * 336
    assert all(slot.length <= header.mode.frame.cells * 10 // 8 for slot in header.slots)


@given(st.binary(max_size=2 * HEADER_BYTES))
def test_a_damaged_header_is_refused(data):
    with pytest.raises(ValueError, match="damaged"):
        Header.unpack(data)


def test_a_later_version_is_told_apart():
    with pytest.raises(UnknownVersion):
        Header.unpack(signed([0x31, *GOOD[2][1:-4]]))
