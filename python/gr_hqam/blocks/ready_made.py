"""A whole transmitter and a whole receiver, so that a link is three blocks."""

from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from gr_hqam import _blocks, _kernels
from gr_hqam.blocks import stages
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.running import BUFFER_ITEMS, enlarge_buffers
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.core.arguments import as_choice, as_float, as_int
from gr_hqam.detection.detectors import DETECTORS, LLR_METHODS
from gr_hqam.diversity.antennas import checked_tx
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.link.flat import choose_interleaver
from gr_hqam.mapping.constellation import Constellation, checked_constellation

COMPLEX = gr.sizeof_gr_complex


def io_signature_of(sizes: Sequence[int]) -> Any:
    """The signature of a block that has one port for each of these item sizes, in bytes."""
    return gr.io_signature.makev(len(sizes), len(sizes), list(sizes))


def connect_ports(graph: Any, source: Any, sink: Any, count: int) -> None:
    """Connects the first `count` outputs of one block to the same inputs of another."""
    for port in range(count):
        graph.connect((source, port), (sink, port))


def _spreading(ssd: Interleaver | None, tx: int) -> list[Any]:
    """The blocks between the mapper and the antennas."""
    if ssd and tx == 2 and ssd.block_size % 2 == 0:
        return [with_rule(_blocks.alamouti_encoder(ssd), rules.interleaving_encoder, ssd)]
    chain: list[Any] = [stages.ssd_interleaver(ssd.depth, ssd.scheme)] if ssd else []
    return [*chain, stages.alamouti_encoder()] if tx == 2 else chain


def _combining(ssd: Interleaver | None, tx: int, rx: int, snr_db: float) -> list[Any]:
    """The blocks between the antennas and the detector."""
    if ssd and ssd.block_size % tx == 0:
        both = _blocks.combiner(tx, rx, snr_db, ssd)
        return [with_rule(both, rules.deinterleaving_combiner, tx, rx, snr_db, ssd)]
    combiner = (stages.mrc_combiner if tx == 1 else stages.alamouti_combiner)(rx, snr_db)
    return [combiner, stages.ssd_deinterleaver(ssd.depth, ssd.scheme)] if ssd else [combiner]


class transmitter(HierarchicalBlock):
    """A whole transmitter: the mapper, the SSD interleaver and, for two antennas, Alamouti's code.

    It takes the base and the refinement as bytes, and puts out complex samples for each antenna.
    Zeros fill up the shorter layer and the last block, so the receiver can put out a few more bytes
    than went in. Its message port "command" takes "alpha" and "angle".

    Args:
        constellation: The points, and how many bits of each belong to each layer.
        tx: The number of transmit antennas, 1 or 2.
        interleaver: The scheme for signal space diversity (SSD): "swap", "cyclic" or "none". "auto"
            is "swap" if the constellation is rotated when the block is made, and "none" if not.
        depth: The depth of the `Interleaver`, in symbols. 0 means `tx`, with which "swap" works on
            a pair of symbols for one antenna, and on a block of four for two.
        packed: Whether a byte holds eight bits, most significant first, or only one.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.transmitter(hqam.Constellation(16, alpha=2, angle=21.8))
    >>> tb, samples = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b(list(b"base")), block, samples)
    >>> tb.connect(blocks.vector_source_b(list(b"more")), (block, 1))
    >>> tb.run()
    >>> len(samples.data())
    16
    """

    def __init__(
        self,
        constellation: Constellation,
        tx: int = 1,
        interleaver: str = "auto",
        depth: int = 0,
        packed: bool = True,
    ) -> None:
        tx = checked_tx(tx)
        layers = len(checked_constellation(constellation).layer_bits)
        ssd = choose_interleaver(constellation, interleaver, depth or tx)
        super().__init__("hqam_transmitter", [1] * layers, [COMPLEX] * tx)
        self._mapper = stages.mapper(constellation, packed)
        chain = [self._mapper, *_spreading(ssd, tx)]
        connect_ports(self, self, chain[0], layers)
        if len(chain) > 1:
            self.connect(*chain)
        connect_ports(self, chain[-1], self, tx)
        for block in chain:
            enlarge_buffers(block, block.output_signature().max_streams(), BUFFER_ITEMS)
        with_rule(self, rules.transmitter, packed, ssd, tx)
        self._take_commands(self._mapper)

    def current_constellation(self) -> _kernels.Constellation:
        """Returns the points in use, after any change by a setter, a command or a tag."""
        return self._mapper.current_constellation()

    def set_constellation(self, constellation: Constellation) -> None:
        """Changes alpha or the angle, also while the flowgraph runs.

        Args:
            constellation: The new points. Each layer must keep its number of bits.

        >>> block = transmitter(Constellation(16, alpha=2))
        >>> block.set_constellation(Constellation(16, alpha=4))
        """
        self._mapper.set_constellation(checked_constellation(constellation))


