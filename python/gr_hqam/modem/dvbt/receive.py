"""Receives DVB-T from a radio or a recording into a sink for each transport stream."""

import dataclasses
import errno
import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress

from gr_hqam.core.arguments import Samples
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.modem.dvbt.diagnosis import diagnosis_of
from gr_hqam.modem.dvbt.rates import NO_SAMPLES, WidthFinder, fitting_widths, for_radio
from gr_hqam.modem.dvbt.sinks import Sink, open_sink
from gr_hqam.modem.places import Input
from gr_hqam.radio.devices import Tuning, is_radio
from gr_hqam.radio.endpoints import Endpoint, file_names
from gr_hqam.waveforms.dvbt import Demodulator, sample_rate
from gr_hqam.waveforms.dvbt.demodulator import CHUNK
from gr_hqam.waveforms.dvbt.mode import BANDWIDTHS

_REPORT_SECONDS = 0.1


class _NothingFound(Exception):
    """Leaves the output files as they were."""


def receive(
    source: Endpoint,
    layers: Mapping[str, Endpoint],
    tuning: Tuning | None = None,
    *,
    bandwidth: float | None = None,
    drop_bad: bool = False,
    drop_nulls: bool = False,
    datatype: str | None = None,
    duration: float | None = None,
    progress: Callable[[Document], None] | None = None,
) -> Document:
    """Receives a recording to its end, or a radio until `duration` has passed or Ctrl-C.

    Args:
        source: uhd:ARGS, soapy:ARGS, a recording's name, or a stream of raw samples.
        layers: The places for the "base" and the "refinement". Each is the name of a file or a
            pipe, udp:HOST:PORT, or an open binary stream. With none it only measures.
        tuning: A radio's settings. Its rate is that of the recording or the radio. The default
            is what the recording says, or else the own rate of `bandwidth` or of 8 MHz.
        bandwidth: The channel's width in Hz. By default each is tried.
        drop_bad, drop_nulls: As for `Demodulator`.
        datatype: A raw recording's sample type.
        duration: The seconds for which to hear a radio or a pipe.
        progress: It gets the report from time to time.

    Returns:
        The report, as docs/dvbt.md lists it. Its "status" is "complete", "partial" or "nothing",
        and counts only the streams in `layers`, if there are any.

    >>> import io
    >>> receive(io.BytesIO(bytes(8000)), {})["diagnosis"]["text"]
    'the stream is empty or silent.'
    """
    tuning = tuning or Tuning()
    if unknown := set(layers) - set(LAYERS):
        raise ValueError(f"the layers are {', '.join(LAYERS)} (got {min(unknown)})")
    widths: Sequence[float] = BANDWIDTHS if bandwidth is None else [bandwidth]
    rate = sample_rate(widths[0])
    if is_radio(source):
        air = Input(source, for_radio(tuning, widths[0]), None, datatype, None, duration, False)
    else:
        air = Input(source, tuning, None, datatype, tuning.rate, duration, False)
    if recording := air.recording:
        air.status.settings["rate"] = rate = recording.sample_rate or rate
        name = "rate" if tuning.rate else f"the sample rate of {recording.name}"
        fitting = fitting_widths(name, rate, widths)
        if air.channels > 1:
            warn(f"{recording.name} has {air.channels} channels, of which the first is used")
    check_outputs(file_names(layers), air.files)

    demodulator = Demodulator(drop_bad, drop_nulls)
    finder = WidthFinder(rate, fitting if recording else widths, is_hurried=not recording)
    with one_blas_thread(), suppress(_NothingFound), ExitStack() as stack:
        sinks = {
            layer: open_sink(endpoint, layer, recording is not None, stack)
            for layer, endpoint in layers.items()
        }
        job = _Reception(air, demodulator, finder, sinks, progress)
        job.run()
        if not demodulator.mode:
            raise _NothingFound
    report = job.report()
    if demodulator.mode:
        for layer in sinks.keys() - report["layers"].keys():
            warn(f"the signal has no hierarchy, so there is no {layer}")
    elif recording and not (report["problem"] or air.was_interrupted):
        report["diagnosis"] = diagnosis_of(recording, rate, widths)
    return report


class _Reception:
    def __init__(
        self,
        air: Input,
        demodulator: Demodulator,
        finder: WidthFinder,
        sinks: Mapping[str, Sink],
        progress: Callable[[Document], None] | None,
    ) -> None:
        self._air, self._demodulator, self._finder = air, demodulator, finder
        self._sinks, self._progress = sinks, progress
        self._samples = self._passed_over = 0
        self._reported_at = -math.inf

    def run(self) -> None:
        def take(samples: Samples, _: bool) -> None:
            # The demodulator finds a radio's gap by itself, as it must in a recording.
            for first in range(0, samples.shape[1], CHUNK):
                self._take(samples[0, first : first + CHUNK])
            if self._progress and time.monotonic() > self._reported_at + _REPORT_SECONDS:
                self._reported_at = time.monotonic()
                self._progress(self.report())

        self._air.run(take, until=lambda: False, chunk_size=CHUNK)
        self._take(NO_SAMPLES, last=True)
        for layer, sink in self._sinks.items():
            sink.finish()
            if sink.is_closed:
                warn(f"the reader of the {layer} stream left before its end")

    def report(self) -> Document:
        width = self._finder.bandwidth or BANDWIDTHS[0]
        report, mode = self._demodulator.report(width), self._demodulator.mode
        for change in report["modes"]:
            scaled = change["sample"] * self._finder.rate / sample_rate(width)
            change["sample"] = self._passed_over + round(scaled)
        bit_rates = mode.bit_rates(width) if mode else {}
        for layer, counts in report["layers"].items():
            sink = self._sinks.get(layer)
            counts["bits_per_second"] = bit_rates.get(layer)
            counts |= {key: getattr(sink, key, 0) for key in ("written", "dropped", "stalls")}
        wanted = [counts for layer, counts in report["layers"].items() if layer in self._sinks]
        if wanted:
            is_damaged = any(counts["bad"] or counts["dropped"] for counts in wanted)
            report["status"] = "partial" if is_damaged or report["interruptions"] else "complete"
        config = (dataclasses.asdict(mode) if mode else {}) | self._air.status.settings
        return {
            "format": FORMAT,
            "command": "dvbt rx",
            "config": config | {"channel_width": self._finder.bandwidth},
            **report,
            "samples": self._samples,
        } | self._air.radio_report()

    def _take(self, samples: Samples, last: bool = False) -> None:
        self._samples += samples.size
        passed_over, ready = self._finder.convert(samples, last)
        self._passed_over += passed_over
        for frame in self._demodulator.feed(ready, last):
            bit_rates = frame.mode.bit_rates(self._finder.bandwidth or 0) if frame.mode else {}
            for layer, sink in self._sinks.items():
                if len(packets := getattr(frame, layer)):
                    sink.put(packets, bit_rates.get(layer, math.inf))
        if self._sinks and all(sink.is_closed for sink in self._sinks.values()):
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
