"""SoapySDR 0.8, through its C interface (SoapySDR/Device.h)."""

import ctypes
import functools
from collections import deque
from contextlib import suppress
from ctypes import (
    POINTER,
    byref,
    c_bool,
    c_char_p,
    c_double,
    c_int,
    c_long,
    c_longlong,
    c_size_t,
    c_void_p,
)
from typing import Any

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import warn
from gr_hqam.radio.drivers.interface import (
    WAIT_SECONDS,
    CRange,
    Driver,
    DriverError,
    Event,
    Offer,
    Ranges,
    parse_arguments,
    row_pointers,
)

_TX, _RX = 0, 1
_END_BURST, _HAS_TIME, _END_ABRUPT = 2, 4, 8
_TIMEOUT, _NOT_SUPPORTED = -1, -5
_EVENTS = {-4: Event.OVERFLOW, -6: Event.LATE, -7: Event.UNDERFLOW}
_LOG_ERROR, _LOG_WARNING = 3, 4
_WAIT = c_long(int(1e6 * WAIT_SECONDS))

_logged_errors: deque[str] = deque(maxlen=1)


class _Arguments(ctypes.Structure):
    _fields_ = (("size", c_size_t), ("keys", POINTER(c_char_p)), ("values", POINTER(c_char_p)))


class _SettingInfo(ctypes.Structure):
    _fields_ = (
        ("key", c_char_p),
        ("texts", c_char_p * 4),
        ("type", c_int),
        ("range", CRange),
        ("count", c_size_t),
        ("options", c_void_p * 2),
    )


def _log(level: int, message: bytes) -> None:
    """Keeps the drivers off the terminal. An error often explains the failure that follows it."""
    text = message.decode(errors="replace")
    if level <= _LOG_ERROR:
        _logged_errors.append(text)
    elif level == _LOG_WARNING:
        warn(f"SoapySDR says: {text}")


_LOG_HANDLER = ctypes.CFUNCTYPE(None, c_int, c_char_p)(_log)


@functools.cache
def _library() -> ctypes.CDLL:
    from gnuradio.soapy import soapy_python

    library = ctypes.CDLL(soapy_python.__file__)  # Its dependencies are searched too.
    if not hasattr(library, "SoapySDR_free"):
        raise ImportError("SoapySDR is older than 0.8")
    for name in ("SoapySDRDevice_lastError", "SoapySDR_errToStr"):
        getattr(library, name).restype = c_char_p
    library.SoapySDR_registerLogHandler(_LOG_HANDLER)
    return library


@functools.cache
def _last_status() -> Any:
    """It never waits, so it keeps Python's lock, which can take milliseconds to get back."""
    return ctypes.PyDLL(_library()._name).SoapySDRDevice_lastStatus


def _call(name: str, result_type: Any, *arguments: Any) -> Any:
    library = _library()
    function = getattr(library, f"SoapySDRDevice_{name}")
    function.restype = result_type
    result = function(*arguments)
    if _last_status()():
        raise _failure(library.SoapySDRDevice_lastError())
    return result


def _failure(text: bytes) -> DriverError:
    causes = [text.decode(errors="replace"), *_logged_errors]
    _logged_errors.clear()
    return DriverError("; ".join(causes))


