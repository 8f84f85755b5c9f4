"""Receives samples from a radio, and tells where some were lost."""

import time

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.radio.drivers.interface import Event
from gr_hqam.radio.pump import TICK_SECONDS, Pump

# On each channel. This rides out seconds of slow decoding.
_MOST_QUEUED = 1 << 23
_MOST_TAKEN = 1 << 19
_MOST_PIECES = 8
_START_DELAY_SECONDS = 0.1
# A time stamp that is this many samples ahead of the count shows a loss.
_LEAST_JUMP = 16


class Receiver(Pump[Samples | None]):
    """A radio that receives. In its queue, None stands for a gap."""

    _is_in_gap = False

    def take(self) -> tuple[Samples, bool] | None:
        """Waits a moment for samples at the signal's rate.

        Returns:
            The samples, shaped (channels, n) with n perhaps 0, and whether a gap follows them.
            None comes once the radio has ended and all that it received has been taken.
        """
        pieces, count, is_last = [np.empty((self.front_end.channels, 0), np.complex64)], 0, False
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._ended.is_set(), TICK_SECONDS)
            if self._ended.is_set() and not self._queue:
                return None
            while self._queue and count < _MOST_TAKEN and not is_last:
                if (piece := self._queue.popleft()) is None:
                    is_last = True
                else:
                    pieces.append(piece)
                    count += piece.shape[1]
            self._queued -= count
            is_last |= self._ended.is_set() and not self._queue
        samples = np.concatenate(pieces, axis=1)
        self.status.measure(samples)
        converter = self.front_end.converter
        return converter.convert(samples, is_last) if converter else samples, is_last

    def _run(self) -> None:
        delay, expected = _START_DELAY_SECONDS, None
        self._start_after(delay)
        space = np.empty((self.front_end.channels, _MOST_PIECES * self._piece), np.complex64)
        backlog, read_at = 0.0, time.monotonic()
        while not self._ended.is_set():
            count, stamp, event = self._driver.read(space[:, : self._piece + int(backlog)])
            # On a busy computer each turn can outlast a piece, so a late one asks for more.
            before, read_at = read_at, time.monotonic()
            backlog = max(0.9 * backlog + (read_at - before) * self._rate - count, 0)
            backlog = min(backlog, space.shape[1] - self._piece)
            if count:
                self._note_progress()
                # Some drivers tell of a loss only by their time stamps. Others have rough ones,
                # so the signal is not broken off for it.
                if stamp is not None and expected is not None:
                    self.status.overflows += (stamp - expected) * self._rate > _LEAST_JUMP
                expected = None if stamp is None else stamp + count / self._rate
                self._add(space[:, :count].copy())
            if event is Event.LATE:
                self.status.late_bursts += 1
                self._note_error()
                self._start_after(delay := 2 * delay)
            elif event is not None:
                expected = None
                self._add(None)
                if event is Event.DAMAGE:
                    self._note_error()
            if not count:
                time.sleep(0.001)  # A driver need not have waited.

    def _start_after(self, delay: float) -> None:
        now = self._driver.now() if self.front_end.is_timed else None
        self._driver.start(None if now is None else now + delay)

    def _add(self, piece: Samples | None) -> None:
        with self._changed:
            if piece is not None and self._queued < _MOST_QUEUED:
                self._queue.append(piece)
                self._queued += piece.shape[1]
                self._is_in_gap = False
            elif not self._is_in_gap:
                self._queue.append(None)
                self.status.overflows += 1
                self._is_in_gap = True
            self._changed.notify_all()
