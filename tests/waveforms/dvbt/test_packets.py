"""Finding packets in a file, and the outer decoder's promise that no wrong packet passes."""

import warnings

import numpy as np
import pytest

from gr_hqam import _kernels
from gr_hqam.core.notices import InputWarning
from gr_hqam.waveforms.dvbt import PacketReader
from support import dvbt as air


def read(data, step=None):
    reader, step = PacketReader("x.ts"), step or len(data) + 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        runs = [reader.feed(data[first : first + step]) for first in range(0, len(data), step)]
        return np.concatenate([*runs, reader.feed(b"", last=True)]), reader.skipped_bytes


@pytest.mark.parametrize("step", [None, 1, 100, 188, 1316])
@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 16), (4, 0)])
@pytest.mark.parametrize(("count", "cut"), [(1, 0), (3, 0), (30, 0), (30, 5), (30, 150), (4, 99)])
def test_each_packet_size_and_a_cut_start_are_taken(rng, step, before, after, count, cut):
    sent = air.packets(rng, count)
    sent[:, 2] = 0x47  # A packet identifier can look like a sync byte.
    data = np.pad(sent, ((0, 0), (before, after))).tobytes()[cut:]
    if count == 4:
        sent[:, 2], data = 0, data.replace(b"\x47\x01\x47", b"\x47\x01\x00")
    heard, skipped = read(data, step)
    assert np.array_equal(heard, sent[bool(cut) :])
    assert (skipped > 0) == (cut > 0)


@pytest.mark.parametrize("step", [None, 77])
def test_damage_costs_no_whole_packet(rng, step):
    sent = air.packets(rng, 42)
    data = sent[:10].tobytes() + bytes(333) + sent[10:21].tobytes()[:-50] + sent[21:].tobytes()[:-9]
    heard, skipped = read(data, step)
    assert np.array_equal(np.delete(heard, 20, 0), np.delete(sent[:41], 20, 0))
    assert skipped == 333 + 179
    with pytest.warns(InputWarning, match="512 bytes of x.ts are in no whole packet"):
        PacketReader("x.ts").feed(data, last=True)


@pytest.mark.parametrize("size", [0, 1, 187, 300, 5000, 300_000])
def test_other_files_are_refused_by_name(rng, size):
    with pytest.raises(ValueError, match=r"x\.ts is not an MPEG transport stream"):
        read((b"G" + rng.bytes(size))[:size], 1 << 16)


def decode(coded):
    return _kernels.OuterDecoder(0).decode(np.unpackbits(coded), True)


def spoil(rng, coded, packet, count):
    places = rng.choice(204, count, replace=False)
    coded[204 * packet + places + places % 12 * 204] ^= 0x11


def test_eight_wrong_bytes_are_corrected_and_nine_are_marked(rng):
    sent = air.packets(rng, 80)
    coded = _kernels.OuterEncoder().encode(sent)
    for packet, count in {20: 1, 21: 8, 30: 9, 33: 8, 34: 7, 60: 8}.items():
        spoil(rng, coded, packet, count)
    heard, corrected = decode(coded)
    # Packet 33 follows a failure too closely for eight corrections to be believed.
    changed = {20: 2, 21: 16, 30: -1, 33: -1, 34: 14, 60: 16}
    assert corrected.tolist() == [changed.get(packet, 0) for packet in range(69)]
    assert np.array_equal(heard[:, 1] >= 0x80, corrected < 0)
    assert np.array_equal(heard[corrected >= 0], sent[:69][corrected >= 0])


@pytest.mark.parametrize("cut", range(1, 9))
def test_packets_after_a_cut_are_unscrambled_by_their_own_group(rng, cut):
    sent = air.packets(rng, 100)
    coded = _kernels.OuterEncoder().encode(sent).reshape(-1, 204)
    heard, _ = decode(np.r_[coded[3:41], coded[41 + cut :]].ravel())
    assert air.missing(sent[:89], heard).tolist() == [0, 1, 2, *range(30, 41 + cut)]


def test_silence_is_no_packet():
    assert set(decode(np.zeros(204 * 40, np.uint8))[1]) == {-1}
