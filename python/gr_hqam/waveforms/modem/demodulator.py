"""From samples to packets."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future

from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples, as_int_at_least
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.sync.samples import antenna_rows
from gr_hqam.waveforms.frames import MODEM, STREAM
from gr_hqam.waveforms.modem import waveform1, waveform2
from gr_hqam.waveforms.modem.heard import HeardFrame, Reading
from gr_hqam.waveforms.modem.packets import Batch, Undecoded

__all__ = ["CHUNK", "QUIET_SAMPLES", "Demodulator", "HeardFrame", "silence_after"]

CHUNK = 580_608
"""Samples to feed at a time for speed: about 32 usual frames, or two batches for the decoders."""

QUIET_SAMPLES = 6144
"""A receiver looks this far beyond a frame before it lets go of it."""

_FIRST_SAMPLES = 24576
# Waveform 1's frames are looked for this often, while their samples are still in the cache.
_STEP = 32768
_MOST_IN_FLIGHT = 4


def silence_after(samples: int) -> int:
    """Returns the silence that brings the last frame out of a receiver that has seen `samples`.

    >>> silence_after(100_000)
    6144
    """
    return max(QUIET_SAMPLES, _FIRST_SAMPLES - samples)


class Demodulator:
    """Receives both waveforms in any mode. Each frame can be decoded on its own.

    Args:
        rx: The number of receive antennas, 1 to 16.
        layers: The layers whose packets are decoded.
        iterations: 0 to 100. Unless it is 0, a damaged refinement packet of a rotated constellation
            is tried once more, with the base packet's bits known.
        with_symbols: Whether each frame keeps some symbols for a plot.
        executor: If given, packets are decoded on its threads, and come out of a later `feed`.

    Attributes:
        samples_seen: The samples of each antenna that were fed.
        bad_headers: The frames that were found, and whose header could not be read.
        later_versions: The frames that need a later release.
        stream_frames: The frames that are an `ofdm_framer`'s, and not the modem's.

    >>> from gr_hqam import modem
    >>> samples = modem.Modulator(modem.Mode(), {"base": modem.Outbox([b"hello"])}).next_frames(1)
    >>> [frame.payloads for frame in Demodulator().feed(samples, last=True)]
    [{'base': b'hello'}]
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
        self._rx, self._executor = int(rx), executor
        self._reading = Reading(tuple(layers), int(iterations), with_symbols)
        self._decoding: deque[Future[list[HeardFrame]]] = deque()
        self.samples_seen = self.bad_headers = self.later_versions = self.stream_frames = 0
        self._restart()

    @property
    def lost_since_header(self) -> int:
        """The frames since the last intact header, whose loss no later one has shown yet."""
        return self._reading.lost_since_header

    def feed(self, samples: ArrayLike, last: bool = False) -> list[HeardFrame]:
        """Returns the frames that these `samples`, a row for each antenna, complete.

        A frame is complete about 3000 samples after its end. `last` says that the stream ends or
        breaks here, and that what follows starts afresh.
        """
        rows, frames = antenna_rows(samples, self._rx), []
        for batch in self._batches(self._read(rows, last)):
            if self._executor is None:
                frames += batch.decode()
            else:
                self._decoding.append(self._executor.submit(batch.decode))
                frames += self._decoded(_MOST_IN_FLIGHT)
        frames += self._decoded(0 if last else _MOST_IN_FLIGHT)
        self._count_unused()
        self.samples_seen += rows.shape[1]
        if last:
            self._restart()
        return sorted(frames, key=lambda frame: frame.start)

    def _restart(self) -> None:
        self._reader = _kernels.FrameReader(self._rx, MODEM)
        self._first = waveform1.Listener(self._reader, self._reading, self.samples_seen)
        self._second = waveform2.Listener(self._reading, self.samples_seen)

    def _read(self, rows: Samples, last: bool) -> Iterator[Undecoded]:
        yield from self._completed(rows, last=False)
        if last:
            self._reader.finish()
            yield from self._completed(rows[:, :0], last=True)

    def _completed(self, rows: Samples, last: bool) -> Iterator[Undecoded]:
        """The frames of both waveforms that these samples complete."""
        first, end = 0, rows.shape[1]
        while True:
            first, found = self._reader.read_from(rows, first, min(first + _STEP, end))
            yield from self._first.read(last)
            if found and (frame := self._second.read(*found)):
                yield frame
            if not found and first == end:
                return

    def _batches(self, frames: Iterator[Undecoded]) -> Iterator[Batch]:
        batch = None
        for frame in frames:
            if batch and not batch.takes(frame):
                yield batch
                batch = None
            batch = batch or Batch(frame.header.mode, self._reading)
            batch.add(frame)
        if batch:
            yield batch

    def _decoded(self, most_left: int) -> Iterator[HeardFrame]:
        """What the executor has finished. It waits until few enough batches are left."""
        while self._decoding and (len(self._decoding) > most_left or self._decoding[0].done()):
            yield from self._decoding.popleft().result()

    def _count_unused(self) -> None:
        count, content = self._reader.take_other_frames()
        if content == STREAM:
            self.stream_frames += count
        else:
            self._reading.later_versions += count
        self.bad_headers = self._reading.bad_headers
        self.later_versions = self._reading.later_versions
