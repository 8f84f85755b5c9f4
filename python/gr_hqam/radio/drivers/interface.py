"""What we need of a radio's driver."""

import ctypes
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import with_prefix

WAIT_SECONDS = 0.1
"""How long a read or a write waits for the device."""


class DriverError(Exception):
    """A call into a driver failed. The text is the driver's, on one line."""

    def __init__(self, text: str) -> None:
        super().__init__(" ".join(text.split()))


class Event(Enum):
    """What can happen to a stream without ending it."""

    OVERFLOW = auto()
    UNDERFLOW = auto()
    LATE = auto()
    """The time at which it should have started had passed."""
    DAMAGE = auto()
    """The driver reported an error, from which it may recover."""


class Ranges(tuple[tuple[float, float], ...]):
    """The values that a setting can take, as pairs of the lowest and the highest.

    >>> rates = Ranges([(225e3, 300e3), (900e3, 3.2e6)])
    >>> str(rates), rates.at_least(500e3)
    ('225k to 300k, 900k to 3.2M', 900000.0)
    """

    def __new__(cls, pairs: Iterable[tuple[float, float]] = ()) -> "Ranges":
        return super().__new__(cls, sorted(pairs))

    def holds(self, value: float) -> bool:
        """Whether `value` is offered. A driver that names no range is left to try it."""
        slack = 1e-9 * abs(value)
        return not self or any(low - slack <= value <= high + slack for low, high in self)

    def at_least(self, value: float) -> float | None:
        """The lowest value on offer that is not below `value`."""
        if self.holds(value):
            return value
        return next((low for low, _ in self if low > value), None)

    def __str__(self) -> str:
        words = [
            " to ".join(dict.fromkeys(with_prefix(float(f"{end:.7g}")) for end in pair))
            for pair in self
        ]
        return ", ".join(words if len(words) <= 20 else [*words[:3], "...", *words[-3:]])


@dataclass(frozen=True)
class Offer:
    """What a device can do in one direction. Frequencies are in Hz, and gains in dB."""

    channels: int = 0
    rates: Ranges = field(default_factory=Ranges)
    frequencies: Ranges = field(default_factory=Ranges)
    bandwidths: Ranges = field(default_factory=Ranges)
    gains: Ranges = field(default_factory=Ranges)
    gain_elements: dict[str, Ranges] = field(default_factory=dict)
    automatic_gain: bool | None = False
    """None if the driver does not say."""
    antennas: tuple[str, ...] = ()
    clock_sources: tuple[str, ...] = ()
    time_sources: tuple[str, ...] = ()


class Driver(ABC):
    """An open device, and at most one stream. Any method may raise `DriverError`."""

    has_mixer = False
    """Whether the device can itself move the signal away from its local oscillator (LO)."""
    reports_underflows = True
    buffer = 0
    """The number of samples that the stream moves at a time."""

    def __init__(self, arguments: str, transmit: bool) -> None:
        self.arguments, self.transmit = arguments, transmit

    @staticmethod
    @abstractmethod
    def find(arguments: str) -> list[dict[str, str]]:
        """Searches the buses and the network for devices that match `arguments`."""

    @abstractmethod
    def hardware(self) -> str:
        """The name of the device's model."""

    @abstractmethod
    def offer(self, transmit: bool) -> Offer:
        """What the device can do when it is to `transmit`, or to receive."""

    @abstractmethod
    def set_rate(self, channel: int, rate: float) -> float:
        """Returns the rate that was granted."""

    @abstractmethod
    def tune(self, channel: int, frequency: float, lo_offset: float) -> float:
        """Returns the centre of the stream as granted. `lo_offset` is 0 without a mixer."""

    @abstractmethod
    def set_bandwidth(self, channel: int, width: float) -> float:
        """Returns the width of the analogue filter as granted."""

    @abstractmethod
    def set_gain(self, channel: int, gain: float, element: str = "") -> None:
        """Sets the gain of one `element`, or of all together."""

    @abstractmethod
    def gain(self, element: str = "") -> float:
        """The first channel's gain in one `element`, or in all together."""

    @abstractmethod
    def set_automatic_gain(self, channel: int, is_on: bool) -> None:
        """Turns the receiver's automatic gain control on or off."""

    @abstractmethod
    def set_antenna(self, channel: int, name: str) -> None:
        """Chooses a connector."""

    def correct_crystal(self, channel: int, ppm: float) -> float:
        """Tells the device that its crystal is `ppm` fast. Returns how much it corrects."""
        return 0.0

    @abstractmethod
    def set_source(self, kind: str, name: str) -> None:
        """Chooses the source of the "clock" or the "time"."""

    @abstractmethod
    def is_locked(self, sensor: str, channel: int | None = None) -> bool | None:
        """Reads a `sensor` of the device or of a `channel`. None if there is no such sensor."""

    @abstractmethod
    def now(self) -> float | None:
        """The device's time in seconds, or None if it has no clock."""

    @abstractmethod
    def last_pulse(self) -> float | None:
        """The device's time at the last pulse per second (PPS), if it keeps that."""

    @abstractmethod
    def open_stream(self, channels: int) -> None:
        """Sets up the stream of the first `channels` channels, and sets `buffer`."""

    @abstractmethod
    def start(self, at: float | None) -> None:
        """Starts the stream. A receiver starts `at` that time of the device's, or at once."""

    @abstractmethod
    def read(self, into: Samples) -> tuple[int, float | None, Event | None]:
        """Returns the count of samples, the time of the first, and what happened after them."""

    @abstractmethod
    def write(self, samples: Samples, at: float | None, ends_burst: bool) -> int:
        """Returns how many `samples` were taken. With `at`, they start a timed burst."""

    @abstractmethod
    def events(self) -> list[Event]:
        """What has happened to the transmitter since the last call."""

    @abstractmethod
    def close(self) -> None:
        """Frees the device, whatever state it is in. What it still has queued is lost."""


class CRange(ctypes.Structure):
    """Both libraries lay a range out like this."""

    _fields_ = tuple((name, ctypes.c_double) for name in ("low", "high", "step"))


def row_pointers(samples: Samples) -> Any:
    """The C array that points to each row of `samples`. The rows must be contiguous."""
    first, stride = samples.ctypes.data, samples.strides[0]
    return (ctypes.c_void_p * len(samples))(*(first + k * stride for k in range(len(samples))))


def parse_arguments(text: str) -> dict[str, str]:
    """Splits a device's arguments.

    >>> parse_arguments("driver=lime, serial=1D3A")
    {'driver': 'lime', 'serial': '1D3A'}
    """
    pairs = (part.partition("=") for part in text.split(",") if part.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}
