"""How a radio is doing."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gr_hqam.core.arguments import Samples

# The largest value of an 8-bit converter is 127/128.
_FULL_SCALE = 0.99


@dataclass
class RadioStatus:
    """What a radio granted and what went wrong, kept current while it runs.

    >>> status = RadioStatus()
    >>> status.measure(np.array([[1, 0, 0, 0]], np.complex64))
    >>> round(status.level_db), status.clipped
    (-6, 0.125)
    """

    settings: dict[str, Any] = field(default_factory=dict)
    """The signal's rate, the frequency, the gain and more, once the radio is open."""
    overflows: int = 0
    """How often received samples were lost."""
    underflows: int = 0
    """How often the transmitter ran out of samples."""
    late_bursts: int = 0
    """How often a start time had passed before the device learned of it."""
    level_db: float | None = None
    """The power of the latest samples at the converter, in dB relative to full scale."""
    failure: str | None = None
    """Why the radio stopped, if it was not told to."""
    _values: int = field(default=0, repr=False)
    _clipped_values: int = field(default=0, repr=False)

    @property
    def clipped(self) -> float:
        """The share of all I and Q values so far that reached full scale."""
        return self._clipped_values / max(self._values, 1)

    def measure(self, samples: Samples) -> None:
        """Takes the level and the clipping of `samples`, which must be contiguous."""
        if not (parts := samples.view(np.float32).ravel()).size:
            return
        self._values += parts.size
        if max(parts.max(), -parts.min()) >= _FULL_SCALE:
            self._clipped_values += int(np.count_nonzero(np.abs(parts) >= _FULL_SCALE))
        power = float(np.einsum("i,i", parts, parts)) / samples.size
        self.level_db = 10 * math.log10(power) if 0 < power < math.inf else None

    def report(self) -> dict[str, Any]:
        """The counts and the measurements, for a result document."""
        names = ("overflows", "underflows", "late_bursts", "level_db", "clipped", "failure")
        return {name: getattr(self, name) for name in names}
