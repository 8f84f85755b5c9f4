"""Waveform 1: training symbols, and a channel that holds still for a frame."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Samples
from gr_hqam.waveforms.frames import PEAK
from gr_hqam.waveforms.modem.acquisition import MOST_SHIFT
from gr_hqam.waveforms.modem.framing import Header, header_bits, header_frame, read_header
from gr_hqam.waveforms.modem.heard import Reading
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
from gr_hqam.waveforms.modem.packets import QPSK, Undecoded, decoded_header_bits, points_of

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


class _Announced(NamedTuple):
    """A frame whose header is in. Its `window` is where the first training symbol is read."""

    window: int
    offset: float
    header: Header
    header_points: Samples

    @property
    def length(self) -> int:
        return self.header.mode.frame_samples - SYMBOL


class Listener:
    """Looks for waveform 1 behind the preambles that the frame reader could make nothing of."""

    def __init__(self, source: _kernels.FrameReader, reading: Reading, origin: int) -> None:
        self._source, self._reading, self._origin = source, reading, origin
        self._reader = _kernels.Waveform1Reader(source.rx)
        self._preambles: deque[_kernels.Repeat] = deque()
        self._announced: deque[_Announced] = deque()
        self._latest = -2 * SYMBOL
        source.keep_from(-SYMBOL)

    def read(self, last: bool) -> Iterator[Undecoded]:
        """The frames that are in. `last` says that the stream has ended."""
        end, preambles, announced = self._source.cleaned_until, self._preambles, self._announced
        preambles += self._source.take_preambles()
        while preambles and (last or preambles[0].position + SYMBOL + _LEAD_SAMPLES <= end):
            self._read_header(preambles.popleft())
        # In order: a frame waits for the one before it, even if that one is longer.
        while announced and (last or announced[0].window + announced[0].length <= end):
            yield self._read_data(announced.popleft())

        needed = preambles[0].position if preambles else self._source.searched_until
        self._source.keep_from(min(needed, announced[0].window) if announced else needed)

    def _read_header(self, preamble: _kernels.Repeat) -> None:
        first = preamble.position + SYMBOL - MOST_SHIFT
        samples = self._source.cleaned(first, _LEAD_SAMPLES)
        timing = self._reader.acquire(samples, MOST_SHIFT, preamble.offset)
        if timing is None or first + timing[0] - self._latest < SYMBOL:  # One preamble, two peaks.
            return
        code = header_frame().codes["base"]
        bits = decoded_header_bits(code, *self._reader.read_header(samples, *timing)[1:])
        try:
            header = read_header(bits)
        except ValueError as error:
            self._reading.count_bad_header(error)
            return
        self._latest = first + timing[0]
        points = points_of(QPSK, [code.encode(bits)])
        self._announced.append(_Announced(self._latest, timing[1], header, points))

    def _read_data(self, frame: _Announced) -> Undecoded:
        mode, samples = frame.header.mode, self._source.cleaned(frame.window, frame.length)
        facts, z, w = self._reader.read_data(
            samples, 0, frame.offset, frame.header_points, mode.tx, mode.symbols
        )
        if ssd := mode.frame.ssd:
            z, w = ssd._deinterleave(z), ssd._deinterleave(w)
        return Undecoded(
            self._origin + frame.window + round(facts.start), facts, frame.header, z, w
        )
