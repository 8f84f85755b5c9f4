"""The blocks of the coded OFDM frame.

A stream of cells holds one OFDM symbol after another, with each frame's pilot symbols first. The
cells are in the frequency domain: these blocks have no FFT and add no cyclic prefix.
"""

from typing import Any

import numpy as np

from gr_hqam import _blocks
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.core.arguments import as_int
from gr_hqam.ofdm import DelayPrior, Frame, Receiver
from gr_hqam.ofdm.frame import checked_frame


def _layer_ports(frame: Frame) -> list[Port]:
    return [Port(np.uint8, (size,)) for size in frame.data_bits.values()]


def ofdm_mapper(frame: Frame) -> _blocks.python_block:
    """Encodes the layers, and maps them to frames of cells with pilots.

    Zeros fill up the shorter layer and the last frame.

    Args:
        frame: The layout of a frame, with its constellation and codes.

    Returns:
        A block that takes each layer's data bits, one to a byte, and puts out complex cells for
        each transmit antenna.

    >>> from gnuradio import blocks, gr, hqam
    >>> frame = hqam.Frame(hqam.Constellation(4), carriers=16, symbols=4)
    >>> tb, cells = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b([1, 0, 1]), hqam.ofdm_mapper(frame), cells)
    >>> tb.run()
    >>> len(cells.data())  # One symbol of pilots and four of data.
    80
    """
    checked_frame(frame)

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        cells = frame.transmit(
            {layer: bits & 1 for layer, bits in zip(frame.codes, inputs, strict=True)}
        )
        for antenna, output in enumerate(outputs):
            output[:] = cells[:, antenna]

    antennas = [Port(np.complex64, frame.shape)] * frame.tx
    block = framed_block(
        "ofdm_mapper",
        inputs=_layer_ports(frame),
        outputs=antennas,
        work=work,
        extends=True,
        batch=4,
    )
    for layer in range(len(frame.codes)):
        block.expect_single_bits(layer)
    return block


def ofdm_receiver(
    frame: Frame,
    rx: int = 1,
    receiver: str = "leave-one-out",
    iterations: int = 3,
    taps: int = 0,
    method: str = "exact",
    schedule: str = "listed",
) -> _blocks.python_block:
    """Estimates the channel and the noise of each frame, and decodes it.

    Args:
        frame: The mapper's frame.
        rx: The number of receive antennas, 1 to 16.
        receiver: How the channel is estimated: one of the kinds of `gr_hqam.ofdm.Receiver`.
        iterations: The number of passes of demapping and decoding, 1 to 100.
        taps: The length of the channel's impulse response in samples, or 0 if it is not known.
            Knowing it improves the estimate. The subcarriers must then fill the FFT, in order.
        method: "exact" or "maxlog", for the demapper and the decoder.
        schedule: "listed" or "fresh"; see `gr_hqam.ofdm.Receiver`.

    Returns:
        A block that takes complex cells from each antenna, and puts out each layer's data bits,
        one to a byte. Two more outputs are optional: the channel, as rx x tx x carriers complex
        gains a frame, and the noise variance N0, as one float a frame. The "perfect" receiver
        takes the true channel, in the same layout, on one more input.

    >>> from gnuradio import blocks, gr, hqam
    >>> frame = hqam.Frame(hqam.Constellation(4), carriers=16, symbols=4)
    >>> chain = hqam.ofdm_mapper(frame), blocks.multiply_const_cc(0.5j), hqam.ofdm_receiver(frame)
    >>> tb, bits = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_b([1, 0, 1]), *chain, bits)
    >>> tb.run()
    >>> list(bits.data()[:3])
    [1, 0, 1]
    """
    checked_frame(frame)
    if not 1 <= as_int("rx", rx) <= 16:
        raise ValueError(f"rx must be 1 to 16 antennas (got {rx})")
    rx = int(rx)
    prior = DelayPrior(taps, np.arange(frame.carriers) / frame.carriers) if taps else None
    decoder = Receiver(
        frame, kind=receiver, iterations=iterations, prior=prior, method=method, schedule=schedule
    )

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        known = np.nan_to_num(inputs[rx], posinf=0, neginf=0) if receiver == "perfect" else None
        reception = decoder.receive(np.stack(inputs[:rx], axis=1), known)
        for output, values in zip(
            outputs,
            [*reception.bits.values(), reception.channel, reception.noise_variance],
            strict=False,
        ):
            output[:] = values

    channel = Port(np.complex64, (rx, frame.tx, frame.carriers), tagged=False)
    inputs = [Port(np.complex64, frame.shape)] * rx + [channel] * (receiver == "perfect")
    outputs = [*_layer_ports(frame), channel, Port(np.float32, (), tagged=False)]
    block = framed_block("ofdm_receiver", inputs, outputs, work, optional_outputs=2, batch=16)
    return with_rule(block, rules.bit_source, len(frame.codes))
