"""UHD 4, through its C interface (uhd/usrp/usrp.h)."""

import ctypes
import functools
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from typing import Any

from gr_hqam.core.arguments import Samples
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

_FIRST = c_size_t(0)
_NONE, _AUTOMATIC, _MANUAL = map(ord, "NAM")
_START, _STOP = map(ord, "ao")
_READ_EVENTS = {0: None, 1: None, 2: Event.LATE, 8: Event.OVERFLOW}
# A packet that is lost on its way to the device (4 and 32) leaves a gap, as an underflow does.
_WRITE_EVENTS = dict.fromkeys((2, 4, 16, 32), Event.UNDERFLOW) | {8: Event.LATE}
# The usual 16 transfers of a USB device last a few milliseconds, and Python can pause for longer.
_DEEP_QUEUES = {"num_recv_frames": "256", "num_send_frames": "256"}
# UHD's module for SoapySDR devices throws where the device only reports an event.
_BRIDGE_EVENTS = {"send() = -6": Event.LATE, "send() = -7": Event.UNDERFLOW}


class _TuneRequest(ctypes.Structure):
    _fields_ = (
        ("target", c_double),
        ("lo_policy", c_int),
        ("lo", c_double),
        ("mixer_policy", c_int),
        ("mixer", c_double),
        ("arguments", c_char_p),
    )


class _StreamArguments(ctypes.Structure):
    _fields_ = (
        ("host_format", c_char_p),
        ("wire_format", c_char_p),
        ("arguments", c_char_p),
        ("channels", POINTER(c_size_t)),
        ("count", c_int),
    )


class _StreamCommand(ctypes.Structure):
    _fields_ = (
        ("mode", c_int),
        ("samples", c_size_t),
        ("at_once", c_bool),
        ("seconds", c_int64),
        ("fraction", c_double),
    )


def quieten() -> None:
    """Keeps UHD's banner, and its letters for each overflow, off the terminal if it loads later."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")


@functools.cache
def _library() -> ctypes.CDLL:
    quieten()
    from gnuradio.uhd import uhd_python

    library = ctypes.CDLL(uhd_python.__file__)  # Its dependencies are searched too.
    if not hasattr(library, "uhd_usrp_make"):
        raise ImportError("UHD was built without its C interface")
    return library


@functools.cache
def _function(name: str) -> Any:
    """Those for metadata never wait, so they keep Python's lock, which is slow to get back."""
    library = ctypes.PyDLL(_library()._name) if "metadata" in name else _library()
    return getattr(library, f"uhd_{name}")


def _call(name: str, *arguments: Any) -> None:
    if code := _function(name)(*arguments):
        text = ctypes.create_string_buffer(1024)
        _library().uhd_get_last_error(text, c_size_t(len(text) - 1))
        raise DriverError(text.value.decode(errors="replace") or f"UHD error {code}")


def _value(name: str, value_type: Any, *arguments: Any) -> Any:
    value = value_type()
    _call(name, *arguments, byref(value))
    return value if value_type is CRange else value.value


def _text(name: str, *arguments: Any) -> str:
    text = ctypes.create_string_buffer(1024)
    _call(name, *arguments, text, c_size_t(len(text) - 1))
    return text.value.decode(errors="replace")


def _time(name: str, *arguments: Any) -> float:
    seconds, fraction = c_int64(), c_double()
    _call(name, *arguments, byref(seconds), byref(fraction))
    return seconds.value + fraction.value


@contextmanager
def _made(kind: str, *arguments: Any, maker: str = "make") -> Iterator[c_void_p]:
    handle = c_void_p()
    _call(f"{kind}_{maker}", byref(handle), *arguments)
    try:
        yield handle
    finally:
        _function(f"{kind}_free")(byref(handle))


def _names(name: str, *arguments: Any) -> tuple[str, ...]:
    with _made("string_vector") as names:
        _call(name, *arguments, byref(names))
        count = _value("string_vector_size", c_size_t, names)
        return tuple(_text("string_vector_at", names, c_size_t(k)) for k in range(count))


def _ranges(name: str, *arguments: Any) -> Ranges:
    with _made("meta_range") as ranges:
        _call(name, *arguments, ranges)
        count = _value("meta_range_size", c_size_t, ranges)
        spans = [_value("meta_range_at", CRange, ranges, c_size_t(k)) for k in range(count)]
    return Ranges((span.low, span.high) for span in spans)


