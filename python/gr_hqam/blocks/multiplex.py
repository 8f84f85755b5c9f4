"""The blocks of a `Multiplex`.

One port carries all the classes, frame by frame, with the most important class first in each.
"""

from typing import Any

import numpy as np
from gnuradio import blocks

from gr_hqam import _blocks
from gr_hqam._kernels import noise_variance
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.stages import ber_counter
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.core.arguments import as_choice, as_float
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.multiplex.multiplex import Multiplex, checked_multiplex


def _frames_per_batch(multiplex: Multiplex) -> int:
    return max((1 << 16) // multiplex.frame_symbols, 1)


def multiplex_mapper(multiplex: Multiplex) -> _blocks.python_block:
    """Maps frames of many classes of data to symbols. Zeros fill up the last frame.

    Args:
        multiplex: The classes, and the protection of each.

    Returns:
        A block that takes bytes and puts out complex symbols. A frame is `multiplex.frame_bytes`
        bytes, and becomes `multiplex.frame_symbols` symbols.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.multiplex_mapper(hqam.Multiplex([[8, 6], [4, 1]], class_bytes=1))
    >>> tb, symbols = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b(list(b"abcd")), block, symbols)
    >>> tb.run()
    >>> len(symbols.data())
    8
    """
    data = Port(np.uint8, (checked_multiplex(multiplex).frame_bytes,))

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        outputs[0].ravel()[:] = multiplex.modulate(inputs[0])

    symbols = Port(np.complex64, (multiplex.frame_symbols,))
    return framed_block(
        "multiplex_mapper",
        inputs=[data],
        outputs=[symbols],
        work=work,
        batch=_frames_per_batch(multiplex),
    )


def multiplex_demapper(
    multiplex: Multiplex, method: str = "ml", snr_db: float = 20.0
) -> _blocks.python_block:
    """Recovers the frames that a `multiplex_mapper` sent.

    Args:
        multiplex: The mapper's multiplex.
        method: "ml" gives bytes. "exact" or "maxlog" gives a log-likelihood ratio for each bit.
        snr_db: Es/N0 in dB. It sets the noise level only while w is not connected.

    Returns:
        A block that takes the equalised symbols z and optionally their weights w, and puts out
        bytes or floats.

    >>> from gnuradio import blocks, gr, hqam
    >>> multiplex = hqam.Multiplex([[8, 6], [4, 1]], class_bytes=1)
    >>> chain = hqam.multiplex_mapper(multiplex), hqam.multiplex_demapper(multiplex)
    >>> tb, received = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_b(list(b"abcd")), *chain, received)
    >>> tb.run()
    >>> bytes(received.data())
    b'abcd'
    """
    soft = as_choice("method", method, ("ml", *LLR_METHODS)) != "ml"
    weight = 0.0

    def set_snr_db(snr_db: float) -> None:
        nonlocal weight
        weight = 1 / noise_variance(as_float("snr_db", snr_db))

    set_snr_db(snr_db)
    symbols = Port(np.complex64, (checked_multiplex(multiplex).frame_symbols,))

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        z, w = inputs[0], inputs[1] if inputs[1:] else weight
        outputs[0].ravel()[:] = multiplex.llr(z, w, method) if soft else multiplex.detect(z, w)

    data = (
        Port(np.float32, (8 * multiplex.frame_bytes,))
        if soft
        else Port(np.uint8, (multiplex.frame_bytes,))
    )
    block = framed_block(
        "multiplex_demapper",
        inputs=[symbols] * 2,
        outputs=[data],
        work=work,
        optional_inputs=1,
        batch=_frames_per_batch(multiplex),
    )
    block.on_snr_db(set_snr_db)
    block.expect_weights(1)
    return with_rule(block, rules.multiplex_demapper, soft)


class class_counter(HierarchicalBlock):
    """Measures the bit error rate of each class of a `Multiplex`.

    It takes the frames as they were sent and as they were received. Its message port "counts"
    carries what a `ber_counter` publishes, for the layers "class 1", "class 2" and so on. A message
    on "command" resets them.

    Args:
        multiplex: The mapper's multiplex.

    Attributes:
        counters: The `ber_counter` of each class, the most important first.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, block = gr.top_block(), hqam.class_counter(hqam.Multiplex([[8], [4]], class_bytes=1))
    >>> tb.connect(blocks.vector_source_b([0, 0]), (block, 0))
    >>> tb.connect(blocks.vector_source_b([0, 7]), (block, 1))
    >>> tb.run()
    >>> [counter.errors() for counter in block.counters]
    [0, 3]
    """

    def __init__(self, multiplex: Multiplex) -> None:
        rows = np.repeat(checked_multiplex(multiplex).level_bits, multiplex.gaps.shape[1])
        sizes = (rows * multiplex.class_bytes).tolist()
        super().__init__("hqam_class_counter", [1, 1], [])
        self.counters = [
            ber_counter(layer=f"class {k + 1}", group_bits=8 * size) for k, size in enumerate(sizes)
        ]
        for k, counter in enumerate(self.counters):
            for port in range(2):
                own_bytes = blocks.keep_m_in_n(1, sizes[k], sum(sizes), sum(sizes[:k]))
                self.connect((self, port), own_bytes, (counter, port))
        self._take_commands(*self.counters)
        self._offer_messages("counts", *self.counters)
