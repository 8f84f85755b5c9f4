"""Small blocks that fit stock streams to ours."""

import numpy as np
import pmt
from gnuradio import blocks, gr

from gr_hqam.blocks.framed import Arrays
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.lifetime import PythonBlock
from gr_hqam.core.arguments import as_int_at_least


class float_to_weight(HierarchicalBlock):
    """Gives both axes of a symbol the same weight: a float v becomes the complex w = v + j v.

    For one flat path, v is |h|^2 / N0. Taken as a complex number, v has no imaginary part, and so
    would erase every Q.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, w = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_f([2, 5]), hqam.float_to_weight(), w)
    >>> tb.run()
    >>> list(w.data())
    [(2+2j), (5+5j)]
    """

    def __init__(self) -> None:
        super().__init__("hqam_float_to_weight", [gr.sizeof_float], [gr.sizeof_gr_complex])
        self.connect(self, blocks.float_to_complex(), blocks.multiply_const_cc(1 + 1j), self)


class stream_to_pdus(PythonBlock):
    """Publishes a stream of bytes as PDUs on the message port "pdus", as soon as they arrive.

    It does not wait for a PDU to fill up, so the end of a file is sent too. The stock Stream to
    Tagged Stream drops it.

    Args:
        most_bytes: The size of the longest PDU.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, block, pdus = gr.top_block(), hqam.stream_to_pdus(2), blocks.message_debug()
    >>> tb.connect(blocks.vector_source_b([1, 2, 3]), block)
    >>> tb.msg_connect(block, "pdus", pdus, "store")
    >>> tb.run()
    >>> [list(pmt.u8vector_elements(pmt.cdr(pdus.get_message(k)))) for k in range(2)]
    [[1, 2], [3]]
    """

    def __init__(self, most_bytes: int = 1000) -> None:
        self._most_bytes = as_int_at_least("most_bytes", most_bytes, 1)
        super().__init__("hqam_stream_to_pdus", [np.uint8], [])
        self.message_port_register_out(pmt.intern("pdus"))

    def work(self, input_items: Arrays, _: Arrays) -> int:
        """Publishes `input_items`, and returns their count. GNU Radio calls this."""
        data = input_items[0][: self._most_bytes].tolist()
        pdu = pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), data))
        self.message_port_pub(pmt.intern("pdus"), pdu)
        return len(data)
