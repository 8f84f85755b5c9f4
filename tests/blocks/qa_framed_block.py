#!/usr/bin/env python3
"""`framed_block` makes a block out of a Python function of whole frames."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest

from gr_hqam.blocks.framed import Port, framed_block

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_block


class qa_framed_block(gr_unittest.TestCase):
    def test_a_function_of_frames_becomes_a_block(self):
        def reverse(inputs, outputs, tags):
            outputs[0][:] = inputs[0][:, ::-1]

        three_bytes = Port(np.uint8, shape=(3,))
        block = framed_block("reverse", inputs=[three_bytes], outputs=[three_bytes], work=reverse)
        reversed_frames = blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_b([1, 2, 3, 4, 5]), block, reversed_frames)
        tb.run()

        # A zero has filled up the last frame.
        self.assertEqual(list(reversed_frames.data()), [3, 2, 1, 0, 5, 4])

    def test_an_error_in_the_function_ends_the_flowgraph(self):
        port = Port(np.uint8, shape=(1,))
        block = framed_block("failing", inputs=[port], outputs=[port], work=lambda *_: 1 / 0)
        [output] = run_block(block, [np.zeros(10**5, np.uint8)], [np.uint8])
        self.assertEqual(output.size, 0)


if __name__ == "__main__":
    gr_unittest.run(qa_framed_block)
