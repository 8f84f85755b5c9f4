"""Files of many blocks, from the sender's lane straight into an inbox."""

import hashlib
import io
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gr_hqam.waveforms.modem.extents import Extents
from gr_hqam.waveforms.modem.file_inbox import FileInbox
from gr_hqam.waveforms.modem.framing import UNIQUE_TRANSFER, Slot
from gr_hqam.waveforms.modem.lanes import FileLane


class File:
    def __init__(self, data):
        self.data, self.size = data, len(data)
        self.digest = int.from_bytes(hashlib.sha256(data).digest()[:8], "big")

    def read_at(self, offset, count):
        return self.data[offset : offset + count]


def receive(lane, is_lost, stream, scratch=io.BytesIO):
    inbox = FileInbox(stream, 1 << 32, scratch)
    for lost in is_lost:
        packet = lane.next_packet()
        if not lost:
            inbox.add(UNIQUE_TRANSFER, *packet)
    inbox.finish(64)
    return inbox.report()


LOSSES = {
    "start": lambda rng, n: np.arange(n) < n / 4,
    "middle": lambda rng, n: abs(np.arange(n) - 0.45 * n) < n / 8,
    "across the end": lambda rng, n: abs(np.arange(n) - 0.7 * n) < n / 8,
    "scattered": lambda rng, n: rng.permutation(n) < n / 4,
    "every fourth": lambda rng, n: np.arange(n) % 4 == 0,
}


@pytest.mark.parametrize("packets", [1, 7, 8000])
@pytest.mark.parametrize("loss", LOSSES)
def test_any_quarter_may_be_lost(rng, loss, packets):
    file, stream = File(rng.bytes(64 * packets - 3)), io.BytesIO()
    lane = FileLane(file, 64, percent=50, loop=False)
    assert lane.pass_packets <= 1.5 * packets + 20
    report = receive(lane, LOSSES[loss](rng, lane.pass_packets), stream)
    assert (report["complete"], stream.getvalue() == file.data) == (True, True)


def test_repairs_and_later_passes_work_together(rng):
    file, stream = File(rng.bytes(64 * 300)), io.BytesIO()
    lane = FileLane(file, 64, percent=30, loop=True)
    report = receive(lane, rng.random(3 * lane.pass_packets) < 0.5, stream)
    assert (report["complete"], stream.getvalue() == file.data) == (True, True)


def test_repair_packets_do_not_wait_in_memory(rng, tmp_path):
    peaks = []
    for packets in (2048, 5 * 2048):
        lane = FileLane(File(rng.bytes(512 * packets)), 512, percent=50, loop=False)
        losses = LOSSES["start"](rng, lane.pass_packets)
        with (tmp_path / "a").open("w+b") as stream, (tmp_path / "b").open("w+b") as scratch:
            tracemalloc.start()
            assert receive(lane, losses, stream, lambda: scratch)["complete"]
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < peaks[0] + 1_000_000


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(1, 9))), st.integers(0, 50))
def test_extents_are_a_set(runs, start):
    extents, offsets = Extents(), set()
    for first, length in runs:
        extents.add(first, first + length)
        offsets |= set(range(first, first + length))
    gaps = [range(first, first + length) for first, length in extents.gaps(start, 45)]
    assert [offset for gap in gaps for offset in gap] == sorted(set(range(start, 45)) - offsets)
    assert all(gap.stop in offsets for gap in gaps[:-1])
    assert extents.total == len(offsets)


def test_a_size_below_what_has_arrived_belongs_to_another_transfer():
    stream = io.BytesIO()
    inbox = FileInbox(stream, 1000)
    inbox.add(UNIQUE_TRANSFER, Slot(0, 0, None, 30), bytes(range(30)))
    with pytest.warns(UserWarning, match="second transfer"):
        inbox.add(UNIQUE_TRANSFER, Slot(1, 15, 23, 8), bytes(8))
    inbox.finish(64)
    assert stream.getvalue() == bytes(range(30))
    assert (inbox.report()["missing_bytes"], inbox.report()["complete"]) == (0, False)
