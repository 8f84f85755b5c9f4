"""The two ends of the air in a flowgraph, where one setting picks a radio or a file."""

import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from gr_hqam.blocks import (
    dvbt_transmitter,
    fading_channel,
    ofdm_framer,
    pattern_source,
    transmitter,
)
from gr_hqam.blocks.failures import record_failure
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.ready_made import COMPLEX, connect_ports
from gr_hqam.core.arguments import as_float, as_int_at_least
from gr_hqam.core.installation import sample_stream
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.radio.blocks import GRACE_SECONDS, device_sink, device_source
from gr_hqam.radio.devices import DEFAULT_RATE, Gain, Tuning, is_radio
from gr_hqam.waveforms import dvbt

_STAND_IN_SNR_DB = 14
_DVBT_STAND_IN_SNR_DB = 25
_FRAMERS_POWER_DB = -14


class _RadioOrFile(HierarchicalBlock):
    def __init__(
        self, name: str, device: str, inputs: int, outputs: int, ends_program: bool
    ) -> None:
        if not device:
            raise ValueError("device must be a file, uhd:ARGS or soapy:ARGS")
        super().__init__(name, [COMPLEX] * inputs, [COMPLEX] * outputs)
        self._ends_program = ends_program
        self._radio: device_sink | device_source | None = None

    def set_frequency(self, freq: float) -> None:
        """Moves a radio's signal to `freq`, in Hz."""
        if self._radio:
            with self._in_plain_words(is_fatal=False):
                self._radio.set_frequency(freq)

    def set_gain(self, gain: Gain | None) -> None:
        """Sets a radio's `gain`."""
        if self._radio:
            with self._in_plain_words(is_fatal=False):
                self._radio.set_gain(gain)

    def statistic(self, name: str) -> float:
        """Returns a radio's count or measurement with this `name`, and 0 for a file."""
        return self._radio.statistic(name) if self._radio else 0

    def _open(
        self, kind: type[device_sink | device_source], device: str, tuning: Tuning, antennas: int
    ) -> Any:
        with self._in_plain_words(is_fatal=True):
            radio = self._radio = kind(device, tuning, antennas)
        alias = radio.alias()

        def end_program(cause: str) -> None:
            _say(cause)
            record_failure(alias, SystemExit(1), GRACE_SECONDS, _ask_program_to_end)

        if self._ends_program:
            radio.on_failure = end_program
        return radio

    @contextmanager
    def _in_plain_words(self, is_fatal: bool) -> Iterator[None]:
        """A slider's refused value is not fatal: Qt would abort the program for an exception."""
        if not self._ends_program:
            yield
            return
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(message)
            try:
                yield
            except (ValueError, ConnectionError) as error:
                _say(error)
                if is_fatal:
                    raise SystemExit(2 if isinstance(error, ValueError) else 1) from None


def status_text(receiver: Any, source: _RadioOrFile) -> str:
    """Describes in two lines how a `modem_receiver` and its `radio_source` are doing."""
    heard, radio = receiver.statistic, source.statistic
    signal_parts = ["no signal"]
    if heard("frames"):
        signal_parts = [
            f"SNR {heard('snr_db'):.1f} dB",
            f"offset {round(heard('frequency_offset_hz')):+d} Hz",
        ]
    signal_parts += [f"level {radio('level_db'):.0f} dBFS", f"{radio('clipped'):.2%} clipped"]
    counts = [
        f"{layer} {heard(layer + '_good')} good {heard(layer + '_lost')} lost" for layer in LAYERS
    ]
    return ", ".join(signal_parts) + "\n" + ", ".join([*counts, f"{radio('overflows')} overflows"])


def _say(message: object) -> None:
    # In one write, or a line from Qt's thread could land before the line's end.
    print(f"hqam: {message}\n", end="", file=sys.stderr, flush=True)


def _ask_program_to_end(graph: Any) -> None:
    """GRC's programs answer SIGTERM with `stop` and `wait`, even from a window or a prompt."""
    if callable(signal.getsignal(signal.SIGTERM)):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        graph.stop()


