"""The settings of a radio, and GNU Radio's stock blocks with those settings applied."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from gr_hqam.blocks.bursts import LENGTH_TAG
from gr_hqam.core.arguments import as_float
from gr_hqam.core.notices import warn_unused
from gr_hqam.radio.drivers.uhd import quieten

DEFAULT_RATE = 1e6

# A receiver follows a clock that is twice this far off, and a frequency that is off by twice this
# part of the sample rate. The other half is left for the radio at the other end.
RATE_TOLERANCE = 100e-6
FREQUENCY_TOLERANCE = 0.025

Gain = float | str | Mapping[str, float]


@dataclass(frozen=True)
class Tuning:
    """The settings of a radio. Each is checked against the device when that is opened.

    Attributes:
        rate: The signal's sample rate in Hz. A radio or a new recording takes 1e6 by default.
        freq: The centre of the signal in Hz. A radio needs it, since no default is legal
            everywhere.
        gain: In dB, or "auto", or the dB of each element, as in {"LNA": 32, "VGA": 20}. By
            default the device keeps its own.
        antenna: The connector's name.
        bandwidth: The width of the analogue filter in Hz. The default is the narrowest that
            passes the signal.
        ppm: How many parts per million the device's crystal runs fast.
        lo_offset: How many Hz above `freq` the local oscillator (LO), and so the DC spike, lies.
        clock_source: The frequency reference, such as "external" or "gpsdo".
        time_source: Where the pulse per second comes from.
        device_rate: The rate at which the device runs, in Hz. The default is `rate`, or the
            next that the device has.

    >>> Tuning(rate=2e6, freq=915e6, gain="auto", lo_offset=1.2e6).gain
    'auto'
    """

    rate: float | None = None
    freq: float | None = None
    gain: Gain | None = None
    antenna: str | None = None
    bandwidth: float | None = None
    ppm: float | None = None
    lo_offset: float | None = None
    clock_source: str | None = None
    time_source: str | None = None
    device_rate: float | None = None

    def __post_init__(self) -> None:
        for name in ("rate", "freq", "bandwidth", "device_rate"):
            value = getattr(self, name)
            if value is not None and not 0 < as_float(name, value) <= 1e12:
                raise ValueError(f"{name} must be above 0 and at most 1e+12 Hz (got {value:g})")
        for name, most in (("ppm", 1000), ("lo_offset", 1e9)):
            value = getattr(self, name)
            if value is not None and not abs(as_float(name, value)) <= most:
                raise ValueError(f"{name} must be from {-most:g} to {most:g} (got {value:g})")
        if isinstance(self.gain, str):
            if self.gain != "auto":
                raise ValueError(f"gain must be a number, auto, or by element (got {self.gain!r})")
        elif self.gain is not None:
            for gain in self.gain.values() if isinstance(self.gain, Mapping) else [self.gain]:
                if not math.isfinite(as_float("gain", gain)):
                    raise ValueError(f"gain must be finite (got {gain})")

    def radio_only(self) -> dict[str, Any]:
        """The settings that mean nothing to a recording, by name."""
        names = (field.name for field in fields(self))
        return {name: getattr(self, name) for name in names if name not in ("rate", "freq")}


def required_frequency(tuning: Tuning) -> float:
    """Returns the frequency in `tuning`, without which no radio is opened."""
    if tuning.freq is None:
        raise ValueError("freq is needed for a radio, such as 915M; choose one that you may use")
    return tuning.freq


class Radio(NamedTuple):
    """A block of gr-uhd or gr-soapy, and what its device granted."""

    block: Any
    rate: float
    """As granted, like the next two."""
    freq: float
    gain: float
    has_clock: bool

    def now(self) -> float:
        """The time of a device that has a clock, in seconds."""
        return float(self.block.get_time_now().get_real_secs())


def is_radio(endpoint: object) -> bool:
    """Whether `endpoint` is the name of a radio: uhd:ARGS or soapy:ARGS."""
    return isinstance(endpoint, str) and endpoint.partition(":")[:2] in (
        ("uhd", ":"),
        ("soapy", ":"),
    )


def open_radio(name: str, tuning: Tuning, channels: int, transmit: bool) -> Radio:
    """Makes a stock block of gr-uhd or gr-soapy, for a program that wants its methods.

    `radio.blocks` has blocks that also resample, drain and report failures.

    Args:
        name: uhd:ARGS or soapy:ARGS.
        tuning: Its rate, frequency, gain in dB and antenna are used.
        channels: The number of antennas.
        transmit: Whether it is a sink. A USRP's takes bursts that are tagged "packet_len".
    """
    frequency, others = required_frequency(tuning), tuning.radio_only()
    if (gain := others.pop("gain")) is not None:
        as_float("gain", gain)
    warn_unused("a stock block is not given it", **others | {"antenna": None})
    kind, _, arguments = name.partition(":")
    rate = tuning.rate or DEFAULT_RATE
    try:
        radio = (_open_uhd if kind == "uhd" else _open_soapy)(
            arguments, tuning, rate, channels, transmit
        )
    except ImportError as error:
        raise ValueError(f"this GNU Radio has no gr-{kind} ({error})") from None
    except (RuntimeError, LookupError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise ConnectionError(f"cannot open {name}; is it connected and free? ({cause})") from None
    if abs(radio.rate / rate - 1) > RATE_TOLERANCE:
        raise ValueError(
            f"rate must be one that {name} can do: it offers {radio.rate:.9g} for {rate:.9g}"
        )
    if abs(radio.freq - frequency) > FREQUENCY_TOLERANCE * rate:
        raise ValueError(
            f"freq must be one that {name} can tune to: "
            f"it offers {radio.freq:.9g} for {frequency:.9g}"
        )
    if gain is not None:
        span = radio.block.get_gain_range(0)
        low, high = (
            (span.start(), span.stop()) if kind == "uhd" else (span.minimum(), span.maximum())
        )
        if not low <= gain <= high:
            raise ValueError(
                f"gain must be one that {name} can do: it offers {low:g} to {high:g} dB"
            )
    return radio


def _open_uhd(arguments: str, tuning: Tuning, rate: float, channels: int, transmit: bool) -> Radio:
    quieten()
    from gnuradio import uhd

    streams = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
    block = (
        uhd.usrp_sink(arguments, streams, LENGTH_TAG)
        if transmit
        else uhd.usrp_source(arguments, streams)
    )
    block.set_samp_rate(rate)
    for channel in range(channels):
        block.set_center_freq(tuning.freq, channel)
        if tuning.gain is not None:
            block.set_gain(tuning.gain, channel)
        if tuning.antenna is not None:
            block.set_antenna(tuning.antenna, channel)
    return Radio(block, block.get_samp_rate(), block.get_center_freq(0), block.get_gain(0), True)


def _open_soapy(
    arguments: str, tuning: Tuning, rate: float, channels: int, transmit: bool
) -> Radio:
    from gnuradio import soapy

    # With a length tag, the sink starts from an uninitialised count and loses or repeats samples.
    block = (soapy.sink if transmit else soapy.source)(
        arguments, "fc32", channels, "", "", [""], [""]
    )
    for channel in range(channels):
        block.set_sample_rate(channel, rate)
        block.set_frequency(channel, tuning.freq)
        if tuning.gain is not None:
            block.set_gain(channel, tuning.gain)
        if tuning.antenna is not None:
            block.set_antenna(channel, tuning.antenna)
    return Radio(block, block.get_sample_rate(0), block.get_frequency(0), block.get_gain(0), False)
