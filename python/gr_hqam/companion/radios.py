"""The two ends of the air in a flowgraph, where one setting picks a radio or a file."""

from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from gr_hqam.blocks import fading_channel, ofdm_framer, pattern_source, transmitter
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.ready_made import COMPLEX, connect_ports
from gr_hqam.blocks.running import enlarge_buffers
from gr_hqam.core.arguments import as_float, as_int_at_least
from gr_hqam.link.flat import Link
from gr_hqam.radio.devices import Tuning, is_radio, open_radio

# With the usual buffers, a radio runs dry whenever a block upstream is kept waiting.
SINK_BUFFER_ITEMS = 1 << 19
_STAND_IN_SNR_DB = 14
_FRAMERS_POWER_DB = -14


def tuning_for(device: str, sample_rate: float, freq: float, gain: float | None) -> Tuning:
    """Checks the settings of either block, without opening the device."""
    if not device:
        raise ValueError("device must be a file, uhd:ARGS or soapy:ARGS")
    if is_radio(device) and not freq:
        raise ValueError("freq is needed for a radio, such as 915e6; choose one that you may use")
    return Tuning(rate=sample_rate, freq=freq or None, gain=gain)


class radio_sink(HierarchicalBlock):
    """Sends a steady stream of samples from each antenna to a radio or to a file.

    Args:
        device: "uhd:ARGS" for a USRP, "soapy:ARGS" for a SoapySDR device, or a file to replace.
            It gets complex float32 samples, with the antennas taking turns.
        sample_rate: In Hz.
        freq: The carrier frequency in Hz, which a radio needs.
        gain: In dB, or None for the device's own.
        antennas: The number of inputs.
        seconds: How much goes into a file, after which the block ends. A radio goes on.
    """

    def __init__(
        self,
        device: str,
        sample_rate: float = 1e6,
        freq: float = 0,
        gain: float | None = None,
        antennas: int = 1,
        seconds: float = 5,
    ) -> None:
        tuning = tuning_for(device, sample_rate, freq, gain)
        antennas = as_int_at_least("antennas", antennas, 1)
        samples = as_int_at_least("seconds", round(as_float("seconds", seconds) * sample_rate), 1)
        super().__init__("hqam_radio_sink", [COMPLEX] * antennas, [])
        if is_radio(device):
            end = open_radio(device, tuning, antennas, transmit=True, bursts=False).block
        else:
            end = blocks.interleave(COMPLEX)
            head = blocks.head(COMPLEX, antennas * samples)
            self.connect(end, head, blocks.file_sink(COMPLEX, device))
        for antenna in range(antennas):
            reservoir = blocks.copy(COMPLEX)
            enlarge_buffers(reservoir, 1, SINK_BUFFER_ITEMS)
            self.connect((self, antenna), reservoir, (end, antenna))


class radio_source(HierarchicalBlock):
    """Takes the samples of each antenna from a radio, or from a file at the same pace.

    Args:
        device: "uhd:ARGS", "soapy:ARGS", or a file as a `radio_sink` writes it.
        sample_rate: In Hz.
        freq: The carrier frequency in Hz, which a radio needs.
        gain: In dB, or None for the device's own.
        antennas: The number of outputs.
        stand_in: If the file does not exist, the block warns and simulates the test pattern over
            this link, at 14 dB. Without one that is an error.
    """

    def __init__(
        self,
        device: str,
        sample_rate: float = 1e6,
        freq: float = 0,
        gain: float | None = None,
        antennas: int = 1,
        stand_in: Link | None = None,
    ) -> None:
        tuning = tuning_for(device, sample_rate, freq, gain)
        antennas = as_int_at_least("antennas", antennas, 1)
        super().__init__("hqam_radio_source", [], [COMPLEX] * antennas)
        if is_radio(device):
            radio = open_radio(device, tuning, antennas, transmit=False)
            connect_ports(self, radio.block, self, antennas)
            return
        if Path(device).exists():
            start = blocks.deinterleave(COMPLEX)
            self.connect(blocks.file_source(COMPLEX, device, False), start)
        elif stand_in:
            gr.logger(self.name()).warn(f"there is no {device}, so this signal is SIMULATED")
            start = self._simulate(stand_in)
        else:
            raise FileNotFoundError(f"{device} is not a file, nor uhd:ARGS or soapy:ARGS")
        for antenna in range(antennas):
            self.connect((start, antenna), blocks.throttle(COMPLEX, sample_rate), (self, antenna))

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