class radio_sink(_RadioOrFile):
    """Sends the samples of each antenna to a radio, through a `device_sink`, or to a file.

    Args:
        device: "uhd:ARGS" for a USRP, "soapy:ARGS" for a SoapySDR device, or a file to replace.
            It gets complex float32 samples, with the antennas taking turns.
        tuning: The radio's settings, of which a file uses only the rate.
        antennas: The number of inputs.
        seconds: How much goes into a file, after which the block ends. A radio goes on.
        ends_program: Whether a radio that cannot be opened, or fails, ends the program with one
            line and a failing status. Otherwise it raises an exception.
    """

    def __init__(
        self,
        device: str,
        tuning: Tuning,
        antennas: int = 1,
        seconds: float = 5,
        ends_program: bool = False,
    ) -> None:
        antennas = as_int_at_least("antennas", antennas, 1)
        samples = round(as_float("seconds", seconds) * (tuning.rate or DEFAULT_RATE))
        samples = as_int_at_least("seconds", samples, 1)
        super().__init__("hqam_radio_sink", device, antennas, 0, ends_program)
        if is_radio(device):
            end = self._open(device_sink, device, tuning, antennas)
        else:
            end = blocks.interleave(COMPLEX)
            head = blocks.head(COMPLEX, antennas * samples)
            self.connect(end, head, blocks.file_sink(COMPLEX, device))
        connect_ports(self, self, end, antennas)


class radio_source(_RadioOrFile):
    """Takes the samples of each antenna from a `device_source`, or from a file at the same pace.

    Args:
        device: "uhd:ARGS", "soapy:ARGS", or a file as a `radio_sink` writes it.
        tuning: The radio's settings, of which a file uses only the rate.
        antennas: The number of outputs.
        stand_in: If the file does not exist, the block warns and simulates the test pattern over
            this link, at 14 dB, or a second of colour bars in this mode of DVB-T, at 25 dB. Without
            one that is an error.
        ends_program: As for the `radio_sink`.

    Attributes:
        is_simulated: Whether the signal is that of `stand_in`.
    """

    is_simulated = False

    def __init__(
        self,
        device: str,
        tuning: Tuning,
        antennas: int = 1,
        stand_in: Link | dvbt.Mode | None = None,
        ends_program: bool = False,
    ) -> None:
        antennas = as_int_at_least("antennas", antennas, 1)
        super().__init__("hqam_radio_source", device, 0, antennas, ends_program)
        if is_radio(device):
            connect_ports(self, self._open(device_source, device, tuning, antennas), self, antennas)
            return
        if Path(device).exists():
            start = blocks.deinterleave(COMPLEX)
            self.connect(blocks.file_source(COMPLEX, device, False), start)
        elif stand_in:
            gr.logger(self.name()).warn(f"there is no {device}, so this signal is SIMULATED")
            self.is_simulated = True
            if isinstance(stand_in, dvbt.Mode):
                start = self._simulate_dvbt(stand_in, tuning.rate or DEFAULT_RATE, antennas)
            else:
                start = self._simulate(stand_in)
        else:
            raise FileNotFoundError(f"{device} is not a file, nor uhd:ARGS or soapy:ARGS")
        for antenna in range(antennas):
            throttle = blocks.throttle(COMPLEX, tuning.rate or DEFAULT_RATE)
            self.connect((start, antenna), throttle, (self, antenna))

    def _simulate(self, link: Link) -> Any:
        depth = link.ssd.depth if link.ssd else 0
        sender = transmitter(link.constellation, link.tx, link.interleaver, depth)
        for port, layer in enumerate(link.constellation.layer_bits):
            self.connect(pattern_source(layer), (sender, port))
        framer = ofdm_framer(link.tx)
        channel = fading_channel(_STAND_IN_SNR_DB - _FRAMERS_POWER_DB, **link.channel_settings())
        connect_ports(self, sender, framer, link.tx)
        connect_ports(self, framer, channel, link.tx)
        return channel

    def _simulate_dvbt(self, mode: dvbt.Mode, rate: float, antennas: int) -> Any:
        bandwidth = round(7 / 8 * rate)
        sender = dvbt_transmitter(mode, level=1, paced_bandwidth=bandwidth)
        for port in range(len(mode.bit_rates(bandwidth))):
            self.connect(blocks.file_source(1, str(sample_stream()), False), (sender, port))
        channel = fading_channel(_DVBT_STAND_IN_SNR_DB, rx=antennas, fading="none")
        self.connect(sender, channel)
        return channel
