"""From samples to packets."""

import itertools
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.core.arguments import Samples, as_int_at_least, as_samples
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.modem import acquisition as sync
from gr_hqam.waveforms.modem import decoding
from gr_hqam.waveforms.modem.framing import Header
from gr_hqam.waveforms.modem.mode import FFT_SIZE, LEAD_SYMBOLS, PREFIX, SYMBOL

CHUNK = 580_608
"""Samples to feed at a time for speed: 32 usual frames, which fill the decoders' SIMD lanes."""

_BATCH = 64
_MOST_IN_FLIGHT = 2
_LARGEST = 1e12
# Before a candidate's training symbols, and after their start until its header is in.
_BEHIND = SYMBOL + sync.SEARCH_BEHIND
_AHEAD = sync.MOST_SHIFT + (LEAD_SYMBOLS - 1) * SYMBOL


@dataclass(frozen=True)
class HeardFrame:
    start: int
    """The sample at which it began."""
    header: Header
    payloads: dict[str, bytes | None]
    """For each layer that had a packet: the packet, or None if it was damaged."""
    snr_db: float
    """Over the whole sampled band."""
    frequency_offset: float
    """As a fraction of the sample rate."""
    clock_error: float
    clipped: float
    """The fraction of the I and Q values that sit at the frame's peak."""
    symbols: Samples | None = None


class _Waiting(NamedTuple):
    """A frame whose header is in."""

    window: int
    offset: float
    header: Header
    lead: decoding.HeaderResult


