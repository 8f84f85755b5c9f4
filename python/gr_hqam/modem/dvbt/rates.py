"""Between a channel's own sample rate and that of a recording or a radio."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import with_prefix
from gr_hqam.radio.devices import Tuning
from gr_hqam.radio.resampling import RateConverter
from gr_hqam.waveforms.dvbt import sample_rate
from gr_hqam.waveforms.dvbt.acquisition import SEARCH_SAMPLES, holds_signal

# The carriers fill 83.3 % of the channel's own rate, and the converter passes 96 % of a band.
_LEAST_RATIO, _MOST_RATIO = 0.868, 25
_LARGEST = 1e30

NO_SAMPLES = np.empty(0, np.complex64)

Convert = Callable[[Samples, bool], Samples]


def fitting_widths(name: str, rate: float, bandwidths: Sequence[float]) -> list[float]:
    """Returns those of `bandwidths` that `rate` can carry, or raises an error about `name`."""
    fitting = [w for w in bandwidths if _LEAST_RATIO <= rate / sample_rate(w) <= _MOST_RATIO]
    if not fitting:
        least = math.ceil(_LEAST_RATIO * sample_rate(min(bandwidths)) / 1e4) * 1e4
        most = math.floor(_MOST_RATIO * sample_rate(max(bandwidths)) / 1e6) * 1e6
        channel = (
            f"a channel of {with_prefix(bandwidths[0])}Hz" if len(bandwidths) == 1 else "DVB-T"
        )
        raise ValueError(
            f"{name} must be {with_prefix(least)} to {with_prefix(most)} for {channel} "
            f"(got {with_prefix(rate)})"
        )
    return fitting


def for_radio(tuning: Tuning, bandwidth: float) -> Tuning:
    """Returns the settings for a radio, whose front end resamples if a rate was asked for."""
    own, asked = sample_rate(bandwidth), tuning.device_rate or tuning.rate
    if asked and asked < own * (1 - 1e-4):
        raise ValueError(
            f"rate must be at least {with_prefix(round(own))} for a radio in a channel of "
            f"{with_prefix(bandwidth)}Hz (got {with_prefix(asked)})"
        )
    return replace(tuning, rate=own, device_rate=asked and max(asked, own))


def converter(bandwidth: float, rate: float, from_channel: bool) -> Convert:
    """Returns a function of the next samples, and of whether they are the last."""
    if math.isclose(rate, sample_rate(bandwidth), rel_tol=1e-6):
        return lambda samples, _: samples
    stage = RateConverter(1, sample_rate(bandwidth), rate, 0, from_channel)

    def convert(samples: Samples, last: bool) -> Samples:
        # One wild value would spoil the thousands of samples that share its transform.
        parts = np.ascontiguousarray(samples).view(np.float32)
        if not -_LARGEST < parts.min(initial=0) <= parts.max(initial=0) < _LARGEST:
            samples = np.where(np.abs(parts) < _LARGEST, parts, np.float32(0)).view(np.complex64)
        return np.asarray(stage.convert(samples[None], last)[0])

    return convert


class WidthFinder:
    """Brings samples at `rate` to the rate of their channel, whose width it finds by trial.

    TPS does not give the width. Until a signal is found, the samples are held back.

    Args:
        rate: That of the samples, in Hz.
        bandwidths: The widths to try, with the likeliest first.
        is_hurried: Whether to try only now and then, so as to keep up with a radio.
    """

    def __init__(self, rate: float, bandwidths: Sequence[float], is_hurried: bool = False) -> None:
        self.rate, self._widths = rate, bandwidths
        self._trial_size = math.ceil(1.15 * SEARCH_SAMPLES * rate / sample_rate(min(bandwidths)))
        self._stride = self._trial_size * (8 if is_hurried else 1)
        self._held: list[Samples] = []
        self._untried = 0
        self.bandwidth: float | None = None
        self._convert: Convert | None = None
        if len(bandwidths) == 1:
            self._settle(bandwidths[0])

    def convert(self, samples: Samples, last: bool = False) -> tuple[int, Samples]:
        """Returns how many samples at `rate` were passed over, and those that are ready."""
        if self._convert:
            return 0, self._convert(samples, last)
        self._held.append(samples)
        self._untried += samples.size
        if self._untried < self._stride and not last:
            return 0, samples[:0]
        held, self._untried = np.concatenate(self._held), 0
        for width in self._widths:
            if holds_signal(converter(width, self.rate, False)(held[-self._trial_size :], True)):
                self._held = []
                return 0, self._settle(width)(held, last)
        self._held = [held[-2 * self._trial_size :]]
        return held.size - self._held[0].size, samples[:0]

    def _settle(self, bandwidth: float) -> Convert:
        self.bandwidth, self._convert = bandwidth, converter(bandwidth, self.rate, False)
        return self._convert
