"""USRPs through gr-uhd, and other radios through gr-soapy."""

import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

from gr_hqam.blocks.bursts import LENGTH_TAG
from gr_hqam.core.arguments import as_float

DEFAULT_RATE = 1e6

# The receiver follows a clock that is this far off, and a frequency that is off by this part of
# the sample rate. Half of each is left for the radio at the other end.
_RATE_TOLERANCE = 100e-6
_FREQUENCY_TOLERANCE = 0.025


@dataclass(frozen=True)
class Tuning:
    rate: float | None = None
    """The signal's sample rate in Hz. A radio or a new recording takes 1e6 by default."""
    freq: float | None = None
    """In Hz. A radio needs it: there is no default that is legal everywhere."""
    gain: float | None = None
    """In dB. By default the device keeps its own."""
    antenna: str | None = None

    def __post_init__(self) -> None:
        for name, most in (("rate", 1e12), ("freq", 1e12)):
            value = getattr(self, name)
            if value is not None and not 0 < as_float(name, value) <= most:
                raise ValueError(f"{name} must be above 0 and at most {most:g} Hz (got {value:g})")
        if self.gain is not None and not math.isfinite(as_float("gain", self.gain)):
            raise ValueError(f"gain must be finite (got {self.gain})")


class Radio(NamedTuple):
    block: Any
    rate: float
    """As granted, like the next two."""
    freq: float
    gain: float
    has_clock: bool

    def now(self) -> float:
        return float(self.block.get_time_now().get_real_secs())


def is_radio(endpoint: object) -> bool:
    return isinstance(endpoint, str) and endpoint.partition(":")[:2] in (
        ("uhd", ":"),
        ("soapy", ":"),
    )


def open_radio(name: str, tuning: Tuning, channels: int, transmit: bool) -> Radio:
    """`name` is uhd:ARGS or soapy:ARGS."""
    if tuning.freq is None:
        raise ValueError("freq is needed for a radio, such as 915M; choose one that you may use")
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
    if abs(radio.rate / rate - 1) > _RATE_TOLERANCE:
        raise ValueError(
            f"rate must be one that {name} can do: it offers {radio.rate:.9g} for {rate:.9g}"
        )
    if abs(radio.freq - tuning.freq) > _FREQUENCY_TOLERANCE * rate:
        raise ValueError(
            f"freq must be one that {name} can tune to: "
            f"it offers {radio.freq:.9g} for {tuning.freq:.9g}"
        )
    return radio


def _open_uhd(arguments: str, tuning: Tuning, rate: float, channels: int, transmit: bool) -> Radio:
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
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

    block = (soapy.sink if transmit else soapy.source)(
        arguments, "fc32", channels, "", "", [""], [""]
    )
    if transmit:
        block.set_length_tag_name(LENGTH_TAG)
    for channel in range(channels):
        block.set_sample_rate(channel, rate)
        block.set_frequency(channel, tuning.freq)
        if tuning.gain is not None:
            block.set_gain(channel, tuning.gain)
        if tuning.antenna is not None:
            block.set_antenna(channel, tuning.antenna)
    return Radio(block, block.get_sample_rate(0), block.get_frequency(0), block.get_gain(0), False)
