"""Between the modem and a radio block's stream: bursts out, and overflows in."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt

from gr_hqam.core.arguments import Samples
from gr_hqam.waveforms.modem.demodulator import Demodulator, HeardFrame, silence_after
from gr_hqam.waveforms.modem.mode import SYMBOL
from gr_hqam.waveforms.modem.modulator import Modulator

LENGTH_TAG = "packet_len"
FRAMES_PER_BURST = 16
# Silence at each end of a burst, while the transmitter switches on and its filters empty.
PADDING = SYMBOL
LEAD_SECONDS = 0.1


def next_burst(modulator: Modulator) -> Samples:
    frames = modulator.next_frames(FRAMES_PER_BURST)
    sent = modulator.frames * modulator.mode.frame_samples
    tail = PADDING if modulator.is_busy else silence_after(sent)
    return np.pad(frames, ((0, 0), (PADDING, tail))) if frames.size else frames


class BurstTagger:
    """Fills a source block's buffers with whole bursts, each with its length tag.

    With a `clock`, each also gets a start time, so that two channels start on the same sample.
    gr-uhd keeps the last time that it was given, so no burst may go without one.
    """

    def __init__(
        self,
        next_burst: Callable[[], Samples],
        sample_rate: float,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self._next_burst, self._rate, self._clock = next_burst, sample_rate, clock
        self._held: Samples = np.empty((0, 0), np.complex64)
        self.busy_until = 0.0
        """On the radio's clock."""

    def write(self, block: Any, outputs: list[Samples]) -> int:
        if not self._held.size:
            self._held = self._next_burst()
            for key, value in self._tags(self._held.shape[1]).items():
                for port in range(len(outputs)):
                    block.add_item_tag(port, block.nitems_written(port), pmt.intern(key), value)
        count = min(self._held.shape[1], len(outputs[0]))
        for output, row in zip(outputs, self._held, strict=True):
            output[:count] = row[:count]
        self._held = self._held[:, count:]
        return count

    def _tags(self, length: int) -> dict[str, Any]:
        if not length:
            return {}
        tags = {LENGTH_TAG: pmt.from_long(length)}
        if self._clock:
            # Between timed bursts the radio needs a moment to end one and start the next.
            start = max(self.busy_until + PADDING / self._rate, self._clock() + LEAD_SECONDS)
            self.busy_until = start + length / self._rate
            fraction, seconds = math.modf(start)
            tags["tx_time"] = pmt.make_tuple(
                pmt.from_uint64(int(seconds)), pmt.from_double(fraction)
            )
        return tags


class BurstWriter(BurstTagger):
    """A `BurstTagger` for the modem's frames."""

    def __init__(
        self, modulator: Modulator, sample_rate: float, clock: Callable[[], float] | None = None
    ) -> None:
        super().__init__(lambda: next_burst(modulator), sample_rate, clock)


def stream_breaks(block: Any, count: int) -> list[int]:
    """The places in the next `count` input items before which a radio lost samples."""
    # gr-uhd stamps the first sample, and the first after each overflow.
    first = block.nitems_read(0)
    tags = block.get_tags_in_range(0, first, first + count, pmt.intern("rx_time"))
    return sorted({tag.offset - first for tag in tags if tag.offset})


class StreamReader:
    """Feeds a sink block's buffers to the demodulator, which starts afresh after an overflow."""

    def __init__(self, demodulator: Demodulator) -> None:
        self.demodulator = demodulator
        self.overflows = 0

    def read(self, block: Any, samples: Samples) -> list[HeardFrame]:
        breaks = stream_breaks(block, samples.shape[1])
        self.overflows += len(breaks)
        parts = enumerate(np.split(samples, breaks, axis=1))
        return [
            frame
            for k, part in parts
            for frame in self.demodulator.feed(part, last=k < len(breaks))
        ]