class receiver(HierarchicalBlock):
    """A whole receiver, which undoes a `transmitter` that has the same settings.

    It takes what `fading_channel` puts out: the samples y of each receive antenna, and then `tx`
    gains h for each. It puts out the base and the refinement, as bytes or as float log-likelihood
    ratios (LLRs). Its message port "command" takes "alpha", "angle" and "snr_db".

    Args:
        constellation: The transmitter's constellation.
        tx: The number of transmit antennas, 1 or 2.
        rx: The number of receive antennas, 1 to 16.
        snr_db: Es/N0 at each receive antenna, in dB. Only LLRs depend on it.
        interleaver: The transmitter's interleaver: "auto", "swap", "cyclic" or "none".
        depth: The transmitter's interleaver depth, in symbols. 0 means `tx`.
        packed: Whether an output byte holds eight bits, most significant first, or only one.
        detector: "ml", "two-stage" or "exhaustive" gives bytes. "exact" or "maxlog" gives LLRs.
        scale: A factor on the LLRs.
        symbols: Whether one more output gives the equalised symbols, for a constellation plot.

    >>> from gnuradio import blocks, gr, hqam
    >>> c = hqam.Constellation(16, alpha=2)
    >>> x = blocks.vector_source_c(hqam.map_layers(c, b"base", b"more").tolist())
    >>> channel, block = hqam.fading_channel(snr_db=50), hqam.receiver(c)
    >>> tb, layers = gr.top_block(), [blocks.vector_sink_b(), blocks.vector_sink_b()]
    >>> tb.connect(x, channel)
    >>> for port in range(2):
    ...     tb.connect((channel, port), (block, port))
    ...     tb.connect((block, port), layers[port])
    >>> tb.run()
    >>> [bytes(layer.data()) for layer in layers]
    [b'base', b'more']
    """

    def __init__(
        self,
        constellation: Constellation,
        tx: int = 1,
        rx: int = 1,
        snr_db: float = 20.0,
        interleaver: str = "auto",
        depth: int = 0,
        packed: bool = True,
        detector: str = "ml",
        scale: float = 1.0,
        symbols: bool = False,
    ) -> None:
        tx, rx = checked_tx(tx), as_int("rx", rx)
        layers = len(checked_constellation(constellation).layer_bits)
        ssd = choose_interleaver(constellation, interleaver, depth or tx)
        soft = as_choice("detector", detector, DETECTORS + LLR_METHODS) in LLR_METHODS
        chain = _combining(ssd, tx, rx, as_float("snr_db", snr_db))
        combiner, equalised = chain[0], chain[-1]
        outputs = [gr.sizeof_float if soft else 1] * layers + [COMPLEX] * bool(symbols)
        inputs = [COMPLEX] * (rx + rx * tx)
        super().__init__("hqam_receiver", inputs, outputs)

        self._combiner = combiner
        self._detector: _blocks.weighted_block
        splitter: _blocks.constellation_block
        if soft:
            self._detector = stages.llr_demapper(constellation, method=detector, scale=scale)
            splitter = stages.llr_splitter(constellation)
        else:
            self._detector = with_rule(
                _blocks.detector(constellation, detector), rules.detector, False
            )
            splitter = stages.layer_splitter(constellation, packed)

        connect_ports(self, self, combiner, len(inputs))
        if equalised is not combiner:
            connect_ports(self, combiner, equalised, 2)
        connect_ports(self, equalised, self._detector, 2)
        for block in chain:
            enlarge_buffers(block, 2, BUFFER_ITEMS)
        self.connect(self._detector, splitter)
        connect_ports(self, splitter, self, layers)
        if symbols:
            self.connect((equalised, 0), (self, layers))
        with_rule(self, rules.receiver, ssd, tx, rx, not (soft or packed), snr_db if soft else 0)
        self._take_commands(combiner, self._detector)

    def current_constellation(self) -> _kernels.Constellation:
        """Returns the points in use, after any change by a setter, a command or a tag."""
        return self._detector.current_constellation()

    def set_constellation(self, constellation: Constellation) -> None:
        """Changes alpha or the angle, also while the flowgraph runs.

        Args:
            constellation: The new points. Each layer must keep its number of bits.

        >>> block = receiver(Constellation(16, alpha=2))
        >>> block.set_constellation(Constellation(16, alpha=4))
        """
        self._detector.set_constellation(checked_constellation(constellation))

    def set_snr_db(self, snr_db: float) -> None:
        """Changes the noise level that the LLRs assume, also while the flowgraph runs.

        Args:
            snr_db: Es/N0 at each receive antenna, in dB.

        >>> receiver(Constellation(16), detector="exact").set_snr_db(12)
        """
        self._combiner.set_snr_db(as_float("snr_db", snr_db))