class Demodulator:
    """Looks for frames everywhere and keeps no lock between them, so a gap costs only what it hits.

    It decodes the packets of `layers`. One that fails its CRC gets `iterations` of the
    leave-one-out receiver, unless it is hopeless. `with_symbols` keeps some for a plot.
    With an `executor`, packets are decoded on its threads, and come out of a later `feed`.
    """

    def __init__(
        self,
        rx: int = 1,
        layers: Sequence[str] = LAYERS,
        iterations: int = 3,
        with_symbols: bool = False,
        executor: Executor | None = None,
    ) -> None:
        if as_int_at_least("rx", rx, 1) > 16:
            raise ValueError(f"rx must be 1 to 16 antennas (got {rx})")
        if as_int_at_least("iterations", iterations, 0) > 100:
            raise ValueError(f"iterations must be 0 to 100 (got {iterations})")
        self._rx, self._layers, self._iterations = int(rx), layers, int(iterations)
        self._with_symbols, self._executor = with_symbols, executor
        self._decoding: deque[Future[list[HeardFrame]]] = deque()
        self.samples_seen = 0
        self.bad_headers = 0
        self.later_versions = 0
        self._restart()

    def feed(self, samples: ArrayLike, last: bool = False) -> list[HeardFrame]:
        """The frames that these samples, a row for each antenna, complete.

        `last` says that the stream ends or breaks here. What follows starts afresh.
        """
        fresh = np.atleast_2d(as_samples("samples", samples))
        if fresh.ndim != 2 or len(fresh) != self._rx:
            raise ValueError(f"samples must have {self._rx} rows (got shape {fresh.shape})")
        frames = []
        with np.errstate(all="ignore"):
            for first in range(0, fresh.shape[1], CHUNK):
                frames += self._advance(_usable(fresh[:, first : first + CHUNK]))
            self.samples_seen += fresh.shape[1]
            if last:
                # Holding the last level keeps a DC offset from turning into a step.
                level = self._buffer[:, -4 * SYMBOL :].mean(axis=1, keepdims=True)
                frames += self._advance(level.repeat(2 * SYMBOL, axis=1))
                frames += self._collect(leave=0)
                frames += [self._cut_off(waiting) for waiting in self._waiting]
                self._restart()
        return frames

    def _restart(self) -> None:
        self._buffer: Samples = np.zeros((self._rx, _BEHIND), np.complex64)
        self._origin = self.samples_seen - _BEHIND
        self._searched = self.samples_seen
        self._latest = self._origin - SYMBOL
        self._waiting: list[_Waiting] = []

    def _advance(self, fresh: Samples) -> list[HeardFrame]:
        self._buffer = np.concatenate([self._buffer, fresh], axis=1)
        end = self._origin + self._buffer.shape[1]
        self._search(end - _AHEAD)

        # In order: a frame waits for the one before it, even if that one is longer.
        def is_in(waiting: _Waiting) -> bool:
            return waiting.window + waiting.header.mode.frame_samples - SYMBOL <= end

        ready = list(itertools.takewhile(is_in, self._waiting))
        del self._waiting[: len(ready)]
        frames = []
        for _, run in itertools.groupby(ready, lambda waiting: waiting.header.mode):
            while batch := list(itertools.islice(run, _BATCH)):
                if self._executor:
                    self._decoding.append(
                        self._executor.submit(self._decode, batch, self._buffer, self._origin)
                    )
                else:
                    frames += self._decode(batch, self._buffer, self._origin)

        needed = min([self._searched - _BEHIND, *(waiting.window for waiting in self._waiting)])
        spent = max(needed - self._origin, 0) // sync.HOP * sync.HOP
        self._buffer, self._origin = self._buffer[:, spent:], self._origin + spent
        return frames + self._collect(leave=_MOST_IN_FLIGHT)

    def _collect(self, leave: int) -> list[HeardFrame]:
        frames = []
        while self._decoding and (len(self._decoding) > leave or self._decoding[0].done()):
            frames += self._decoding.popleft().result()
        return frames

    def _search(self, until: int) -> None:
        if until <= self._searched:
            return
        first = max(self._searched - _BEHIND - self._origin, 0) // sync.HOP * sync.HOP
        windows, offsets = sync.find_preambles(self._buffer[:, first:])
        windows += first
        new = np.flatnonzero(
            (windows >= self._searched - self._origin) & (windows < until - self._origin)
        )
        self._searched = until
        for start in range(0, new.size, _BATCH):
            batch = new[start : start + _BATCH]
            self._read_headers(
                sync.acquire(self._buffer, sync.FrameTimings(windows[batch], offsets[batch]))
            )

    def _read_headers(self, locks: sync.FrameTimings) -> None:
        if not locks.windows.size:
            return
        leads = decoding.decode_headers(sync.track(self._buffer, locks, LEAD_SYMBOLS - 1).cells)
        for window, offset, lead in zip(
            locks.windows + self._origin, locks.offsets, leads, strict=True
        ):
            if window - self._latest < SYMBOL:  # Two equal peaks on one preamble.
                continue
            if lead.header:
                self._latest = int(window)
                self._waiting.append(_Waiting(int(window), float(offset), lead.header, lead))
            self.later_versions += lead.later_version
            self.bad_headers += not lead.header

    def _decode(self, batch: list[_Waiting], buffer: Samples, origin: int) -> list[HeardFrame]:
        mode = batch[0].header.mode
        windows = np.array([waiting.window for waiting in batch]) - origin
        locks = sync.FrameTimings(windows, np.array([waiting.offset for waiting in batch]))
        count = LEAD_SYMBOLS - 1 + mode.symbols
        with np.errstate(all="ignore"):  # It is set for each thread.
            tracked = sync.track(buffer, locks, count)
            noise = np.array([waiting.lead.noise_variance for waiting in batch], np.float32)
            payloads, heard = decoding.decode_packets(
                tracked.cells,
                [waiting.header for waiting in batch],
                noise,
                self._layers,
                self._iterations,
            )
        return [
            HeardFrame(
                _start(waiting),
                waiting.header,
                payloads[k],
                waiting.lead.snr_db,
                float(tracked.offsets[k]) / FFT_SIZE,
                float(tracked.clock_errors[k]),
                _clipped(buffer[:, windows[k] : windows[k] + count * SYMBOL]),
                decoding.equalised_symbols(tracked.cells[k], heard.channel[k], mode)
                if self._with_symbols
                else None,
            )
            for k, waiting in enumerate(batch)
        ]

    def _cut_off(self, waiting: _Waiting) -> HeardFrame:
        """A frame that the stream's end cut short, or one that had to wait behind such a frame."""
        if (
            waiting.window + waiting.header.mode.frame_samples - SYMBOL
            <= self._origin + self._buffer.shape[1]
        ):
            return self._decode([waiting], self._buffer, self._origin)[0]
        slots = zip(LAYERS, waiting.header.slots, strict=True)
        lost: decoding.Payloads = {
            layer: None for layer, slot in slots if slot.length and layer in self._layers
        }
        return HeardFrame(
            _start(waiting),
            waiting.header,
            lost,
            waiting.lead.snr_db,
            waiting.offset / FFT_SIZE,
            0.0,
            0.0,
        )


def _start(waiting: _Waiting) -> int:
    return waiting.window - SYMBOL - PREFIX // 2


def _usable(samples: Samples) -> Samples:
    """Values that are not finite, or too large to square, become 0."""
    parts = np.ascontiguousarray(samples).view(np.float32)
    if np.einsum("ij,ij->", parts, parts) < _LARGEST**2:  # One pass, which a NaN fails too.
        return samples
    return np.where(np.abs(samples) < _LARGEST, samples, np.complex64(0))


def _clipped(samples: Samples) -> float:
    """A signal that is not clipped reaches its peak once or twice, at any scale."""
    sizes = np.abs(samples.view(np.float32))
    at_peak = np.count_nonzero(sizes >= 0.99 * sizes.max())
    return at_peak / sizes.size if at_peak > 8 else 0.0