def _seconds_and_fraction(time: float | None) -> tuple[c_int64, c_double]:
    seconds, fraction = divmod(time or 0.0, 1)
    return c_int64(int(seconds)), c_double(fraction)


class UhdDriver(Driver):
    """A USRP, or a SoapySDR device that UHD opens as type=soapy. `Driver` describes the methods."""

    def __init__(self, arguments: str, transmit: bool) -> None:
        super().__init__(arguments, transmit)
        self._side = "tx" if transmit else "rx"
        self._handles = ExitStack()
        self._events: list[Event] = []
        self._is_in_burst = False
        given = parse_arguments(arguments)
        extra = [f"{key}={value}" for key, value in _DEEP_QUEUES.items() if key not in given]
        address = ",".join(filter(None, [arguments.strip(", "), *extra]))
        with ExitStack() as stack:
            self._device = stack.enter_context(_made("usrp", address.encode()))
            boards = _value("usrp_get_num_mboards", c_size_t, self._device)
            self._boards = [c_size_t(board) for board in range(boards)]
            # What UHD takes for the mixer of a SoapySDR device can be its crystal's correction.
            self.has_mixer = self._front_end(self._side) != "SoapyRF"
            self._handles = stack.pop_all()

    @staticmethod
    def find(arguments: str) -> list[dict[str, str]]:
        return [parse_arguments(found) for found in _names("usrp_find", arguments.encode())]

    def hardware(self) -> str:
        return _text("usrp_get_mboard_name", self._device, _FIRST)

    def offer(self, transmit: bool) -> Offer:
        side, device = "tx" if transmit else "rx", self._device
        get = f"usrp_get_{side}"
        channels = _value(f"{get}_num_channels", c_size_t, device)
        if not channels or self._front_end(side) == "None":
            return Offer()
        tuner = get if self.has_mixer else f"usrp_get_fe_{side}"
        return Offer(
            channels=channels,
            rates=_ranges(f"{get}_rates", device, _FIRST),
            frequencies=_ranges(f"{tuner}_freq_range", device, _FIRST),
            bandwidths=_ranges(f"{get}_bandwidth_range", device, _FIRST),
            gains=_ranges(f"{get}_gain_range", device, b"", _FIRST),
            gain_elements={
                name: _ranges(f"{get}_gain_range", device, name.encode(), _FIRST)
                for name in _names(f"{get}_gain_names", device, _FIRST)
            },
            automatic_gain=False if transmit else None,
            antennas=_names(f"{get}_antennas", device, _FIRST),
            clock_sources=_names("usrp_get_clock_sources", device, _FIRST),
            time_sources=_names("usrp_get_time_sources", device, _FIRST),
        )

    def set_rate(self, channel: int, rate: float) -> float:
        self._set("rate", c_double(rate), c_size_t(channel))
        return self._number("rate", channel)

    def tune(self, channel: int, frequency: float, lo_offset: float) -> float:
        lo_policy = _MANUAL if lo_offset or not self.has_mixer else _AUTOMATIC
        mixer_policy = _AUTOMATIC if self.has_mixer else _NONE
        request = _TuneRequest(frequency, lo_policy, frequency + lo_offset, mixer_policy, 0, b"")
        result = (c_double * 5)()
        self._set("freq", byref(request), c_size_t(channel), result)
        return self._number("freq", channel) if self.has_mixer else float(result[2])

    def set_bandwidth(self, channel: int, width: float) -> float:
        self._set("bandwidth", c_double(width), c_size_t(channel))
        return self._number("bandwidth", channel)

    def set_gain(self, channel: int, gain: float, element: str = "") -> None:
        self._set("gain", c_double(gain), c_size_t(channel), element.encode())

    def gain(self, element: str = "") -> float:
        return self._number("gain", 0, element.encode())

    def set_automatic_gain(self, channel: int, is_on: bool) -> None:
        self._set("agc", c_bool(is_on), c_size_t(channel))

    def set_antenna(self, channel: int, name: str) -> None:
        self._set("antenna", name.encode(), c_size_t(channel))

    def set_source(self, kind: str, name: str) -> None:
        for board in self._boards:
            _call(f"usrp_set_{kind}_source", self._device, name.encode(), board)
        if kind == "time" and len(self._boards) > 1:
            _call("usrp_set_time_unknown_pps", self._device, *_seconds_and_fraction(0))

    def is_locked(self, sensor: str, channel: int | None = None) -> bool | None:
        get = f"usrp_get_{'mboard' if channel is None else self._side}_sensor"
        readings = []
        for place in self._boards if channel is None else [c_size_t(channel)]:
            if sensor in _names(f"{get}_names", self._device, place):
                empty = b"", c_bool(), b"", b""
                with _made("sensor_value", *empty, maker="make_from_bool") as value:
                    _call(get, self._device, sensor.encode(), place, byref(value))
                    readings.append(_value("sensor_value_to_bool", c_bool, value))
        return all(readings) if readings else None

    def now(self) -> float | None:
        return _time("usrp_get_time_now", self._device, _FIRST)

    def last_pulse(self) -> float | None:
        return _time("usrp_get_time_last_pps", self._device, _FIRST)

    def open_stream(self, channels: int) -> None:
        kept = self._handles.enter_context
        self._stream = kept(_made(f"{self._side}_streamer"))
        self._metadata = kept(_made("async_metadata" if self.transmit else "rx_metadata"))
        numbers = (c_size_t * channels)(*range(channels))
        wire_format = b"sc16" if self.has_mixer else b""
        arguments = _StreamArguments(b"fc32", wire_format, b"", numbers, channels)
        _call(f"usrp_get_{self._side}_stream", self._device, byref(arguments), self._stream)
        self.buffer = _value(f"{self._side}_streamer_max_num_samps", c_size_t, self._stream)

    def start(self, at: float | None) -> None:
        if not self.transmit:
            self._command(_START, at)
            self._handles.callback(self._command, _STOP, None)

    def read(self, into: Samples) -> tuple[int, float | None, Event | None]:
        metadata = self._metadata
        count = self._move("rx_streamer_recv", into, metadata, c_bool(False))
        code = _value("rx_metadata_error_code", c_int, metadata)
        has_time = count and _value("rx_metadata_has_time_spec", c_bool, metadata)
        time = _time("rx_metadata_time_spec", metadata) if has_time else None
        return count, time, _READ_EVENTS.get(code, Event.DAMAGE)

    def write(self, samples: Samples, at: float | None, ends_burst: bool) -> int:
        time = c_bool(at is not None), *_seconds_and_fraction(at)
        with _made("tx_metadata", *time, c_bool(not self._is_in_burst), c_bool(ends_burst)) as tags:
            try:
                count = self._move("tx_streamer_send", samples, tags)
            except DriverError as error:
                events = [event for end, event in _BRIDGE_EVENTS.items() if end in str(error)]
                if not events:
                    raise
                self._events += events
                return 0
        if count:
            self._is_in_burst = not (ends_burst and count == samples.shape[1])
        return count

    def events(self) -> list[Event]:
        events, self._events = self._events, []
        poll = self._stream, byref(self._metadata), c_double(0)
        for _ in range(100):
            if not _value("tx_streamer_recv_async_msg", c_bool, *poll):
                break
            code = _value("async_metadata_event_code", c_int, self._metadata)
            if code in _WRITE_EVENTS:
                events.append(_WRITE_EVENTS[code])
            elif code == 64 and not self.has_mixer:  # The SoapySDR device has no status.
                self.reports_underflows = False
                break
        return events

    def close(self) -> None:
        with suppress(DriverError):
            self._handles.close()

    def _front_end(self, side: str) -> str:
        return _text(f"usrp_get_{side}_subdev_name", self._device, _FIRST)

    def _set(self, name: str, *arguments: Any) -> None:
        _call(f"usrp_set_{self._side}_{name}", self._device, *arguments)

    def _number(self, name: str, channel: int, *arguments: Any) -> float:
        function = f"usrp_get_{self._side}_{name}"
        return float(_value(function, c_double, self._device, c_size_t(channel), *arguments))

    def _command(self, mode: int, at: float | None) -> None:
        command = _StreamCommand(mode, 0, at is None, *_seconds_and_fraction(at))
        _call("rx_streamer_issue_stream_cmd", self._stream, byref(command))

    def _move(self, name: str, samples: Samples, metadata: c_void_p, *more: Any) -> int:
        buffers = row_pointers(samples), c_size_t(samples.shape[1]), byref(metadata)
        return int(_value(name, c_size_t, self._stream, *buffers, c_double(WAIT_SECONDS), *more))
