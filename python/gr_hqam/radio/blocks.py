"""A radio as a GNU Radio block, with the checks, resampling and draining of `hqam tx` and `rx`."""

import math
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np
import pmt
from gnuradio import gr

from gr_hqam.blocks.bursts import LENGTH_TAG
from gr_hqam.blocks.failures import record_failure
from gr_hqam.blocks.lifetime import WORK_DONE, PythonBlock
from gr_hqam.blocks.running import enlarge_buffers
from gr_hqam.core.arguments import Samples
from gr_hqam.radio.devices import Gain, Tuning, required_frequency
from gr_hqam.radio.front_end import FrontEnd
from gr_hqam.radio.receiver import Receiver
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.transmitter import Transmitter

Radio = TypeVar("Radio", Receiver, Transmitter)

# With the usual 8192 items, a radio runs dry whenever a neighbouring block is kept waiting.
BUFFER_ITEMS = 1 << 19
# After a failure, the blocks downstream get this long for the samples that did arrive.
GRACE_SECONDS = 2.0
_SECONDS_BETWEEN_WARNINGS = 2.0
_MOST_SECONDS_A_CALL = 0.05
_FAULTS = ("overflows", "underflows", "late_bursts")


class _DeviceBlock(PythonBlock, Generic[Radio]):
    """Opens the device at once, frees it when the flowgraph stops, and reopens it for a restart."""

    def __init__(self, kind: type[Radio], device: str, tuning: Tuning, channels: int) -> None:
        transmit = kind is Transmitter
        front_end = FrontEnd(device, tuning, channels, transmit)
        self._disown: Callable[[], object] = weakref.finalize(self, front_end.close).detach
        ports = [np.complex64] * front_end.channels
        name, inputs, outputs = ("sink", ports, []) if transmit else ("source", [], ports)
        super().__init__(f"hqam_device_{name}", inputs, outputs)
        self.status = RadioStatus(front_end.settings)
        self.on_failure: Callable[[str], None] = self._stop_flowgraph
        self._kind: type[Radio] = kind
        self._radio: Radio | None = None
        self._front_end, self._tuning, self._has_run = front_end, tuning, False
        self._warned_at, self._warned_of = -math.inf, ""

    def set_frequency(self, freq: float) -> None:
        """Moves the centre of the signal to `freq`, in Hz."""
        tuning = replace(self._tuning, freq=freq)
        self._front_end.set_frequency(required_frequency(tuning))
        self._tuning = tuning

    def set_gain(self, gain: Gain | None) -> None:
        """Sets the `gain`: in dB, or "auto", or by element. None leaves it as it is."""
        tuning = replace(self._tuning, gain=self._tuning.gain if gain is None else gain)
        self._front_end.set_gain(gain)
        self._tuning = tuning

    def statistic(self, name: str) -> float:
        """Returns the count or measurement of `status` with this `name`, for a Function Probe."""
        if name not in (names := (*_FAULTS, "level_db", "clipped")):
            raise ValueError(f"name must be one of {', '.join(names)} (got {name!r})")
        value: float | None = getattr(self.status, name)
        return -math.inf if value is None else value

    def start(self) -> bool:
        """Starts the stream. GNU Radio calls this."""
        if self._has_run:
            last = self._front_end
            try:
                self._front_end = FrontEnd(
                    last.name, self._tuning, last.channels, last.driver.transmit
                )
            except (ValueError, ConnectionError) as error:
                self.status.failure = str(error)
                self._report_failure()
                return True
        self._disown()
        self._has_run = True
        self._radio = self._kind(self._front_end, self.status, self._report_failure)
        self._radio.start()
        return True

    def stop(self) -> bool:
        """Frees the device. GNU Radio calls this."""
        if self._radio:
            self._radio.close()
            self._radio = None
            self._warn_of_faults(at_once=True)
        return True

    def _report_failure(self) -> None:
        self.on_failure(str(self.status.failure))

    def _stop_flowgraph(self, cause: str) -> None:
        # A program with a window calls `wait` only when that closes, so this is said now.
        gr.logger(self.name()).error(cause)
        record_failure(self.alias(), ConnectionError(cause), GRACE_SECONDS)

    def _warn_of_faults(self, at_once: bool = False) -> None:
        if at_once or time.monotonic() > self._warned_at + _SECONDS_BETWEEN_WARNINGS:
            counts = {name.replace("_", " "): getattr(self.status, name) for name in _FAULTS}
            counts["percent clipped"] = round(100 * self.status.clipped, 1)
            text = ", ".join(f"{name} so far: {count}" for name, count in counts.items() if count)
            if text and text != self._warned_of:
                self._warned_at, self._warned_of = time.monotonic(), text
                gr.logger(self.name()).warn(text)


