"""Follows a signal from frame to frame, and finds it again when it is lost."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples
from gr_hqam.waveforms.dvbt import acquisition
from gr_hqam.waveforms.dvbt.acquisition import SEARCH_SAMPLES
from gr_hqam.waveforms.dvbt.carriers import PERIOD
from gr_hqam.waveforms.dvbt.equaliser import Equaliser, Estimate, best_timing
from gr_hqam.waveforms.dvbt.lock import Lock, Steps
from gr_hqam.waveforms.dvbt.mode import FRAME_SYMBOLS, SUPERFRAME_FRAMES, Mode
from gr_hqam.waveforms.dvbt.tps import Signalling

# How far back the search keeps samples, so that it loses none of a signal that it finds.
_LOOK_BACK = 1 << 20
_FRAMES_COASTED = 2
# The symbols of the neighbouring frames that the estimator sees too. A moving channel needs more.
_STILL_MARGIN, _MOVING_MARGIN = PERIOD, 3 * PERIOD
_MOVING_TURNS_PER_PERIOD = 0.02
# A step is a cut if its pilots are less coherent than this share of what is usual.
_CUT = 0.45
_TRACKING_GAIN = 0.5
_FRAMES_BETWEEN_RETIMINGS = 8


@dataclass(frozen=True)
class Frame:
    """The symbols `first` to `first` + len(y) of a frame. y and h last until the next is read."""

    lock: Lock
    number: int
    signalling: Signalling | None
    first: int
    y: Samples
    h: Samples
    measurement: _kernels.Measurement | None
    is_first: bool
    """Whether the signal was just found."""
    is_last: bool
    """Whether the signal is lost after it."""


class Tracker:
    """Takes a stream of samples in `sampler`, and hands out its frames."""

    def __init__(self) -> None:
        self.sampler = _kernels.SymbolSampler()
        self.unreadable: Lock | None = None
        """Set if there were symbols and pilots, but no TPS that could be read."""
        self._has_ended = False
        self._frames = self._run()

    def finish(self) -> None:
        """Says that no more samples will come."""
        self.sampler.finish()
        self._has_ended = True

    def frames(self) -> Iterator[Frame]:
        """Yields the frames for which there are enough samples."""
        while frame := next(self._frames, None):
            yield frame

    def wait_for(self, place: float) -> Iterator[None]:
        """Yields None, which asks for samples, until they have reached `place`."""
        while self.sampler.end < place and not self._has_ended:
            yield None

    def _run(self) -> Iterator[Frame | None]:
        position, spent = 0, 0.0
        while not (self._has_ended and position >= self.sampler.end):
            self.sampler.forget_before(position - _LOOK_BACK)
            yield from self.wait_for(position + SEARCH_SAMPLES + (1 << 14))
            if not (lock := acquisition.search(self.sampler, position)):
                position += SEARCH_SAMPLES
                continue
            yield from self.wait_for(lock.place(acquisition.TPS_SYMBOLS + PERIOD))
            if framed := acquisition.find_frame(self.sampler, lock.moved(-1)):
                earliest = max(spent, position - _LOOK_BACK)
                spent = yield from _Follower(self, *framed).follow(earliest)
                position = max(round(spent), round(lock.place(1)))
            else:
                self.unreadable = lock
                position = round(lock.place(FRAME_SYMBOLS))


class _Follower:
    """Follows one unbroken signal. `_lock` has the present frame's first symbol as symbol 0."""

    def __init__(self, tracker: Tracker, lock: Lock, signalling: Signalling) -> None:
        self._tracker, self._sampler = tracker, tracker.sampler
        self._lock = best_timing(self._sampler, lock)
        self._found = signalling
        self._number = signalling.frame
        self._next_mode: Mode | None = None
        self._usual = float(np.median(lock.steps(self._sampler, 0, 17).coherences()))
        self._prepare()

    def _prepare(self) -> None:
        self._equaliser = Equaliser(self._lock)
        shape = (FRAME_SYMBOLS + 2 * _MOVING_MARGIN, self._lock.carriers.count)
        self._cells = np.empty(shape, np.complex64)
        self._margin = _MOVING_MARGIN
        self._quality, self._since_retiming = 0.0, 0

    def follow(self, earliest: float) -> Generator[Frame | None, None, float]:
        """Yields the frames from `earliest` on, and returns the place where the signal was lost."""
        earlier_frames, first = self._go_back(earliest)
        is_first = True
        while True:
            margin = self._margin
            yield from self._tracker.wait_for(self._lock.place(FRAME_SYMBOLS + margin + 1))
            steps = Steps(self._lock, self._read(-margin, FRAME_SYMBOLS + margin))
            coherences = steps.coherences()
            # Item t + margin says whether symbol t continues the one before.
            joined = np.r_[True, coherences > _CUT * self._usual]
            signalling = self._found if earlier_frames >= 0 else self._believed(steps, margin)
            if signalling and earlier_frames <= 0:
                self._heed(signalling)
                self._usual = float(np.median(coherences))
            goes_on = earlier_frames > 0 or (
                signalling is not None
                and (self._changes_grid() or joined[-margin:].sum() > margin / 2)
            )
            if not goes_on:
                goes_on = yield from self._comes_back()
            last = FRAME_SYMBOLS
            if not goes_on:
                last = _end_of_signal(joined[margin:-margin], first, signalling is not None)

            y = h = self._cells[:0]
            measurement = None
            if first < last:
                seen = _with_margins(joined, margin, first, last, is_first)
                y, h, measurement = self._equalise(steps, seen, first, last)
            number = self._number
            if earlier_frames > 0 and signalling:
                signalling = signalling._replace(frame=number, cell_id_byte=None)
            yield Frame(
                self._lock, number, signalling, first, y, h, measurement, is_first, not goes_on
            )
            if not goes_on:
                return self._lock.place(last)
            self._advance(steps if signalling else None)
            earlier_frames, first, is_first = earlier_frames - 1, 0, False

    def _go_back(self, earliest: float) -> tuple[int, int]:
        """Moves to the frame in which the signal begins. Returns how far, and its first symbol."""
        most = math.floor((self._lock.start - earliest) / self._lock.period + 0.5)
        back = min(most, 0)
        while back < most:
            count = min(most - back, FRAME_SYMBOLS)
            coherences = self._lock.steps(self._sampler, -back - count, count + 1).coherences()
            cuts = np.flatnonzero(coherences[::-1] <= _CUT * self._usual)
            back += int(cuts[0]) if cuts.size else count
            if cuts.size:
                break
        frames = max(math.ceil(back / FRAME_SYMBOLS), 0)
        self._lock = self._lock.moved(-frames * FRAME_SYMBOLS)
        self._number = (self._number - frames) % SUPERFRAME_FRAMES
        return frames, frames * FRAME_SYMBOLS - back

    def _read(self, first: int, last: int) -> Samples:
        """Symbol t has the same row of `_cells` whatever the margin is."""
        return self._lock.read(self._sampler, first, self._rows(first, last))

    def _rows(self, first: int, last: int) -> Samples:
        return self._cells[_MOVING_MARGIN + first : _MOVING_MARGIN + last]

    def _believed(self, steps: Steps, margin: int) -> Signalling | None:
        """Three wrong bits can pass for two others, so a surprise must come without any."""
        heard = steps.signalling(margin)
        if heard and heard.corrected_bits:
            return heard if heard[:2] == (self._number, self._next_mode) else None
        return heard

    def _heed(self, signalling: Signalling) -> None:
        self._number, self._next_mode = signalling.frame, signalling.mode

    def _changes_grid(self) -> bool:
        mode, lock = self._next_mode, self._lock
        return (
            mode is not None
            and self._number == SUPERFRAME_FRAMES - 1
            and (mode.fft_size, mode.guard_samples) != (lock.fft_size, lock.guard)
        )

    def _comes_back(self) -> Generator[None, None, bool]:
        """Whether one of the next frames is where it should be, as after a fade."""
        for ahead in range(1, _FRAMES_COASTED + 1):
            yield from self._tracker.wait_for(self._lock.place((ahead + 1) * FRAME_SYMBOLS + 1))
            steps = self._lock.steps(self._sampler, ahead * FRAME_SYMBOLS, FRAME_SYMBOLS)
            heard = steps.signalling(0)
            if heard and heard[:2] == ((self._number + ahead) % SUPERFRAME_FRAMES, self._next_mode):
                return True
        return False

    def _equalise(
        self, steps: Steps, seen: range, first: int, last: int
    ) -> tuple[Samples, Samples, _kernels.Measurement]:
        """Returns y and h of the symbols `first` to `last`, with the pilots of those in `seen`."""
        low, high = seen.start // PERIOD * PERIOD, -(-seen.stop // PERIOD) * PERIOD
        noises = steps.noises()[self._margin + seen.start : self._margin + seen.stop]
        noises = np.pad(noises, (seen.start - low, high - seen.stop), constant_values=np.inf)

        def estimate(read_again: bool) -> Estimate:
            if read_again:
                self._read(seen.start, seen.stop)
            self._rows(low, seen.start)[:] = self._rows(seen.stop, high)[:] = 0
            return self._equaliser.estimate(self._rows(low, high), noises, steps.wander())

        found = estimate(False)
        self._since_retiming += 1
        is_due = self._since_retiming >= _FRAMES_BETWEEN_RETIMINGS
        is_whole = last - first == FRAME_SYMBOLS
        if is_whole and (found.quality < self._quality / 3 or (is_due and found.misfit > 1.6)):
            self._lock, self._since_retiming = best_timing(self._sampler, self._lock), 0
            found = estimate(True)
        slack = (self._lock.guard - found.measurement.delay_span) / 2
        self._lock = self._lock.moved(samples=found.lateness)
        if abs(found.lateness) > max(slack, self._lock.guard / 16):
            found = estimate(True)
        self._quality = found.quality

        doppler = math.sqrt(max(found.measurement.doppler_squared, 0))
        is_moving = doppler * PERIOD * self._lock.period > _MOVING_TURNS_PER_PERIOD
        self._margin = _MOVING_MARGIN if is_moving else _STILL_MARGIN
        rows = slice(first - low, last - low)
        return found.y[rows], found.h[rows], found.measurement

    def _advance(self, steps: Steps | None) -> None:
        self._sampler.forget_before(int(self._lock.place(FRAME_SYMBOLS - 3 * _MOVING_MARGIN)))
        self._lock = self._lock.moved(FRAME_SYMBOLS)
        if steps:
            self._lock = replace(steps.retuned(_TRACKING_GAIN), start=self._lock.start)
        if self._next_mode and self._changes_grid():
            mode = self._next_mode
            self._lock = replace(self._lock, fft_size=mode.fft_size, guard=mode.guard_samples)
            self._prepare()
        self._number = (self._number + 1) % SUPERFRAME_FRAMES


def _end_of_signal(joined: NDArray[np.bool_], first: int, has_tps: bool) -> int:
    """The first symbol of a frame that is not the signal's. TPS vouches for all but the end."""
    start = max(first + 1, FRAME_SYMBOLS - 2 * PERIOD) if has_tps else first
    cuts = np.flatnonzero(~joined[start:])
    return start + int(cuts[0]) if cuts.size else FRAME_SYMBOLS


def _with_margins(
    joined: NDArray[np.bool_], margin: int, first: int, last: int, is_first: bool
) -> range:
    """The symbols from `first` to `last`, and those around them up to a cut."""
    while not is_first and first > -margin and joined[first + margin]:
        first -= 1
    while FRAME_SYMBOLS <= last < FRAME_SYMBOLS + margin and joined[last + margin]:
        last += 1
    return range(first, last)
