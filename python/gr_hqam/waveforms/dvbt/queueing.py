"""The packets of one stream that wait for the transmitter, and when each is due."""

from collections import deque

import numpy as np

from gr_hqam.core.arguments import Bytes, Indices
from gr_hqam.waveforms.dvbt.mode import PACKET_SIZE
from gr_hqam.waveforms.dvbt.transport import (
    CLOCK_HZ,
    CLOCK_PERIOD,
    NO_PACKETS,
    NULL_PACKET,
    PacketReader,
    clock_references,
)

# The standard asks for a clock reference every 0.1 s. After a longer gap the clock has jumped.
_LONGEST_GAP_SECONDS = 1.0


class PacketQueue:
    """Takes a stream's bytes, and hands out its packets. A slot is one packet's time on the air.

    Args:
        name: What messages call the stream.
        paced_to: The channel's bits a second, if the packets are to keep the times that the
            stream's program clock references (PCR) give them. Null packets then go between them.
    """

    def __init__(self, name: str, paced_to: float | None = None) -> None:
        self.name = name
        self.has_ended = False
        self.packets = 0
        """How many of the stream's own have been taken."""
        self._reader = PacketReader(name)
        self._slots_a_second = paced_to and paced_to / (8 * PACKET_SIZE)
        self._runs: deque[tuple[Bytes, Indices]] = deque()
        self._taken_slots = self._filled_slots = 0
        self._untimed = NO_PACKETS
        self._due = 0.0

        self._clock: tuple[int, int, int] | None = None
        """The identifier, the number and the value of the last packet with a clock reference."""
        self._timed_packets, self._timed_seconds = 0, 0.0

    def __len__(self) -> int:
        """The slots that are ready."""
        return self._filled_slots - self._taken_slots

    @property
    def own_bit_rate(self) -> float | None:
        """The stream's mean bits a second by its own clock, if it has one."""
        seconds = self._timed_seconds
        return 8 * PACKET_SIZE * self._timed_packets / seconds if seconds else None

    def feed(self, data: bytes | Bytes, last: bool = False) -> None:
        """Takes the next `data`. `last` says that the stream ends here."""
        fresh = self._reader.feed(data, last)
        first, self.has_ended = self._reader.packets - len(fresh), last
        held = np.concatenate([self._untimed, fresh]) if len(self._untimed) else fresh
        for row, identifier, ticks in clock_references(fresh):
            seconds = self._read_clock(identifier, first + row, ticks)
            if seconds is not None and self._slots_a_second:
                count = len(held) - len(fresh) + row + 1
                self._schedule(held[:count], seconds * self._slots_a_second)
                held = held[count:]
        patience = _LONGEST_GAP_SECONDS * (self._slots_a_second or 0) if self._clock else 0
        if last or len(held) > patience:
            self._schedule(held, 0)
            held = NO_PACKETS
        self._untimed = held

    def take(self, most: int) -> Bytes:
        """Returns the next `most` slots, or as many as are ready."""
        start = self._taken_slots
        self._taken_slots = end = start + min(most, len(self))
        taken = np.tile(NULL_PACKET, (end - start, 1))
        while self._runs and self._runs[0][1][0] < end:
            rows, slots = self._runs.popleft()
            count = int(np.searchsorted(slots, end))
            taken[slots[:count] - start] = rows[:count]
            self.packets += count
            if count < len(rows):
                self._runs.appendleft((rows[count:], slots[count:]))
        return taken

    def _read_clock(self, identifier: int, number: int, ticks: int) -> float | None:
        """The seconds since the last reference, 0 after a jump, or None for another programme's."""
        earlier = self._clock
        if earlier and earlier[0] != identifier:
            return None
        self._clock = identifier, number, ticks
        seconds = (ticks - earlier[2]) % CLOCK_PERIOD / CLOCK_HZ if earlier else 0
        if not (earlier and 0 < seconds <= _LONGEST_GAP_SECONDS):
            return 0
        self._timed_packets += number - earlier[1]
        self._timed_seconds += seconds
        return seconds

    def _schedule(self, rows: Bytes, span: float) -> None:
        """Spreads `rows` over `span` slots. A stream that has fallen behind catches up."""
        if not len(rows):
            return
        steps = np.arange(len(rows))
        due = (self._due + span * (steps + 1) / len(rows)).astype(np.int64) - 1
        slots = np.maximum.accumulate(np.maximum(due - steps, self._filled_slots)) + steps
        self._runs.append((rows, slots))
        self._filled_slots = int(slots[-1]) + 1
        self._due = self._due + span if span else self._filled_slots
