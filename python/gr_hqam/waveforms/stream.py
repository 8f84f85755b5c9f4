"""Symbols to numbered OFDM frames and back, on arrays. The framer blocks do the same."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples, as_float, as_int, as_samples
from gr_hqam.sync.samples import antenna_rows
from gr_hqam.waveforms.frames import DEFAULT_LEVEL, DEFAULT_SYMBOLS, NUMBERS, STREAM, frame_format

VERSION = 1
DEFAULT_ALIGN = 1 << 15
_LARGEST_PIECE = 1 << 16


class Framer:
    """Puts symbols into frames, and gives the samples for a radio.

    Args:
        tx: The number of transmit antennas, 1 or 2.
        prefix: The cyclic prefix: 32, 48, 64 or 80 samples. It must cover the echoes.
        symbols: The OFDM symbols in a frame, of which each carries 192 items. It is a multiple of
            5, or of 10 with two antennas and a prefix above 32.
        level: The RMS amplitude, summed over the antennas. No sample is above 0.98.

    >>> framer = Framer()
    >>> framer.frame_items, framer.frame_samples
    (11520, 18480)
    >>> framer.feed(np.ones(12000)).shape, framer.feed([], last=True).shape
    ((1, 18480), (1, 18480))
    """

    def __init__(
        self,
        tx: int = 1,
        prefix: int = 32,
        symbols: int = DEFAULT_SYMBOLS,
        level: float = DEFAULT_LEVEL,
    ) -> None:
        shape = frame_format(STREAM, tx, prefix, symbols)
        self._writer = _kernels.FrameWriter(shape, as_float("level", level))
        self._waiting: Samples = np.empty((shape.tx, 0), np.complex64)
        self.frame_items, self.frame_samples = shape.items, shape.samples
        self.frames = 0

    def feed(self, items: ArrayLike, last: bool = False) -> Samples:
        """Returns the samples of the frames that these items fill, a row for each antenna.

        Args:
            items: Symbols with a mean power of 1 in all, a row for each antenna.
            last: Whether to fill up the last frame with zeros, and send it too.
        """
        fresh, tx = np.atleast_2d(as_samples("items", items)), len(self._waiting)
        if fresh.size and (fresh.ndim != 2 or len(fresh) != tx):
            raise ValueError(f"items must have {tx} rows (got shape {fresh.shape})")
        filling = -(self._waiting.shape[1] + fresh.size // tx) % self.frame_items if last else 0
        zeros = np.zeros((tx, filling), np.complex64)
        joined = np.concatenate([self._waiting, fresh.reshape(tx, fresh.size // tx), zeros], axis=1)
        frames = joined.shape[1] // self.frame_items
        whole, rest = np.split(joined, [frames * self.frame_items], axis=1)
        samples = self._writer.write(self.frames % NUMBERS, np.ascontiguousarray(whole))
        self._waiting = rest.copy()
        self.frames += frames
        return samples


class LinkStatus(NamedTuple):
    """What the frames have shown. The measurements are means over about the last 256 frames.

    Attributes:
        frames_found: The frames that were read.
        frames_lost: Those that later frames have shown to be missing.
        snr_db: Over the whole sampled band. A cell's Es/N0 is 0.9 dB higher.
        frequency_offset: In the unit of the sample rate.
        clock_offset_ppm: By how much the transmitter's sample clock is faster.
        doppler: The largest Doppler shift, in the unit of the sample rate.
        iq_swapped: Whether I and Q arrived swapped. That is undone.
        problem: Why frames that were found could not be used, or empty.

    >>> Deframer().status().frames_found
    0
    """

    frames_found: int
    frames_lost: int
    snr_db: float
    frequency_offset: float
    clock_offset_ppm: float
    doppler: float
    iq_swapped: bool
    problem: str


def link_status(status: _kernels.LinkStatus, sample_rate: float) -> LinkStatus:
    """Returns the kernels' status in the units that users see."""
    return LinkStatus(
        status.frames_found,
        status.frames_lost,
        10 * math.log10(status.snr) if status.snr > 0 else -math.inf,
        status.offset * sample_rate,
        1e6 * status.clock_error,
        status.doppler * sample_rate,
        status.mirrored,
        status.problem,
    )


class Piece(NamedTuple):
    """Consecutive items, with y = sum of h x + noise of variance 1. A lost item has h = 0.

    Attributes:
        y: Shaped (rx, items).
        h: Shaped (rx, tx, items).
        first_item: The transmitter's number for the first. The zeros before a restart have none.

    >>> (piece,) = Deframer().feed(Framer().feed(np.ones(11520)), last=True)
    >>> piece.y.shape, piece.h.shape
    ((1, 11520), (1, 1, 11520))
    """

    y: Samples
    h: Samples
    first_item: int | None


class Deframer:
    """Finds frames in samples, and gives each item with its channel gain.

    Item n out is item n in. A lost frame comes out as zeros, once a later one has shown the gap.

    Args:
        tx: The number of transmit antennas, 1 or 2.
        rx: The number of receive antennas, 1 to 16.
        align: If the transmitter began before the samples did, the output begins at its next
            multiple of this many items. Before a restart, zeros fill the output up to one.

    >>> sent = np.exp(2j * np.pi * np.arange(11520) / 7)
    >>> samples = 0.01j * np.pad(Framer().feed(sent)[0], 500)
    >>> (piece,) = Deframer().feed(samples, last=True)
    >>> bool(abs(piece.y[0] / piece.h[0, 0] - sent).max() < 0.1), piece.first_item
    (True, 0)
    """

    def __init__(self, tx: int = 1, rx: int = 1, align: int = DEFAULT_ALIGN) -> None:
        self._tx, self._rx = as_int("tx", tx), as_int("rx", rx)
        self._kernel = _kernels.Deframer(self._tx, self._rx, as_int("align", align))

    def feed(self, samples: ArrayLike, last: bool = False) -> list[Piece]:
        """Returns the items that these `samples`, a row for each antenna, complete.

        `last` says that the stream ends here.
        """
        return list(self.pieces(samples, last))

    def pieces(self, samples: ArrayLike, last: bool = False) -> Iterator[Piece]:
        """Takes `samples` and `last` as `feed` does, and yields, so a long gap takes no memory."""
        rows, reached = antenna_rows(samples, self._rx), 0
        while reached < rows.shape[1]:
            reached = self._kernel.feed_from(rows, reached)
            yield from self._ready()
        if last:
            self._kernel.finish()
            yield from self._ready()

    def status(self, sample_rate: float = 1.0) -> LinkStatus:
        """Returns the counts and the measurements so far, in the unit of `sample_rate`."""
        return link_status(self._kernel.status(), as_float("sample_rate", sample_rate))

    def _ready(self) -> Iterator[Piece]:
        while self._kernel.ready():
            items, first_item = self._kernel.take(_LARGEST_PIECE)
            gains = items[self._rx :].reshape(self._rx, self._tx, -1)
            yield Piece(items[: self._rx], gains, first_item)