class device_sink(_DeviceBlock[Transmitter]):
    """Transmits the samples of each antenna, and lets the last one leave before it stops.

    Silence may follow a burst that is tagged "packet_len". Any other pause in the input counts as
    an underflow. If the radio fails, the flowgraph stops and its `wait` raises a `ConnectionError`.

    Args:
        device: uhd:ARGS or soapy:ARGS.
        tuning: The radio's settings. One that it cannot take raises a `ValueError`.
        channels: The number of inputs.

    Attributes:
        status: The `RadioStatus`, which is kept current.
        on_failure: Replace it to handle a failure yourself. It gets the cause, in another thread.

    >>> sink = device_sink("soapy:driver=hackrf", Tuning(rate=2e6, freq=915e6))  # doctest: +SKIP
    """

    def __init__(self, device: str, tuning: Tuning, channels: int = 1) -> None:
        super().__init__(Transmitter, device, tuning, channels)
        # The history is not read. It is a sink's only way to enlarge the buffer in front of it.
        self._skipped = BUFFER_ITEMS // 2
        self.set_history(self._skipped + 1)
        self._burst_ends: list[int] = []

    def work(self, input_items: list[Samples], _: list[Samples]) -> int:
        """Queues `input_items` for the radio. GNU Radio calls this."""
        if not self._radio:
            return WORK_DONE
        most = math.ceil(_MOST_SECONDS_A_CALL * self._front_end.rate)
        samples = np.array([stream[self._skipped :][:most] for stream in input_items])
        first, count = self.nitems_read(0), samples.shape[1]
        for tag in self.get_tags_in_range(0, first, first + count, pmt.intern(LENGTH_TAG)):
            if pmt.is_integer(tag.value):
                self._burst_ends.append(tag.offset + pmt.to_long(tag.value))
                self._radio.is_live = True
        ends = sorted(end - first for end in self._burst_ends if end <= first + count)
        self._burst_ends = [end for end in self._burst_ends if end > first + count]
        try:
            for number, part in enumerate(np.split(samples, ends, axis=1)):
                self._radio.send(part, may_pause=number < len(ends))
        except ConnectionError:
            return WORK_DONE
        self._warn_of_faults()
        return int(count)

    def start(self) -> bool:
        """Starts the stream. GNU Radio calls this."""
        self._burst_ends = []
        return super().start()

    def stop(self) -> bool:
        """Sends what is queued, and frees the device. GNU Radio calls this."""
        if self._radio:
            with suppress(ConnectionError):  # `on_failure` has been told.
                self._radio.finish()
        return super().stop()


class device_source(_DeviceBlock[Receiver]):
    """Puts out the samples of each antenna.

    The first item, and the first after each overflow, has the tags "rx_time" (by the computer's
    clock), "rx_rate" and "rx_freq". If the radio fails, what it received is passed on. Then the
    flowgraph stops, and its `wait` raises a `ConnectionError`.

    Args:
        device: uhd:ARGS or soapy:ARGS.
        tuning: The radio's settings. One that it cannot take raises a `ValueError`.
        channels: The number of outputs.

    Attributes:
        status: The `RadioStatus`, which is kept current.
        on_failure: Replace it to handle a failure yourself. It gets the cause, in another thread.

    >>> source = device_source("uhd:type=b200", Tuning(freq=915e6), channels=2)  # doctest: +SKIP
    """

    def __init__(self, device: str, tuning: Tuning, channels: int = 1) -> None:
        super().__init__(Receiver, device, tuning, channels)
        enlarge_buffers(self, self._front_end.channels, BUFFER_ITEMS)

    def start(self) -> bool:
        """Starts the stream. GNU Radio calls this."""
        self._held: Samples = np.empty((0, 0), np.complex64)
        self._needs_tags, self._gap_follows = False, True
        return super().start()

    def work(self, _: list[Samples], output_items: list[Samples]) -> int:
        """Fills `output_items` from the radio's queue. GNU Radio calls this."""
        while not self._held.size:
            if not self._radio or (taken := self._radio.take()) is None:
                return self._end()
            self._needs_tags |= self._gap_follows
            self._held, self._gap_follows = taken
            if not self._held.size and not self._gap_follows:
                return 0
        if self._needs_tags:
            self._add_tags(len(output_items))
        count = min(self._held.shape[1], len(output_items[0]))
        for output, row in zip(output_items, self._held, strict=True):
            output[:count] = row[:count]
        self._held = self._held[:, count:]
        self._warn_of_faults()
        return int(count)

    def _report_failure(self) -> None:
        """While the stream runs, this is left to `_end`, since the queue may hold seconds."""
        if not self._radio:
            super()._report_failure()

    def _end(self) -> int:
        if self._radio and self.status.failure:
            super()._report_failure()
        return WORK_DONE

    def _add_tags(self, ports: int) -> None:
        fraction, seconds = math.modf(time.time())
        tags: dict[str, Any] = {
            "rx_time": pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction)),
            "rx_rate": pmt.from_double(self.status.settings["rate"]),
            "rx_freq": pmt.from_double(self.status.settings["freq"]),
        }
        for port in range(ports):
            for key, value in tags.items():
                self.add_item_tag(port, self.nitems_written(port), pmt.intern(key), value)
        self._needs_tags = False
