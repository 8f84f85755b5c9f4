"""The coded OFDM frame as blocks. Cells stream symbol by symbol, pilots first."""

from typing import Any

import numpy as np

from gr_hqam import _blocks
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.core.arguments import as_int
from gr_hqam.ofdm import DelayPrior, Frame, Receiver
from gr_hqam.ofdm.frame import checked_frame


def _layer_ports(frame: Frame) -> list[Port]:
    return [Port(np.uint8, (size,)) for size in frame.data_bits.values()]


def ofdm_mapper(frame: Frame) -> _blocks.python_block:
    """In: each layer's data bits, one to a byte. Out: cells for each antenna."""
    checked_frame(frame)

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        cells = frame.transmit(
            {layer: bits & 1 for layer, bits in zip(frame.codes, inputs, strict=True)}
        )
        for antenna, output in enumerate(outputs):
            output[:] = cells[:, antenna]

    antennas = [Port(np.complex64, frame.shape)] * frame.tx
    return framed_block("ofdm_mapper", _layer_ports(frame), antennas, work, extends=True, batch=4)


def ofdm_receiver(
    frame: Frame,
    rx: int = 1,
    receiver: str = "leave-one-out",
    iterations: int = 3,
    taps: int = 0,
    method: str = "exact",
    schedule: str = "listed",
) -> _blocks.python_block:
    """In: cells from each antenna. Out: each layer's bits; optionally the channel, and then N0.

    The channel is rx x tx x carriers gains a frame, and N0 is one float a frame. The "perfect"
    receiver takes the true channel, laid out alike, on one more input. `taps` above 0 turns on the
    delay-domain prior, for subcarriers that fill the FFT in order.
    """
    checked_frame(frame)
    if not 1 <= as_int("rx", rx) <= 16:
        raise ValueError(f"rx must be 1 to 16 antennas (got {rx})")
    rx = int(rx)
    prior = DelayPrior(taps, np.arange(frame.carriers) / frame.carriers) if taps else None
    decoder = Receiver(frame, receiver, iterations, prior, method, schedule)

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        known = np.nan_to_num(inputs[rx], posinf=0, neginf=0) if receiver == "perfect" else None
        heard = decoder.receive(np.stack(inputs[:rx], axis=1), known)
        for output, values in zip(
            outputs, [*heard.bits.values(), heard.channel, heard.noise_variance], strict=False
        ):
            output[:] = values

    channel = Port(np.complex64, (rx, frame.tx, frame.carriers), tagged=False)
    inputs = [Port(np.complex64, frame.shape)] * rx + [channel] * (receiver == "perfect")
    outputs = [*_layer_ports(frame), channel, Port(np.float32, (), tagged=False)]
    return framed_block("ofdm_receiver", inputs, outputs, work, optional_outputs=2, batch=16)
