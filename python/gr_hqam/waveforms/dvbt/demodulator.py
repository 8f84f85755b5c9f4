"""The receiver: from samples to transport streams, with no settings."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.core.arguments import Bytes, Samples, as_samples, as_vector
from gr_hqam.core.runtime import keep_freed_memory
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.dvbt import statistics
from gr_hqam.waveforms.dvbt.decoding import FrameDecoder
from gr_hqam.waveforms.dvbt.mode import Mode, sample_rate
from gr_hqam.waveforms.dvbt.tracking import Frame, Tracker
from gr_hqam.waveforms.dvbt.transport import NO_PACKETS, is_null

CHUNK = 1 << 16


class HeardFrame(NamedTuple):
    """What one frame of 68 symbols gave. The interleaver delays its last 11 packets to the next.

    Attributes:
        mode: None if the signal is in a mode that the receiver does not have.
        start: The sample at which the frame, or the part of it that was heard, begins.
        base, refinement: Each stream's packets, one to a row of 188 bytes.
        mer_db: The modulation error ratio, or None if the frame was not heard.
        snr_db: The carrier-to-noise ratio by the pilots, or None likewise.
        points: Some of the equalised data cells, for a constellation plot.

    >>> from gr_hqam.waveforms.dvbt import modulate
    >>> frames = Demodulator().feed(modulate(Mode("2k", 4, code_rate="1/2"), None), last=True)
    >>> frames[1].base.shape, frames[1].refinement.shape
    ((63, 188), (0, 188))
    """

    mode: Mode | None
    start: int
    base: Bytes
    refinement: Bytes
    mer_db: float | None
    snr_db: float | None
    points: Samples


class Demodulator:
    """Receives DVB-T from a stream of samples at the channel's own rate.

    It finds the mode by itself, follows a change, and finds its way back after a dropout. Its
    memory does not grow, and its output does not depend on how the stream is cut.

    Args:
        drop_bad: Leaves out a packet that cannot be corrected. Otherwise it comes out with its
            transport error bit set.
        drop_nulls: Leaves out null packets, which are padding.

    >>> from gr_hqam.waveforms.dvbt import modulate
    >>> demodulator = Demodulator()
    >>> frames = demodulator.feed(modulate(Mode("2k", order=16), None), last=True)
    >>> print(demodulator.mode)
    2K, 16-QAM, rate 2/3, guard 1/8
    """

    def __init__(self, drop_bad: bool = False, drop_nulls: bool = False) -> None:
        self._drop_bad, self._drop_nulls = drop_bad, drop_nulls
        self._tracker, self._decoder = Tracker(), FrameDecoder()
        self._statistics = statistics.Statistics()
        self._samples, self._has_ended = 0, False
        self._lock = threading.Lock()  # The kernels run without the interpreter's lock.
        keep_freed_memory()

    @property
    def mode(self) -> Mode | None:
        """The latest mode that was received, or None."""
        return self._statistics.modes[-1][1] if self._statistics.modes else None

    def feed(self, samples: ArrayLike, last: bool = False) -> list[HeardFrame]:
        """Takes the next `samples`, and returns the frames that they complete.

        `last` says that the stream ends here, and releases what was held back.
        """
        values = as_vector("samples", as_samples("samples", samples))
        heard: list[HeardFrame] = []
        with self._lock:
            if self._has_ended:
                raise ValueError("samples must not follow the last ones; make a new Demodulator")
            self._samples, self._has_ended = self._samples + values.size, last
            for first in range(0, values.size, CHUNK):
                self._tracker.sampler.push(values[first : first + CHUNK])
                heard += map(self._decode, self._tracker.frames())
            if last:
                self._tracker.finish()
                heard += map(self._decode, self._tracker.frames())
        return heard

    def report(self, bandwidth: float = 8e6) -> dict[str, Any]:
        """Returns the totals so far, as docs/dvbt.md lists them.

        `bandwidth` is the channel's width in Hz, which turns the frequency offset into Hz.
        """
        totals = self._statistics.report(sample_rate(bandwidth))
        is_damaged = totals["interruptions"] or any(
            counts["bad"] for counts in totals["layers"].values()
        )
        status = "nothing" if not self.mode else "partial" if is_damaged else "complete"
        return {"status": status, "samples": self._samples, **totals, "problem": self._problem()}

    def _problem(self) -> str | None:
        if self.mode:
            return None
        if self._statistics.unknown_frames:
            return "the signal's TPS gives a mode that is not DVB-T's, such as one of DVB-H"
        if self._tracker.unreadable:
            return "there are DVB-T symbols, but they are too weak or too few for a whole frame"
        return None

    def _decode(self, frame: Frame) -> HeardFrame:
        kept = {layer: [NO_PACKETS] for layer in LAYERS}
        for layer, packets in self._decoder.decode(frame):
            self._statistics.streams.setdefault(layer, statistics.StreamCounts()).add(packets)
            unwanted = (packets.corrected_bits < 0) & bool(self._drop_bad)
            if self._drop_nulls:
                unwanted |= is_null(packets.rows)
            kept[layer].append(packets.rows[~unwanted] if unwanted.any() else packets.rows)
        mode = self._decoder.mode
        points = statistics.sample_points(frame) if len(frame.y) else frame.y.ravel()
        error = statistics.error_power(mode, points) if mode and points.size else None
        self._statistics.add(frame, mode, error)
        return HeardFrame(
            mode,
            max(round(frame.lock.place(frame.first)), 0),
            np.concatenate(kept["base"]),
            np.concatenate(kept["refinement"]),
            statistics.decibels(1 / error if error else 0),
            statistics.decibels(statistics.signal_to_noise(frame)),
            points,
        )


class Reception(NamedTuple):
    """All that a signal held.

    Attributes:
        base, refinement: Each stream's packets, one to a row of 188 bytes.
        mode: The last mode, or None if no signal was found.
        report: As from `Demodulator.report`.

    >>> demodulate(np.zeros(1000)).report["status"]
    'nothing'
    """

    base: Bytes
    refinement: Bytes
    mode: Mode | None
    report: dict[str, Any]


def demodulate(
    samples: ArrayLike, drop_bad: bool = False, drop_nulls: bool = False, bandwidth: float = 8e6
) -> Reception:
    """Receives a whole DVB-T signal, in whatever mode it is.

    Args:
        samples: One antenna's, at `sample_rate(bandwidth)` and at any scale.
        drop_bad, drop_nulls: As for `Demodulator`.
        bandwidth: The channel's width in Hz. Only the reported frequency offset depends on it.

    Returns:
        The packets, the mode and the report.

    >>> from gr_hqam.waveforms.dvbt import modulate
    >>> stream = bytes([0x47, *range(187)]) * 20
    >>> demodulate(modulate(Mode("2k"), stream), drop_nulls=True).base.tobytes() == stream
    True
    """
    sample_rate(bandwidth)
    demodulator = Demodulator(drop_bad, drop_nulls)
    frames = demodulator.feed(samples, last=True)
    return Reception(
        np.concatenate([NO_PACKETS, *(frame.base for frame in frames)]),
        np.concatenate([NO_PACKETS, *(frame.refinement for frame in frames)]),
        demodulator.mode,
        demodulator.report(bandwidth),
    )
