"""The filter that brings the spectrum under the standard's mask for critical cases."""

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Samples

# The carriers end at 0.416 cycles per sample, and the mask's corner is at 0.459. The filter's
# length is taken from the guard interval, so it is as short as the mask allows.
_TAPS, _CUTOFF, _KAISER_BETA = 47, 0.437, 2.6


class MaskFilter:
    """A low-pass filter for a stream, which it delays by 23 samples."""

    def __init__(self) -> None:
        distance = np.arange(_TAPS) - _TAPS // 2
        taps = 2 * _CUTOFF * np.sinc(2 * _CUTOFF * distance) * np.kaiser(_TAPS, _KAISER_BETA)
        self._taps = taps.astype(np.float32)
        self._earlier = np.zeros(_TAPS - 1, np.complex64)

    def apply(self, samples: Samples) -> Samples:
        """Returns as many filtered samples."""
        joined = np.concatenate([self._earlier, samples])
        self._earlier = joined[samples.size :].copy()
        return _kernels.filter(joined, self._taps)
