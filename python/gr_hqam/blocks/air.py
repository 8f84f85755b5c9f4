"""The blocks that put symbol streams on the air, and measure their errors there."""

from gr_hqam import _blocks
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.core.arguments import as_float, as_int
from gr_hqam.waveforms.frames import DEFAULT_LEVEL, DEFAULT_SYMBOLS, STREAM, frame_format
from gr_hqam.waveforms.patterns import pattern_key
from gr_hqam.waveforms.stream import DEFAULT_ALIGN, LinkStatus, link_status


def ofdm_framer(
    tx: int = 1, prefix: int = 32, symbols: int = DEFAULT_SYMBOLS, level: float = DEFAULT_LEVEL
) -> _blocks.ofdm_framer:
    """Puts symbols into numbered OFDM frames with pilots, for a radio or a file.

    Each pair of items goes on neighbouring carriers. Zeros fill up the last frame.

    Args:
        tx: The number of transmit antennas, 1 or 2.
        prefix: The cyclic prefix: 32, 48, 64 or 80 samples. It must cover the echoes.
        symbols: The OFDM symbols in a frame, of which each carries 192 items. It is a multiple of
            5, or of 10 with two antennas and a prefix above 32.
        level: The RMS amplitude, summed over the antennas. No sample is above 0.98.

    Returns:
        A block that takes symbols and puts out samples, with a port of each for each antenna.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, samples = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1, 1j] * 6000), hqam.ofdm_framer(), samples)
    >>> tb.run()
    >>> len(samples.data()) / 18480
    2.0
    """
    block = _blocks.ofdm_framer(frame_format(STREAM, tx, prefix, symbols), as_float("level", level))
    return with_rule(block, rules.framer, int(tx))


class ofdm_deframer(_blocks.ofdm_deframer):
    """Finds an `ofdm_framer`'s frames, and puts out what `fading_channel` would, with N0 = 1.

    It takes the samples of each antenna. Out come y for each antenna, and then the gains h: those
    of the first receive antenna from each transmit antenna, then those of the second, and so on.
    Set the blocks that follow to 0 dB. Item n out is item n in, and a lost frame has h = 0.

    The first item, and the first after a restart, has the tag "item" with its number. For each
    frame, the message port "status" gives a dictionary with the fields of `status()`.

    Args:
        tx: The number of transmit antennas, 1 or 2.
        rx: The number of receive antennas, 1 to 16.
        align: If the transmitter began before the samples did, the output begins at its next
            multiple of this many items. Give a multiple of every block size that follows.
        sample_rate: The unit of the frequencies in the status. With 1 they are fractions of it.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, deframer = gr.top_block(), hqam.ofdm_deframer()
    >>> y, h = blocks.vector_sink_c(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1, 1j] * 6000), hqam.ofdm_framer(), deframer, y)
    >>> tb.connect((deframer, 1), h)
    >>> tb.run()
    >>> abs(y.data()[1] / h.data()[1] - 1j) < 0.1, deframer.status().frames_found
    (True, 2)
    """

    def __init__(
        self, tx: int = 1, rx: int = 1, align: int = DEFAULT_ALIGN, sample_rate: float = 1.0
    ) -> None:
        self._sample_rate = as_float("sample_rate", sample_rate)
        super().__init__(
            as_int("tx", tx), as_int("rx", rx), as_int("align", align), self._sample_rate
        )
        with_rule(self, rules.deframer, int(tx), int(rx), int(align))

    def status(self) -> LinkStatus:
        """Returns the frames found and lost, the SNR, the offsets and the Doppler."""
        return link_status(self.link_status(), self._sample_rate)

    def statistic(self, name: str) -> float:
        """Returns the field of `status()` with this `name`, for a Function Probe."""
        return float(self.status()._asdict()[name])


def pattern_source(
    layer: str = "base", seed: int = 0, packed: bool = True
) -> _blocks.pattern_source:
    """Sends a test pattern that a `pattern_counter` on another machine knows.

    Args:
        layer: "base" or "refinement". Each has a pattern of its own.
        seed: Picks the pattern, which is 65521 random bits, over and over.
        packed: Whether a byte holds eight bits, or only one.

    Returns:
        A block that puts out bytes without end.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, sent = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(hqam.pattern_source(packed=False), blocks.head(1, 1000), sent)
    >>> tb.run()
    >>> 450 < sum(sent.data()) < 550
    True
    """
    return _blocks.pattern_source(*pattern_key(layer, seed), bool(packed))


class pattern_counter(_blocks.pattern_counter):
    """Measures the bit error rate (BER) of a received test pattern, and locks to it by itself.

    It takes one layer's received bytes, from any bit of the pattern on. Its optional output is the
    running BER, one float for each byte. `errors()`, `bits()` and `ber()` give the totals since
    the last `reset()`, `locked()` whether it sees the pattern now, and `slips()` how often it has
    had to find its place again. Fades and lost frames count in full. What comes before or after
    the pattern does not count. It holds its place up to a BER of about 0.35. The message port
    "counts" gives the totals as a dictionary, up to 20 times a second.

    Args:
        layer: The layer of the `pattern_source`.
        seed: Its seed.
        packed: Whether a byte holds eight bits, or only one.
        memory: The time constant, in bits, with which the output forgets. With 0 it never does.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, counter = gr.top_block(), hqam.pattern_counter()
    >>> late, first = blocks.skiphead(1, 1234), blocks.head(1, 5000)
    >>> tb.connect(hqam.pattern_source(), late, first, counter)
    >>> tb.run()
    >>> counter.locked(), counter.errors(), counter.bits() > 30000
    (True, 0, True)
    """

    def __init__(
        self, layer: str = "base", seed: int = 0, packed: bool = True, memory: float = 0
    ) -> None:
        super().__init__(*pattern_key(layer, seed), bool(packed), as_float("memory", memory))

    def ber(self) -> float:
        """Returns the errors over the bits, or 0.5 while the pattern has not been found."""
        errors, bits = self.errors(), self.bits()
        return errors / bits if bits else 0.5
