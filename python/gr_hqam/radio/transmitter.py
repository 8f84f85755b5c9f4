"""Keeps a radio's transmitter fed, and lets the last sample leave before it closes.

The stream is one long burst, with silence wherever there is no signal. Many drivers ignore the
end of a burst, hold a partial buffer back, or throw their queue away when a burst ends.
"""

import time
from typing import NamedTuple

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.radio.drivers.interface import DriverError, Event
from gr_hqam.radio.pump import TICK_SECONDS, Pump

# How far the device is kept ahead of the air, besides two of its buffers.
_LEAD_SECONDS = 0.2
_QUEUE_SECONDS = 0.1
_START_DELAY_SECONDS = 0.1
# We take the device's clock to be this much faster than ours, so that its queue never shrinks.
_CLOCK_ERROR = 100e-6
# A HackRF holds 15 buffers in its driver and 4 on the bus, and fills one more.
_BUFFERS_TO_DRAIN = 21
# A receiver holds back about this many samples until more follow.
_LEAST_SILENCE = 8192
_PEAK = 0.999


class _Piece(NamedTuple):
    samples: Samples
    may_pause: bool


class Transmitter(Pump[_Piece]):
    """A radio that transmits."""

    is_live = False
    """Whether to keep the delay short. Otherwise the device's whole queue is used."""

    _is_finishing = _is_in_signal = _was_interrupted = False
    _pieces_of_silence_in_wait = 0
    # By our own clock: when the device will have sent all that it was given.
    _busy_until = 0.0

    def send(self, samples: Samples, may_pause: bool) -> None:
        """Queues samples, and waits while the queue is full.

        Args:
            samples: At the signal's rate, shaped (channels, n). They must not be changed later.
            may_pause: Whether silence may follow them. If not, it counts as an underflow.

        Raises:
            ConnectionError: The radio has failed.
        """
        rate = self.front_end.rate
        step = max(int(self._piece * rate / self._rate), 1)
        with self._changed:
            self._changed.wait_for(
                lambda: self._queued < _QUEUE_SECONDS * rate or self._ended.is_set()
            )
            self.raise_failure()
            for first in range(0, samples.shape[1], step):
                is_end = first + step >= samples.shape[1]
                self._queue.append(_Piece(samples[:, first : first + step], may_pause and is_end))
            self._queued += samples.shape[1]
            self._changed.notify_all()

    def finish(self) -> None:
        """Returns when the last sample has left the antenna, or raises as `send` does."""
        self._is_finishing = True
        self._ended.wait()
        self.raise_failure()

    def raise_failure(self) -> None:
        """Raises a `ConnectionError` if the radio has failed."""
        if self.status.failure:
            raise ConnectionError(self.status.failure)

    def _run(self) -> None:
        self._lead = _LEAD_SECONDS + 2 * self._driver.buffer / self._rate
        self._driver.start(None)
        self._begin_burst()
        began = time.monotonic()
        while not self._ended.is_set() and (self._queue or not self._is_finishing):
            self._count_events()
            if self._was_interrupted and self.front_end.is_timed:
                self._realign()
            if (samples := self._next_samples()) is not None:
                self._convert_and_write(samples)
        self._drain(time.monotonic() - began)

    @property
    def _ahead(self) -> float:
        """The seconds for which the device can go on, as far as we can tell."""
        return self._busy_until - time.monotonic()

    def _next_samples(self) -> Samples | None:
        """Signal if there is any, silence if the device needs it, or None after a short wait."""
        if self.is_live and self._ahead > self._lead + _QUEUE_SECONDS:
            self._rest(0.005)
            return None
        with self._changed:
            # A signal that cannot pause starts only with enough in hand.
            can_start = self._queue and (
                self._queue[-1].may_pause
                or self._is_finishing
                or self._queued >= _QUEUE_SECONDS * self.front_end.rate
                or self._pieces_of_silence_in_wait > 10
            )
            if self._queue and (self._is_in_signal or can_start):
                samples, may_pause = self._queue.popleft()
                self._queued -= samples.shape[1]
                self._is_in_signal, self._pieces_of_silence_in_wait = not may_pause, 0
                self._changed.notify_all()
                self.status.measure(samples := np.ascontiguousarray(samples, np.complex64))
                return samples
            if self._ahead > (self._lead / 4 if self._is_in_signal else self._lead):
                self._changed.wait(0.005)
                self._quiet_ticks = 0
                return None
            self._pieces_of_silence_in_wait += bool(self._queue)
        self.status.underflows += self._is_in_signal
        self._is_in_signal = False
        return self._silence(int(self._piece * self.front_end.rate / self._rate / 2) + 1)

    def _begin_burst(self) -> None:
        """Sends silence until the device is under way, so that a late start costs no signal."""
        lead_in = self._silence(max(self._piece, 2 * self._driver.buffer))
        if not self.front_end.is_timed:
            self._write(lead_in)
            self._driver.events()  # A device that starts before it has samples underflows.
            return
        for attempt in range(4):
            delay, late = _START_DELAY_SECONDS * 2**attempt, self.status.late_bursts
            starts = self._busy_until = time.monotonic() + delay
            self._write(lead_in, at=(self._driver.now() or 0.0) + delay)
            self._write_silence_until(starts + TICK_SECONDS)
            self._was_interrupted = False
            if Event.LATE not in self._driver.events() and self.status.late_bursts == late:
                return
            self.status.late_bursts = late + 1
            self._end_burst()
        raise DriverError("each burst reaches it after its start time")

    def _realign(self) -> None:
        """The channels of a device that has run dry may resume on different samples."""
        self._rest(max(self._ahead, 0))
        self._end_burst()
        self._begin_burst()

    def _end_burst(self) -> None:
        self._write(self._silence(1), ends_burst=True)
        self._rest(min(max(self._ahead, 0), self._lead) + TICK_SECONDS)
        self._driver.events()

    def _drain(self, seconds_on_air: float) -> None:
        """No driver tells when its queue is empty, so we go both by time and by samples."""
        self._convert_and_write(self._silence(_LEAST_SILENCE))
        drift = min(2 * _CLOCK_ERROR * seconds_on_air, 2.0)
        empty_at = self._busy_until + drift + _LEAD_SECONDS
        for _ in range(0, min(_BUFFERS_TO_DRAIN * self._driver.buffer, 1 << 22), self._piece):
            self._write(self._silence(self._piece))
        self._write_silence_until(empty_at)
        self._count_events()
        self._write(self._silence(1), ends_burst=True)

    def _write_silence_until(self, moment: float) -> None:
        while time.monotonic() < moment and not self._ended.is_set():
            if self._ahead < self._lead:
                self._write(self._silence(self._piece))
            else:
                self._rest(0.005)

    def _convert_and_write(self, samples: Samples) -> None:
        if converter := self.front_end.converter:
            samples = converter.convert(samples)
        # Beyond full scale, a driver's conversion to integers wraps around.
        self._write(samples.view(np.float32).clip(-_PEAK, _PEAK).view(np.complex64))

    def _write(self, samples: Samples, at: float | None = None, ends_burst: bool = False) -> None:
        if not self._driver.reports_underflows and self._busy_until and self._ahead < -0.02:
            self.status.underflows += 1
        while samples.size and not self._ended.is_set():
            if count := self._driver.write(samples, at, ends_burst):
                self._note_progress()
                seconds = count / self._rate * (1 - _CLOCK_ERROR)
                self._busy_until = max(self._busy_until, time.monotonic()) + seconds
                samples, at = samples[:, count:], None
            elif Event.LATE in self._count_events() and at is not None:
                return
            else:
                time.sleep(0.001)  # A driver need not have waited.

    def _count_events(self) -> list[Event]:
        """A device can report one fault many times, so a run of reports counts as one."""
        events = self._driver.events()
        self.status.underflows += Event.UNDERFLOW in events
        self.status.late_bursts += Event.LATE in events
        if Event.DAMAGE in events:
            self._note_error()
        if Event.UNDERFLOW in events and self.is_live:
            self._busy_until = min(self._busy_until, time.monotonic() + self._lead / 2)
        self._was_interrupted |= Event.UNDERFLOW in events or Event.LATE in events
        return events

    def _silence(self, count: int) -> Samples:
        return np.zeros((self.front_end.channels, count), np.complex64)

    def _rest(self, seconds: float) -> None:
        """Waits by our own choice, which the watchdog must not hold against the device."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and not self._ended.wait(min(left, 0.5)):
            self._quiet_ticks = 0
