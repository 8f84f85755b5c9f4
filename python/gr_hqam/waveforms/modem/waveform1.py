"""Waveform 1: training symbols, and a channel that holds still for a frame."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Indices, Samples
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.frames import PEAK
from gr_hqam.waveforms.modem import acquisition, decoding
from gr_hqam.waveforms.modem.acquisition import MOST_SHIFT, FrameTimings
from gr_hqam.waveforms.modem.framing import Header, header_bits, header_frame
from gr_hqam.waveforms.modem.heard import HeardFrame, Job, Payloads, Reading
from gr_hqam.waveforms.modem.mode import (
    DATA_RUNS,
    FFT_SIZE,
    LEAD_SYMBOLS,
    PILOT_BINS,
    PREAMBLES,
    PREFIX,
    SYMBOL,
    USED_BINS,
    pilot_cells,
)

_BATCH = 64
# Around a candidate's training symbols, until its header is in.
_LEAD_SAMPLES = 2 * MOST_SHIFT + (LEAD_SYMBOLS - 1) * SYMBOL


def samples_of(headers: Sequence[Header], bits: Mapping[str, Bytes], level: float) -> Samples:
    """The frames with these headers and each layer's `bits`, a row for each antenna."""
    mode, tx = headers[0].mode, headers[0].mode.tx
    lead = header_frame().transmit({"base": np.array([header_bits(header) for header in headers])})
    data = mode.frame.transmit(bits)[:, :, tx:]

    # What is built for two antennas has half the power on each.
    whole = np.float32((2 / tx) ** 0.5)
    cells = np.zeros((tx, len(headers), LEAD_SYMBOLS + mode.symbols, FFT_SIZE), np.complex64)
    cells[:, :, 0, USED_BINS] = PREAMBLES[:tx, None] * whole
    pilots = np.tile(pilot_cells()[:tx] * whole, (1, cells.shape[2] // 2, 1))
    cells[:, :, 1:, PILOT_BINS] = pilots[:, None]
    for source, target in DATA_RUNS:
        cells[:, :, 1:LEAD_SYMBOLS, target] = lead[:, :tx, :, source].swapaxes(0, 1) * whole
        cells[:, :, LEAD_SYMBOLS:, target] = data[..., source].swapaxes(0, 1)

    symbols = fft.ifft(cells, norm="forward", overwrite_x=True)
    symbols *= level / USED_BINS.size**0.5
    samples: Samples = np.concatenate([symbols[..., -PREFIX:], symbols], axis=-1).reshape(tx, -1)
    parts = samples.view(np.float32)
    if max(parts.max(), -parts.min()) > PEAK / 2**0.5:
        samples *= PEAK / np.maximum(np.abs(samples), np.float32(PEAK))
    return samples


class _Waiting(NamedTuple):
    """A frame whose header is in."""

    window: int
    offset: float
    header: Header
    lead: decoding.HeaderResult

    @property
    def end(self) -> int:
        return self.window + self.header.mode.frame_samples - SYMBOL


class Listener:
    """Looks for waveform 1 behind the preambles that the frame reader could make nothing of."""

    def __init__(self, reader: _kernels.FrameReader, reading: Reading, origin: int) -> None:
        self._reader, self._reading, self._origin = reader, reading, origin
        self._preambles: list[_kernels.Repeat] = []
        self._waiting: list[_Waiting] = []
        self._latest = -2 * SYMBOL
        reader.keep_from(-SYMBOL)

    def jobs(self, last: bool) -> Iterator[Job]:
        """The work for the frames that are in. `last` says that the stream has ended."""
        end = self._reader.cleaned_until + last * SYMBOL
        self._preambles += self._reader.take_preambles()
        count = sum(
            last or found.position + SYMBOL + _LEAD_SAMPLES <= end for found in self._preambles
        )
        for first in range(0, count, _BATCH):
            self._read_headers(
                acquisition.timings_of(self._preambles[first : min(first + _BATCH, count)])
            )
        del self._preambles[:count]

        # In order: a frame waits for the one before it, even if that one is longer.
        ready = list(itertools.takewhile(lambda frame: last or frame.end <= end, self._waiting))
        del self._waiting[: len(ready)]
        for (mode, is_in), run in itertools.groupby(
            ready, lambda frame: (frame.header.mode, frame.end <= end)
        ):
            while batch := list(itertools.islice(run, _BATCH)):
                windows = np.array([frame.window for frame in batch])
                samples = self._cut(windows, mode.frame_samples - SYMBOL)
                yield (
                    partial(self._decode, batch, samples)
                    if is_in
                    else partial(self._cut_off, batch)
                )

        needed = [found.position for found in self._preambles] + [
            frame.window for frame in self._waiting
        ]
        self._reader.keep_from(min([self._reader.searched_until, *needed]))

    def _cut(self, starts: Indices, count: int) -> Samples:
        """The stretches that begin there, one after the other."""
        return self._reader.cleaned(starts.tolist(), count)

    def _read_headers(self, candidates: FrameTimings) -> None:
        starts = candidates.windows - MOST_SHIFT
        samples = self._cut(starts, _LEAD_SAMPLES)
        places = MOST_SHIFT + _LEAD_SAMPLES * np.arange(starts.size)
        locks = acquisition.acquire(samples, FrameTimings(places, candidates.offsets))
        if not locks.windows.size:
            return
        leads = decoding.decode_headers(acquisition.track(samples, locks, LEAD_SYMBOLS - 1).cells)
        stretches, within = np.divmod(locks.windows, _LEAD_SAMPLES)
        for window, offset, lead in zip(
            starts[stretches] + within, locks.offsets, leads, strict=True
        ):
            if window - self._latest < SYMBOL:  # Two peaks on one preamble.
                continue
            if lead.header:
                self._latest = int(window)
                self._waiting.append(_Waiting(int(window), float(offset), lead.header, lead))
            self._reading.later_versions += lead.later_version
            self._reading.bad_headers += not lead.header

    def _decode(self, batch: list[_Waiting], samples: Samples) -> list[HeardFrame]:
        mode, reading = batch[0].header.mode, self._reading
        length, count = samples.shape[1] // len(batch), LEAD_SYMBOLS - 1 + mode.symbols
        locks = FrameTimings(
            length * np.arange(len(batch)), np.array([frame.offset for frame in batch])
        )
        noise = np.array([frame.lead.noise_variance for frame in batch], np.float32)
        with np.errstate(all="ignore"):  # It is set for each thread.
            tracked = acquisition.track(samples, locks, count)
            payloads, heard = decoding.decode_packets(
                tracked.cells,
                [frame.header for frame in batch],
                noise,
                reading.layers,
                reading.iterations,
            )
            return [
                HeardFrame(
                    self._start(frame),
                    frame.header,
                    payloads[k],
                    frame.lead.snr_db,
                    float(tracked.offsets[k]) / FFT_SIZE,
                    float(tracked.clock_errors[k]),
                    _kernels.clipped_share(samples, k * length, length),
                    decoding.equalised_symbols(tracked.cells[k], heard.channel[k], mode)
                    if reading.with_symbols
                    else None,
                )
                for k, frame in enumerate(batch)
            ]

    def _cut_off(self, batch: list[_Waiting]) -> list[HeardFrame]:
        frames = []
        for frame in batch:
            slots = zip(LAYERS, frame.header.slots, strict=True)
            lost: Payloads = {
                layer: None
                for layer, slot in slots
                if slot.length and layer in self._reading.layers
            }
            measured = frame.lead.snr_db, frame.offset / FFT_SIZE, 0.0, 0.0
            frames.append(HeardFrame(self._start(frame), frame.header, lost, *measured))
        return frames

    def _start(self, frame: _Waiting) -> int:
        return self._origin + frame.window - SYMBOL - PREFIX // 2
