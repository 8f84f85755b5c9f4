"""Opens a radio, checks each setting against what it offers, and applies it."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from gr_hqam.core.arguments import as_int_at_least
from gr_hqam.core.notices import note, warn, with_prefix
from gr_hqam.radio.devices import (
    DEFAULT_RATE,
    FREQUENCY_TOLERANCE,
    RATE_TOLERANCE,
    Gain,
    Tuning,
    required_frequency,
)
from gr_hqam.radio.drivers import open_driver
from gr_hqam.radio.drivers.interface import DriverError, Ranges
from gr_hqam.radio.resampling import RateConverter

# The part of its sample rate that a signal fills at most, and that a device's filters pass.
_OCCUPIED = 0.9
_LOCK_SECONDS = 3.0


class FrontEnd:
    """A radio that is set up, and whose stream is ready to start.

    Args:
        name: uhd:ARGS or soapy:ARGS.
        tuning: What to ask of it. A setting that it cannot take raises a `ValueError` that says
            what it offers.
        channels: The number of antennas.
        transmit: Whether it sends or receives.

    Attributes:
        device_rate: The rate of the device's own stream, in Hz.
        converter: It goes between the signal and that stream, if they differ.
        settings: What was granted.
    """

    def __init__(self, name: str, tuning: Tuning, channels: int, transmit: bool) -> None:
        frequency = required_frequency(tuning)
        self.name, self.channels = name, as_int_at_least("channels", channels, 1)
        self.rate = self.device_rate = tuning.rate or DEFAULT_RATE
        self.converter: RateConverter | None = None
        self.settings: dict[str, Any] = {}
        self._lo_offset = tuning.lo_offset or 0.0
        self._crystal = 1.0
        # A flowgraph's slider can change a setting while the stream's thread closes the device.
        self._lock, self.is_open = threading.RLock(), True
        self.driver = open_driver(name, transmit)
        try:
            with self._attempt("start"):
                self._offer = self.driver.offer(transmit)
                self._check_channels()
                self._set_sources(tuning)
                self._correct_crystal(tuning.ppm)
                self._set_rate(tuning.device_rate)
                self._set_antenna(tuning.antenna)
                self.set_frequency(frequency)
                self._set_bandwidth(tuning.bandwidth)
                self.set_gain(tuning.gain)
                self.is_timed = self.channels > 1 and self._has_running_clock()
                """Whether the stream needs a start time, and can be given one."""
                self.driver.open_stream(self.channels)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Frees the device. After that, a new setting is passed over."""
        with self._lock:
            self.is_open = False
            self.driver.close()

    def set_frequency(self, frequency: float) -> None:
        """Puts the centre of the signal at `frequency`, in Hz."""
        mixed = self._lo_offset if self.driver.has_mixer else 0.0
        shifted = self._lo_offset - mixed
        centre, offered = (frequency + shifted) / self._crystal, self._offer.frequencies
        if not offered.holds(centre + mixed):
            moved = " with the LO offset" if self._lo_offset else ""
            raise self._refusal("freq", offered, with_prefix(frequency + self._lo_offset) + moved)
        with self._attempt("tune"):
            if not self.is_open:
                return
            granted = [self.driver.tune(k, centre, mixed) for k in range(self.channels)]
            for channel, value in enumerate(granted):
                if abs(value - centre) > FREQUENCY_TOLERANCE * self.rate:
                    raise self._refusal("freq", with_prefix(value), with_prefix(frequency))
                self._await_lock("its local oscillator", ["lo_locked"], channel)
        self.settings["freq"] = round(granted[0] * self._crystal - shifted, 3)

    def set_gain(self, gain: Gain | None) -> None:
        """Sets the `gain`, as `Tuning` describes it."""
        with self._attempt("set its gain"):
            if not self.is_open:
                return
            if isinstance(gain, str):
                self._set_automatic_gain()
            elif gain is not None:
                self._set_gains(gain if isinstance(gain, Mapping) else {"": gain})
            self.settings["gain"] = gain if isinstance(gain, str) else self.driver.gain()

    def _set_automatic_gain(self) -> None:
        if self._offer.automatic_gain is False:
            raise self._refusal("gain", f"{self._offer.gains} dB", "auto")
        if self._offer.automatic_gain is None:
            note("UHD does not tell whether a device has automatic gain, so watch the level")
        for channel in range(self.channels):
            self.driver.set_automatic_gain(channel, True)

    def _set_gains(self, gains: Mapping[str, float]) -> None:
        elements = self._offer.gain_elements
        ranges = {"": self._offer.gains} | elements
        gains = {_spelling(name, tuple(ranges)): gain for name, gain in gains.items()}
        for name, gain in gains.items():
            if name not in ranges or not ranges[name].holds(gain):
                by_element = "; ".join(f"{element} {span}" for element, span in elements.items())
                offered = f"{self._offer.gains} dB" + f" (by element: {by_element})" * bool(
                    elements
                )
                raise self._refusal("gain", offered, f"{name}={gain:g}".lstrip("="))
        for channel in range(self.channels):
            if self._offer.automatic_gain or self.settings.get("gain") == "auto":
                self.driver.set_automatic_gain(channel, False)
            for name, gain in gains.items():
                self.driver.set_gain(channel, gain, name)
        for name, gain in gains.items():
            if abs((granted := self.driver.gain(name)) - gain) > 0.5:
                subject = f"{name} gain".strip()
                note(f"the {subject} is {granted:g} dB: the device has no step at {gain:g}")

    def _check_channels(self) -> None:
        verb, has = "transmit" if self.driver.transmit else "receive", self._offer.channels
        if not has:
            raise ValueError(f"{self.name} cannot {verb}")
        if has < self.channels:
            raise ValueError(
                f"{self.name} can {verb} on {has} antenna{'s' * (has > 1)} at most "
                f"(got {self.channels})"
            )

    def _set_antenna(self, antenna: str | None) -> None:
        if antenna is not None:
            antenna = self.settings["antenna"] = self._one_of("antenna", antenna, "antennas")
            for channel in range(self.channels):
                self.driver.set_antenna(channel, antenna)

    def _set_sources(self, tuning: Tuning) -> None:
        for kind, source in (("clock", tuning.clock_source), ("time", tuning.time_source)):
            if source is None:
                continue
            setting = f"{kind}_source"
            source = self.settings[setting] = self._one_of(setting, source, f"{setting}s")
            self.driver.set_source(kind, source)
            if source.lower() in ("internal", "none", "sw_ticks"):
                continue
            what = f"the {source} {kind} source"
            if "gps" in source.lower():
                self._await_lock(what, ["gps_locked"])
            if kind == "time":
                is_checked = self._await_pulse(what)
            else:
                sensor = "mimo_locked" if source == "mimo" else "ref_locked"
                is_checked = self._await_lock(what, [sensor, "clock_locked"])
            if not is_checked:
                warn(f"{self.name} has no sensor that tells whether it follows {what}")

    def _await_lock(self, what: str, sensors: list[str], channel: int | None = None) -> bool:
        """Returns False if the device has none of the sensors."""
        for sensor in sensors:
            if self.driver.is_locked(sensor, channel) is not None:
                if _becomes_true(lambda: self.driver.is_locked(sensor, channel)):  # noqa: B023
                    return True
                raise ConnectionError(
                    f"{self.name} does not lock to {what}: "
                    f"{sensor} is still false after {_LOCK_SECONDS:g} s"
                )
        return False

    def _await_pulse(self, what: str) -> bool:
        if (before := self.driver.last_pulse()) is None:
            return False
        if not _becomes_true(lambda: self.driver.last_pulse() != before):
            raise ConnectionError(f"{self.name} gets no pulse per second from {what}")
        return True

    def _correct_crystal(self, ppm: float | None) -> None:
        if ppm is not None:
            corrected = [self.driver.correct_crystal(k, ppm) for k in range(self.channels)]
            self._crystal = 1 + 1e-6 * (ppm - corrected[0])
            self.settings["ppm"] = ppm

    def _set_rate(self, device_rate: float | None) -> None:
        offset = 0.0 if self.driver.has_mixer else -self._lo_offset
        needed, offered = self.rate + 2 * abs(offset) / _OCCUPIED, self._offer.rates
        if device_rate is not None and device_rate < needed:
            raise ValueError(
                f"device_rate must be at least {with_prefix(math.ceil(needed))} for this signal "
                f"(got {with_prefix(device_rate)})"
            )
        if device_rate is not None and not offered.holds(device_rate):
            raise self._refusal("device_rate", offered, with_prefix(device_rate))
        for rate in [device_rate] if device_rate else self._rates_to_try(needed):
            granted = [self.driver.set_rate(k, rate) for k in range(self.channels)]
            if granted[0] >= 0.999 * needed or (device_rate and granted[0] >= 0.95 * needed):
                break
        else:
            more = f", which needs {with_prefix(math.ceil(needed))} with the LO offset"
            raise self._refusal("rate", offered, with_prefix(self.rate) + more * bool(offset))
        self.device_rate = granted[0] * self._crystal
        if offset or abs(self.device_rate / self.rate - 1) > RATE_TOLERANCE:
            self.converter = RateConverter(
                self.channels, self.rate, self.device_rate, offset, to_device=self.driver.transmit
            )
            self._lo_offset = -self.converter.offset or self._lo_offset * self.driver.has_mixer
            if not device_rate:
                note(f"the device runs at {with_prefix(round(granted[0]))}, so we resample")
        rate = self.rate if self.converter else granted[0]
        self.settings |= {"rate": rate, "device_rate": granted[0], "lo_offset": self._lo_offset}
        if 0 < abs(self._lo_offset) < _OCCUPIED / 2 * self.rate:
            warn("an LO offset of less than 0.45 times the rate leaves the DC spike in the band")

    def _rates_to_try(self, needed: float) -> Iterator[float]:
        """A device may round a rate down, and then a higher one has to do."""
        offered = self._offer.rates
        # A USRP lists only the rates of its present master clock, which it may be free to change.
        if self.driver.has_mixer and needed >= offered[0][0]:
            yield needed
        for margin in (1, 1.02, 1.1, 1.25, 1.5, 2):
            if (lowest := offered.at_least(margin * needed)) is None:
                return
            multiple = self.rate * math.ceil(lowest / self.rate - 1e-9)
            yield multiple if offered.holds(multiple) and multiple < 1.5 * lowest else lowest

    def _set_bandwidth(self, bandwidth: float | None) -> None:
        offered, needed = self._offer.bandwidths, self.rate + 2 * abs(self._lo_offset)

        def apply(width: float) -> None:
            granted = [self.driver.set_bandwidth(k, width) for k in range(self.channels)]
            self.settings["bandwidth"] = granted[0]

        if bandwidth is None:
            # A device's own choice can be too narrow: a HackRF takes 3/4 of the rate.
            if offered and (narrowest := offered.at_least(needed)):
                with suppress(DriverError):
                    apply(narrowest)
        elif not offered or not offered.holds(bandwidth):
            raise self._refusal("bandwidth", str(offered) or "no choice", with_prefix(bandwidth))
        else:
            apply(bandwidth)
            if bandwidth < (filled := needed - (1 - _OCCUPIED) * self.rate):
                warn(f"a bandwidth under {with_prefix(round(filled))} can cut into the signal")

    def _has_running_clock(self) -> bool:
        """A LimeSDR's clock stands still unless it receives, and UHD reads 0 if there is none."""
        before = self.driver.now()
        time.sleep(0.01)
        return self.driver.now() != before

    def _one_of(self, setting: str, name: str, listing: str) -> str:
        names = getattr(self._offer, listing)
        if (spelled := _spelling(name, names)) not in names:
            raise self._refusal(setting, ", ".join(names) or "no choice", name)
        return spelled

    def _refusal(self, setting: str, offered: Ranges | str, asked: str) -> ValueError:
        return ValueError(
            f"{setting} must be one that {self.name} can do: it offers {offered} (got {asked})"
        )

    @contextmanager
    def _attempt(self, action: str) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except DriverError as error:
            raise ConnectionError(f"{self.name} cannot {action} ({error})") from None


def _spelling(name: str, names: tuple[str, ...]) -> str:
    """The device's own spelling of a name that was typed in either case."""
    matches = (known for known in names if known.lower() == name.lower())
    return name if name in names else next(matches, name)


def _becomes_true(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + _LOCK_SECONDS
    while time.monotonic() < deadline:
        if condition():
            return True
        time.sleep(0.02)
    return bool(condition())
