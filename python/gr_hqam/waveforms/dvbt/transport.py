"""MPEG transport streams: finding the packets in a file or a pipe."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_hqam.core.arguments import Bytes, as_unsigned
from gr_hqam.core.notices import note, warn
from gr_hqam.waveforms.dvbt.mode import PACKET_SIZE

SYNC_BYTE = 0x47
NULL_PACKET = np.array([SYNC_BYTE, 0x1F, 0xFF, 0x10, *[0xFF] * 184], np.uint8)
NO_PACKETS = np.empty((0, PACKET_SIZE), np.uint8)
CLOCK_HZ, CLOCK_PERIOD = 27_000_000, 300 << 33

# The bytes from one packet to the next, and how many of them precede the sync byte. Blu-ray puts a
# time stamp in front, and some capture cards leave Reed-Solomon's parity behind.
_LEADS = {188: 0, 204: 0, 192: 4}
_SYNCS_IN_A_ROW = 5
_EVIDENCE = (_SYNCS_IN_A_ROW + 1) * max(_LEADS)
_LONGEST_JUNK = 1 << 16


class PacketReader:
    """Cuts bytes into the 188-byte packets of a transport stream.

    It takes packets of 204 and 192 bytes too, and skips a cut packet and other damage with a
    warning. If 64 KiB at the start hold no packets, it raises ValueError.

    Args:
        name: What messages call the stream.

    >>> reader = PacketReader("a.ts")
    >>> reader.feed(bytes([0x47, *range(187)]) * 10, last=True).shape
    (10, 188)
    """

    def __init__(self, name: str = "the stream") -> None:
        self.name = name
        self.packets = self.skipped_bytes = 0
        self._held = np.empty(0, np.uint8)
        self._stride = 0
        """0 while the packets are being looked for."""
        self._spent = 0
        """The held bytes of a packet that is already out. If it was cut, the next is in them."""

    def feed(self, data: bytes | Bytes, last: bool = False) -> Bytes:
        """Takes the next `data`, and returns the packets that are now whole, one to a row.

        `last` says that the stream ends here.
        """
        self._held = np.concatenate([self._held, np.frombuffer(data, np.uint8)])
        runs = [NO_PACKETS]
        while self._stride or self._find_packets(last):
            runs.append(self._take_run())
            if self._stride:
                break
        if last:
            self._skip(self._held.size)
        if not self.packets and (last or self.skipped_bytes > _LONGEST_JUNK):
            cause = "no sync byte 0x47 comes every 188, 192 or 204 bytes"
            raise ValueError(
                f"{self.name} is not an MPEG transport stream: "
                f"{cause if self.skipped_bytes else 'it is empty'}"
            )
        if last and self.skipped_bytes:
            warn(f"{self.skipped_bytes} bytes of {self.name} are in no whole packet, and left out")
        return np.concatenate(runs)

    def _take_run(self) -> Bytes:
        """Takes packets while their sync bytes are in place."""
        stride, fresh = self._stride, self._held[self._spent :]
        starts = np.arange(0, fresh.size - PACKET_SIZE + 1, stride)
        misses = np.flatnonzero(fresh[starts] != SYNC_BYTE)
        count = int(misses[0]) if misses.size else starts.size
        run = NO_PACKETS
        if count:
            run = np.lib.stride_tricks.sliding_window_view(fresh, PACKET_SIZE)[starts[:count]]
            self._held, self._spent = fresh[(count - 1) * stride + 1 :], stride - 1
        self.packets += count
        if misses.size:
            self._stride = 0
        return run

    def _find_packets(self, last: bool) -> bool:
        is_sync = self._held == SYNC_BYTE
        found = _first_run(is_sync)
        if found and not last and found[0] + _EVIDENCE > is_sync.size:
            found = None  # A likelier column may yet come.
        found = found or self._whole_packets(is_sync, last)
        if not found:
            self._skip(max(self._held.size - _EVIDENCE - max(_LEADS.values()), 0))
            return False
        start, self._stride = found
        if not self.packets and self.skipped_bytes + start > _LONGEST_JUNK:
            self._stride = 0
            self._skip(start)
            return False
        lead = min(_LEADS[self._stride], start)
        self._skip(start - lead)
        self._held, self._spent = self._held[lead:], 0
        if self._stride != PACKET_SIZE and not self.packets:
            note(f"{self.name} has packets of {self._stride} bytes, of which 188 are sent")
        return True

    def _whole_packets(self, is_sync: NDArray[np.bool_], last: bool) -> tuple[int, int] | None:
        """A short file, or the end of a damaged one, must end with a packet to be believed."""
        if is_sync.size > 2 * _EVIDENCE:
            return None
        for stride, lead in _LEADS.items():
            first = is_sync.size % stride + lead
            syncs = is_sync[first::stride]
            # Live, a short datagram should not wait for more, but one packet proves nothing.
            is_exact = first == lead and (last or (stride == PACKET_SIZE and syncs.size > 1))
            if syncs.size and syncs.all() and (is_exact or (last and syncs.size > 1)):
                return first, stride
        return None

    def _skip(self, count: int) -> None:
        self.skipped_bytes += max(count - self._spent, 0)
        self._held, self._spent = self._held[count:], max(self._spent - count, 0)


def _first_run(is_sync: NDArray[np.bool_]) -> tuple[int, int] | None:
    """The start and the stride of the first five sync bytes in a row."""
    found = []
    for stride, lead in _LEADS.items():
        places = max(is_sync.size - (_SYNCS_IN_A_ROW - 1) * stride, 0)
        rows = [is_sync[k * stride :][:places] for k in range(_SYNCS_IN_A_ROW)]
        starts = np.flatnonzero(np.logical_and.reduce(rows))
        if starts.size:
            # Another column can be 0x47 too: a time stamp's top byte, or a packet identifier's
            # low byte, which is two after the sync byte.
            near = set(starts[starts < starts[0] + stride].tolist())
            likely = {start for start in near if not {start - 2, start - 2 + stride} & near}
            # Any pattern with a short period can have a sync byte every 192 or 204 bytes.
            if stride == PACKET_SIZE or len(near) <= 4:
                found.append((lead if lead in near else min(likely or near), stride))
    return min(found, default=None)


def as_packets(name: str, stream: bytes | ArrayLike | None) -> Bytes:
    """Returns the packets of a whole `stream`, which is bytes or an array with a row for each."""
    if stream is None:
        return NO_PACKETS
    values = np.asarray(as_unsigned(name, stream, 256), np.uint8)
    if values.shape[1:] == (PACKET_SIZE,) and np.all(values[:, 0] == SYNC_BYTE):
        return values
    return PacketReader(name).feed(values.ravel(), last=True) if values.size else NO_PACKETS


def is_null(packets: Bytes) -> NDArray[np.bool_]:
    """Returns whether each packet has the identifier of padding, 0x1FFF, and no error bit."""
    return np.asarray((packets[:, 1] & 0x9F == 0x1F) & (packets[:, 2] == 0xFF))


def clock_references(packets: Bytes) -> list[tuple[int, int, int]]:
    """Returns the row, the packet identifier and the value of each program clock reference."""
    has_field = (packets[:, 1] < 0x80) & (packets[:, 3] & 0x20 > 0) & (packets[:, 4] >= 7)
    found = []
    for row in np.flatnonzero(has_field & (packets[:, 5] & 0x10 > 0)).tolist():
        head = packets[row, :12].tobytes()
        bits = int.from_bytes(head[6:], "big")
        ticks = 300 * (bits >> 15) + (bits & 0x1FF)
        found.append((row, int.from_bytes(head[1:3], "big") & 0x1FFF, ticks))
    return found
