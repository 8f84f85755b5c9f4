"""What the receiver has heard so far."""

import math
from collections.abc import Mapping
from typing import Any

from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.modem.heard import HeardFrame
from gr_hqam.waveforms.modem.inbox import Inbox
from gr_hqam.waveforms.modem.mode import Mode


class LayerStatistics:
    """Passes packets to their layers' inboxes, and keeps the means of the frames' measurements.

    If the samples are `live`, a stream may have been running before the first of them.
    """

    def __init__(self, inboxes: Mapping[str, Inbox], live: bool = False) -> None:
        self.inboxes, self._live = inboxes, live
        self.frames = self.swapped_frames = 0
        self.mode: Mode | None = None
        self._sums = dict.fromkeys(("snr", "frequency_offset", "clock_error", "clipped"), 0.0)

    def add(self, frame: HeardFrame) -> None:
        if self._live and not self.frames:
            self._join(frame)
        self.frames += 1
        self.swapped_frames += frame.iq_swapped
        self.mode = frame.header.mode
        values = (
            10 ** (frame.snr_db / 10),
            frame.frequency_offset,
            frame.clock_error,
            frame.clipped,
        )
        for name, value in zip(self._sums, values, strict=True):
            self._sums[name] += value
        for layer, inbox in self.inboxes.items():
            inbox.add(
                frame.header.transfer,
                frame.header.slots[LAYERS.index(layer)],
                frame.payloads.get(layer),
            )

    def means(self, sample_rate: float | None) -> dict[str, Any]:
        if not self.frames:
            return {}
        mean = {name: total / self.frames for name, total in self._sums.items()}
        return {
            "snr_db": 10 * math.log10(mean["snr"]),
            "frequency_offset": mean["frequency_offset"],
            "frequency_offset_hz": mean["frequency_offset"] * sample_rate if sample_rate else None,
            "clock_offset_ppm": 1e6 * mean["clock_error"],
            "clipped": mean["clipped"],
            "iq_swapped": 2 * self.swapped_frames > self.frames,
        }

    def _join(self, frame: HeardFrame) -> None:
        header = frame.header
        earlier = max(slot.sequence for slot in header.slots)
        if earlier > frame.start / header.mode.frame_samples + 0.5:
            for layer, inbox in self.inboxes.items():
                inbox.join_at(header.transfer, header.slots[LAYERS.index(layer)])
