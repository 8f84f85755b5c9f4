"""A whole transmitter and a whole receiver, so that a link is three blocks."""

from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from gr_hqam import _blocks
from gr_hqam.blocks import stages
from gr_hqam.blocks.running import BUFFER_ITEMS, enlarge_buffers
from gr_hqam.core.arguments import as_choice, as_float, as_int
from gr_hqam.detection.detectors import DETECTORS, LLR_METHODS
from gr_hqam.diversity.antennas import checked_tx
from gr_hqam.link.flat import choose_interleaver
from gr_hqam.mapping.constellation import Constellation, checked_constellation

COMPLEX = gr.sizeof_gr_complex


def io_signature_of(sizes: Sequence[int]) -> Any:
    return gr.io_signature.makev(len(sizes), len(sizes), list(sizes))


def connect_ports(graph: Any, source: Any, sink: Any, count: int) -> None:
    """Connects the first `count` outputs of one block to the same inputs of another."""
    for port in range(count):
        graph.connect((source, port), (sink, port))


class transmitter(gr.hier_block2):
    """In: base, refinement. Out: one stream per antenna. Mapper, SSD interleaver and Alamouti.

    `interleaver` "auto" is "swap" if the constellation is rotated when the block is made, and
    "none" if not. `depth` 0 means `tx`: a pair, or a block of four. Zeros fill up the shorter
    layer and the last block, so the receiver can put out a few more bytes than went in.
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
        super().__init__(
            "hqam_transmitter", io_signature_of([1] * layers), io_signature_of([COMPLEX] * tx)
        )
        self._mapper = stages.mapper(constellation, packed)
        chain: list[Any] = [self._mapper]
        if ssd:
            chain.append(_blocks.ssd_interleaver(ssd))
        if tx == 2:
            chain.append(stages.alamouti_encoder())
        connect_ports(self, self, chain[0], layers)
        if len(chain) > 1:
            self.connect(*chain)
        connect_ports(self, chain[-1], self, tx)
        for block in chain:
            enlarge_buffers(block, block.output_signature().max_streams(), BUFFER_ITEMS)

    def set_constellation(self, constellation: Constellation) -> None:
        self._mapper.set_constellation(checked_constellation(constellation))


class receiver(gr.hier_block2):
    """In: `rx` streams y, then `tx` gains for each. Out: base, refinement, and z if `symbols`.

    It undoes a `transmitter` with the same settings. `detector` "ml", "two-stage" or "exhaustive"
    gives bytes; "exact" or "maxlog" gives LLRs times `scale`.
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
        combiner = _blocks.combiner(tx, rx, as_float("snr_db", snr_db))
        outputs = [gr.sizeof_float if soft else 1] * layers + [COMPLEX] * bool(symbols)
        inputs = [COMPLEX] * (rx + rx * tx)
        super().__init__("hqam_receiver", io_signature_of(inputs), io_signature_of(outputs))

        self._combiner = combiner
        self._detector: _blocks.weighted_block
        splitter: _blocks.constellation_block
        if soft:
            self._detector = stages.llr_demapper(constellation, detector, scale)
            splitter = stages.llr_splitter(constellation)
        else:
            self._detector = _blocks.detector(constellation, detector)
            splitter = stages.layer_splitter(constellation, packed)

        connect_ports(self, self, combiner, len(inputs))
        equalised = _blocks.ssd_deinterleaver(ssd) if ssd else combiner
        if ssd:
            connect_ports(self, combiner, equalised, 2)
        connect_ports(self, equalised, self._detector, 2)
        for block in (combiner, equalised):
            enlarge_buffers(block, 2, BUFFER_ITEMS)
        self.connect(self._detector, splitter)
        connect_ports(self, splitter, self, layers)
        if symbols:
            self.connect((equalised, 0), (self, layers))

    def set_constellation(self, constellation: Constellation) -> None:
        self._detector.set_constellation(checked_constellation(constellation))

    def set_snr_db(self, snr_db: float) -> None:
        self._combiner.set_snr_db(as_float("snr_db", snr_db))
