"""The running account of a reception."""

import dataclasses
import math
from typing import Any

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.detection.detectors import detect
from gr_hqam.waveforms.dvbt.decoding import Packets
from gr_hqam.waveforms.dvbt.mode import CODEWORD_SIZE, FRAME_SYMBOLS, Mode
from gr_hqam.waveforms.dvbt.tracking import Frame
from gr_hqam.waveforms.dvbt.transport import is_null

_MOST_MODES = 100


@dataclasses.dataclass
class StreamCounts:
    """What became of one stream's packets. Null packets are among the good ones."""

    good: int = 0
    bad: int = 0
    null: int = 0
    corrected_packets: int = 0
    corrected_bits: int = 0

    def add(self, packets: Packets) -> None:
        bits = packets.corrected_bits
        self.good += int(np.sum(bits >= 0))
        self.bad += int(np.sum(bits < 0))
        self.null += int(np.sum(is_null(packets.rows)))
        self.corrected_packets += int(np.sum(bits > 0))
        self.corrected_bits += int(np.sum(bits, where=bits > 0))

    def report(self) -> dict[str, Any]:
        """A bad packet counts as nine wrong bits, so with any the first rate is a lower bound."""
        packets = self.good + self.bad
        wrong_bits = self.corrected_bits + 9 * self.bad
        return dataclasses.asdict(self) | {
            "ber_before_rs": wrong_bits / (8 * CODEWORD_SIZE * packets) if packets else None,
            "packet_error_rate": self.bad / packets if packets else None,
        }


def sample_points(frame: Frame) -> Samples:
    """Returns some 1500 of a frame's equalised data cells, from all over the band."""
    data = frame.lock.carriers.data
    rows = np.linspace(0, len(frame.y) - 1, 12).astype(int)[:, None]
    step = data.shape[1] // 126
    cells = np.arange(0, data.shape[1], step) + (rows + frame.number) % step
    carriers = data[(frame.first + rows) % len(data), cells]
    y, h = frame.y[rows, carriers], frame.h[rows, carriers]
    is_live = np.abs(h) > 1e-12
    return np.asarray(y[is_live] / h[is_live])


def error_power(mode: Mode, points: Samples) -> float:
    """Returns the mean square distance to the nearest points: 1 over the modulation error ratio."""
    constellation = mode.constellation
    nearest = constellation.points[detect(constellation, points, 1.0)]
    # One cell in a notch or a dropout must not outweigh all the others.
    return float(np.mean(np.minimum(np.abs(points - nearest), 1) ** 2))


def signal_to_noise(frame: Frame) -> float:
    """Returns the standard's C/N as a plain ratio, or 0 if the frame was not heard."""
    carriers = frame.lock.carriers
    return frame.measurement.snr * carriers.power / carriers.count if frame.measurement else 0


def decibels(ratio: float) -> float | None:
    """Returns None for a ratio that is 0."""
    return 10 * math.log10(ratio) if ratio > 0 else None


class Statistics:
    """Totals over all frames so far."""

    def __init__(self) -> None:
        self.streams: dict[str, StreamCounts] = {}
        self.modes: list[tuple[int, Mode]] = []
        self.frames = self.interruptions = self.unknown_frames = 0
        self._latest: Frame | None = None
        self._cell_id: list[int | None] = [None, None]
        self._lost_at: float | None = None
        self._errors = self._snrs = self._measured = self._latest_error = 0.0

    def add(self, frame: Frame, mode: Mode | None, error: float | None) -> None:
        lock, start = frame.lock, frame.lock.place(frame.first)
        is_new_mode = mode is not None and (not self.modes or self.modes[-1][1] != mode)
        if mode and is_new_mode:
            self.modes = [*self.modes[1 - _MOST_MODES :], (max(round(start), 0), mode)]
        if frame.is_first and self._lost_at is not None:
            self.interruptions += not (is_new_mode and start - self._lost_at < lock.period)
        if frame.is_last:
            self._lost_at = lock.place(frame.first + len(frame.y))
        if not len(frame.y):
            return
        self.frames += 1
        self.unknown_frames += mode is None
        self._latest = frame
        if frame.signalling:
            self._cell_id[frame.number % 2] = frame.signalling.cell_id_byte
        if error is not None:
            weight = len(frame.y) / FRAME_SYMBOLS
            self._errors += weight * error
            self._snrs += weight * signal_to_noise(frame)
            self._measured += weight
            self._latest_error = error

    def report(self, sample_rate: float) -> dict[str, Any]:
        lock = self._latest.lock if self._latest else None
        high, low = self._cell_id
        return {
            "frames": self.frames,
            "unknown_frames": self.unknown_frames,
            "interruptions": self.interruptions,
            "modes": [{"sample": at, **dataclasses.asdict(mode)} for at, mode in self.modes],
            "cell_id": None if high is None or low is None else high << 8 | low,
            "mer_db": decibels(self._measured / (self._errors or math.inf)),
            "latest_mer_db": decibels(1 / (self._latest_error or math.inf)),
            "snr_db": decibels(self._snrs / (self._measured or 1)),
            "frequency_offset_hz": lock and lock.offset / lock.stretch * sample_rate,
            "clock_offset_ppm": lock and 1e6 * (1 / lock.stretch - 1),
            "iq_swapped": lock and lock.mirrored,
            "layers": {layer: counts.report() for layer, counts in self.streams.items()},
        }
