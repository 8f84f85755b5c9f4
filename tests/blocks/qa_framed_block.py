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

    def test_an_error_in_the_function_is_raised_by_run(self):
        with self.assertRaises(ZeroDivisionError):
            run_block(failing_block(), [np.zeros(10**5, np.uint8)], [np.uint8])

    def test_an_error_stops_the_whole_of_its_own_flowgraph_and_no_other(self):
        broken, sound = gr.top_block(), gr.top_block()
        broken.connect(blocks.null_source(1), failing_block(), blocks.null_sink(1))
        broken.connect(blocks.null_source(1), blocks.throttle(1, 1e4), blocks.null_sink(1))
        sound.connect(blocks.null_source(1), blocks.head(1, 10**6), blocks.null_sink(1))
        broken.start()
        sound.run()
        with self.assertRaises(ZeroDivisionError):
            broken.wait()


def failing_block():
    port = Port(np.uint8, shape=(1,))
    return framed_block("failing", inputs=[port], outputs=[port], work=lambda *_: 1 / 0)


if __name__ == "__main__":
    gr_unittest.run(qa_framed_block)