class SoapyDriver(Driver):
    """A device that SoapySDR has a module for. `Driver` describes the methods."""

    def __init__(self, arguments: str, transmit: bool) -> None:
        super().__init__(arguments, transmit)
        self._device = c_void_p(_call("makeStrArgs", c_void_p, arguments.encode()))
        self._direction = _TX if transmit else _RX
        self._stream = c_void_p()
        self._events: list[Event] = []
        try:
            self._write_settings(parse_arguments(arguments))
        except DriverError:
            self.close()
            raise

    @staticmethod
    def find(arguments: str) -> list[dict[str, str]]:
        count = c_size_t()
        found = _call("enumerateStrArgs", POINTER(_Arguments), arguments.encode(), byref(count))
        devices = [
            {one.keys[k].decode(): one.values[k].decode(errors="replace") for k in range(one.size)}
            for one in found[: count.value]
        ]
        _library().SoapySDRKwargsList_clear(found, count)
        return devices

    def hardware(self) -> str:
        return self._text("getHardwareKey")

    def offer(self, transmit: bool) -> Offer:
        direction = _TX if transmit else _RX
        if not (channels := self._get("getNumChannels", c_size_t, direction)):
            return Offer()
        first = direction, c_size_t(0)

        def gains(name: str, *element: bytes) -> Ranges:
            span = self._get(name, CRange, *first, *element)
            return Ranges([(span.low, span.high)])

        return Offer(
            channels=channels,
            rates=self._ranges("getSampleRateRange", *first),
            frequencies=self._frequencies(*first),
            bandwidths=self._ranges("getBandwidthRange", *first),
            gains=gains("getGainRange"),
            gain_elements={
                name: gains("getGainElementRange", name.encode())
                for name in self._names("listGains", *first)
            },
            automatic_gain=not transmit and self._get("hasGainMode", c_bool, *first),
            antennas=self._names("listAntennas", *first),
            clock_sources=self._names("listClockSources"),
            time_sources=self._names("listTimeSources"),
        )

    def set_rate(self, channel: int, rate: float) -> float:
        self._set("setSampleRate", channel, c_double(rate))
        return self._number("getSampleRate", channel)

    def tune(self, channel: int, frequency: float, lo_offset: float) -> float:
        # Left to itself, SoapySDR would spread the frequency over an RTL-SDR's correction too.
        place = self._direction, c_size_t(channel)
        if "CORR" in self._names("listFrequencies", *place):
            self._set("setFrequencyComponent", channel, b"RF", c_double(frequency), None)
            return self._number("getFrequencyComponent", channel, b"RF")
        self._set("setFrequency", channel, c_double(frequency), None)
        return self._number("getFrequency", channel)

    def set_bandwidth(self, channel: int, width: float) -> float:
        self._set("setBandwidth", channel, c_double(width))
        return self._number("getBandwidth", channel)

    def set_gain(self, channel: int, gain: float, element: str = "") -> None:
        if element:
            self._set("setGainElement", channel, element.encode(), c_double(gain))
        else:
            self._set("setGain", channel, c_double(gain))

    def gain(self, element: str = "") -> float:
        if element:
            return self._number("getGainElement", 0, element.encode())
        return self._number("getGain", 0)

    def set_automatic_gain(self, channel: int, is_on: bool) -> None:
        self._set("setGainMode", channel, c_bool(is_on))

    def set_antenna(self, channel: int, name: str) -> None:
        self._set("setAntenna", channel, name.encode())

    def correct_crystal(self, channel: int, ppm: float) -> float:
        if not self._get("hasFrequencyCorrection", c_bool, self._direction, c_size_t(channel)):
            return 0.0
        self._set("setFrequencyCorrection", channel, c_double(ppm))
        return self._number("getFrequencyCorrection", channel)

    def set_source(self, kind: str, name: str) -> None:
        self._get(f"set{kind.capitalize()}Source", c_int, name.encode())

    def is_locked(self, sensor: str, channel: int | None = None) -> bool | None:
        kind = "Sensor" if channel is None else "ChannelSensor"
        place = () if channel is None else (self._direction, c_size_t(channel))
        if sensor not in self._names(f"list{kind}s", *place):
            return None
        return self._text(f"read{kind}", *place, sensor.encode()).lower() in ("true", "1")

    def now(self) -> float | None:
        return self._time(b"")

    def last_pulse(self) -> float | None:
        return self._time(b"PPS")

    def open_stream(self, channels: int) -> None:
        numbers = (c_size_t * channels)(*range(channels))
        self._stream.value = self._get(
            "setupStream", c_void_p, self._direction, b"CF32", numbers, c_size_t(channels), None
        )
        self.buffer = self._get("getStreamMTU", c_size_t, self._stream)

    def start(self, at: float | None) -> None:
        flags, time = _start_time(at)
        result = self._get("activateStream", c_int, self._stream, flags, time, c_size_t(0))
        if result == _NOT_SUPPORTED and at is not None:
            self.start(None)
        elif result < 0:
            raise _failure(_library().SoapySDR_errToStr(result))

    def read(self, into: Samples) -> tuple[int, float | None, Event | None]:
        flags, time = c_int(), c_longlong()
        count = self._move("readStream", into, flags, byref(time))
        if count < 0:
            return 0, None, None if count == _TIMEOUT else _EVENTS.get(count, Event.DAMAGE)
        seconds = 1e-9 * time.value if flags.value & _HAS_TIME else None
        return count, seconds, Event.OVERFLOW if flags.value & _END_ABRUPT else None

    def write(self, samples: Samples, at: float | None, ends_burst: bool) -> int:
        flags, time = _start_time(at)
        count = self._move("writeStream", samples, c_int(flags | _END_BURST * ends_burst), time)
        if count < _TIMEOUT:
            self._events.append(_EVENTS.get(count, Event.DAMAGE))
        return max(count, 0)

    def events(self) -> list[Event]:
        events, self._events = self._events, []
        unused = byref(c_size_t()), byref(c_int()), byref(c_longlong())
        while self.reports_underflows and len(events) < 100:
            result = self._get("readStreamStatus", c_int, self._stream, *unused, c_long(0))
            self.reports_underflows = result != _NOT_SUPPORTED
            if result not in _EVENTS:
                break
            events.append(_EVENTS[result])
        return events

    def close(self) -> None:
        if self._stream:
            with suppress(DriverError):
                self._get("deactivateStream", c_int, self._stream, 0, c_longlong(0))
            with suppress(DriverError):
                self._get("closeStream", c_int, self._stream)
        with suppress(DriverError):
            self._get("unmake", c_int)
        self._device, self._stream = c_void_p(), c_void_p()

    def _write_settings(self, arguments: dict[str, str]) -> None:
        """An argument such as biastee=true is a setting, which opening does not apply."""
        count = c_size_t()
        settings = self._get("getSettingInfo", POINTER(_SettingInfo), byref(count))
        keys = [setting.key.decode() for setting in settings[: count.value]]
        _library().SoapySDRArgInfoList_clear(settings, count)
        for key in keys:
            if key in arguments:
                self._get("writeSetting", c_int, key.encode(), arguments[key].encode())

    def _frequencies(self, *place: Any) -> Ranges:
        if "CORR" in self._names("listFrequencies", *place):
            return self._ranges("getFrequencyRangeComponent", *place, b"RF")
        return self._ranges("getFrequencyRange", *place)

    def _get(self, name: str, result_type: Any, *arguments: Any) -> Any:
        if not self._device:
            raise DriverError("the device is closed")
        return _call(name, result_type, self._device, *arguments)

    def _set(self, name: str, channel: int, *arguments: Any) -> None:
        self._get(name, c_int, self._direction, c_size_t(channel), *arguments)

    def _number(self, name: str, channel: int, *arguments: Any) -> float:
        return float(self._get(name, c_double, self._direction, c_size_t(channel), *arguments))

    def _text(self, name: str, *arguments: Any) -> str:
        pointer = self._get(name, POINTER(ctypes.c_char), *arguments)
        text = ctypes.string_at(pointer).decode(errors="replace")
        _library().SoapySDR_free(pointer)
        return text

    def _names(self, name: str, *arguments: Any) -> tuple[str, ...]:
        count = c_size_t()
        texts = self._get(name, POINTER(c_char_p), *arguments, byref(count))
        names = tuple(text.decode(errors="replace") for text in texts[: count.value])
        _library().SoapySDRStrings_clear(byref(texts), count)
        return names

    def _ranges(self, name: str, *arguments: Any) -> Ranges:
        count = c_size_t()
        spans = self._get(name, POINTER(CRange), *arguments, byref(count))
        ranges = Ranges((span.low, span.high) for span in spans[: count.value])
        _library().SoapySDR_free(spans)
        return ranges

    def _time(self, what: bytes) -> float | None:
        if not self._get("hasHardwareTime", c_bool, what):
            return None
        return 1e-9 * int(self._get("getHardwareTime", c_longlong, what))

    def _move(self, name: str, samples: Samples, flags: c_int, time: Any) -> int:
        rows, count = row_pointers(samples), c_size_t(samples.shape[1])
        return int(self._get(name, c_int, self._stream, rows, count, byref(flags), time, _WAIT))


def _start_time(at: float | None) -> tuple[int, c_longlong]:
    return (0, c_longlong(0)) if at is None else (_HAS_TIME, c_longlong(round(1e9 * at)))
