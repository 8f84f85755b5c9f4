"""Changes the sample rate of a stream."""

import itertools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import fft, special

from gr_hqam.core.arguments import Samples

_PHASES = 64

# In samples at the lower rate: the reach of the filter on each side, and the least new samples.
_MARGIN, _HOP = 256, 3584


class RateConverter:
    """Goes between a signal and a device that runs at another rate, or is tuned beside it.

    It filters by fast convolution, needs no flowgraph, and adds no delay to the samples' times.
    The middle 96 % of the narrower band pass unchanged. The ratio is right to about 60 ppm.

    Args:
        channels: The number of rows.
        rate: The signal's sample rate in Hz.
        device_rate: The device's.
        offset: Where the signal lies in the device's band, in Hz. The attribute of this name has
            it rounded to a step of the transform.
        to_device: Whether the signal is the input.

    >>> converter = RateConverter(1, rate=1e6, device_rate=3e6, offset=0, to_device=True)
    >>> converter.convert(np.ones((1, 1000), np.complex64), is_last=True).shape
    (1, 3000)
    """

    _held: Samples

    def __init__(
        self, channels: int, rate: float, device_rate: float, offset: float, to_device: bool
    ) -> None:
        for limit in (1 << 6, 1 << 9, 1 << 13):
            ratio = Fraction(device_rate / rate).limit_denominator(limit)
            if abs(ratio * rate / device_rate - 1) < 20e-6:
                break
        # A unit is the shortest time that holds a whole number of samples at both rates.
        signal_unit, device_unit = ratio.denominator, ratio.numerator
        narrow_unit = min(signal_unit, device_unit)
        self._margin = math.ceil(_MARGIN / narrow_unit)
        self._units = fft.next_fast_len(2 * self._margin + max(math.ceil(_HOP / narrow_unit), 2))
        self._hop = self._units - 2 * self._margin

        width = narrow_unit * self._units
        bins = np.arange(width) - width // 2
        self._response = (0.5 * special.erfc((abs(bins) / width - 0.49) / 0.0035)).astype("f")
        step = device_rate / (device_unit * self._units)
        shift = round(offset / step)
        self.offset = shift * step
        sides = [(signal_unit, bins), (device_unit, bins + shift)]
        (self._in_unit, self._in_bins), (self._out_unit, self._out_bins) = (
            sides if to_device else sides[::-1]
        )
        self._shift = shift if to_device else -shift
        self._channels = channels
        self._restart()

    def convert(self, samples: Samples, is_last: bool = False) -> Samples:
        """Takes the next `samples`, shaped (channels, n), and returns those that are ready.

        With `is_last` it holds nothing back, and starts afresh at the next call.
        """
        size, hop = self._units * self._in_unit, self._hop * self._in_unit
        held = np.concatenate([self._held, samples], axis=1, dtype=np.complex64)
        owed = (held.shape[1] - self._margin * self._in_unit) * self._out_unit // self._in_unit
        if is_last:
            held = np.pad(held, ((0, 0), (0, size)))
        blocks = max((held.shape[1] - size) // hop + 1, 0)
        result = self._convert_blocks(held, blocks) if blocks else held[:, :0]
        self._held = held[:, blocks * hop :]
        if is_last:
            self._restart()
            return result[:, :owed]
        return result

    def _restart(self) -> None:
        self._held = np.zeros((self._channels, self._margin * self._in_unit), np.complex64)
        self._first_unit = -self._margin

    def _convert_blocks(self, held: Samples, blocks: int) -> Samples:
        windows = np.lib.stride_tricks.sliding_window_view(held, self._units * self._in_unit, 1)
        spectra = fft.fft(windows[:, :: self._hop * self._in_unit], norm="forward")
        kept = spectra.take(self._in_bins, axis=-1, mode="wrap") * self._response
        # Moving the bins mixes each block from its own start, and this joins up the phases.
        starts = self._first_unit + self._hop * np.arange(blocks)
        kept *= np.exp(2j * np.pi * self._shift * starts / self._units).astype("F")[:, None]
        self._first_unit = (self._first_unit + blocks * self._hop) % self._units
        spectra = np.zeros((self._channels, blocks, self._units * self._out_unit), np.complex64)
        spectra[..., self._out_bins % spectra.shape[-1]] = kept
        edge = self._margin * self._out_unit
        result: Samples = fft.ifft(spectra, norm="forward", overwrite_x=True)[..., edge:-edge]
        return result.reshape(self._channels, -1)


def resample(
    chunks: Iterable[Samples],
    channels: int,
    ratio: float,
    take: Callable[[Samples], None],
    shift: float = 0,
) -> None:
    """Hands `take` the chunks at `ratio` times their rate. The signal may fill 90 % of the band.

    They are first moved up in frequency by `shift`, a fraction of their own rate.
    """
    if abs(ratio - 1) < 1e-9 and not shift:
        for chunk in chunks:
            take(chunk)
        return
    from gnuradio import blocks
    from gnuradio import filter as gr_filter

    from gr_hqam.blocks.running import WORK_DONE, Flowgraph, enlarge_buffers

    slower = min(ratio, 1.0)
    taps = gr_filter.firdes.low_pass_2(_PHASES, _PHASES, 0.5 * slower, 0.09 * slower, 70, 4)
    flush = np.zeros((channels, 2 * len(taps) // _PHASES + 64), np.complex64)
    pieces, held = itertools.chain(chunks, [flush]), flush[:, :0]

    def fill(_: Any, outputs: list[Samples]) -> int:
        nonlocal held
        while not held.shape[1]:
            if (piece := next(pieces, None)) is None:
                return WORK_DONE
            held = piece
        count = min(held.shape[1], len(outputs[0]))
        for output, row in zip(outputs, held, strict=True):
            output[:count] = row[:count]
        held = held[:, count:]
        return count

    def drain(_: Any, inputs: list[Samples]) -> int:
        take(np.array(inputs))
        return len(inputs[0])

    graph = Flowgraph("resample")
    source, sink = graph.stage(0, channels, fill), graph.stage(channels, 0, drain)
    enlarge_buffers(source, channels, 1 << 18)
    for channel in range(channels):
        stages = [blocks.rotator_cc(2 * math.pi * shift)] if shift else []
        if abs(ratio - 1) >= 1e-9:
            stages.append(gr_filter.pfb_arb_resampler_ccf(ratio, taps, _PHASES))
        for stage in stages:
            enlarge_buffers(stage, 1, 1 << 18)
        graph.connect((source, channel), *stages, (sink, channel))
    graph.run_to_end()
