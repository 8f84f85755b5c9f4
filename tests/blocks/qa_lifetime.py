#!/usr/bin/env python3
"""A block that is written in Python lives as long as its flowgraph, and no longer."""

import gc
import sys
import weakref
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam

from gr_hqam.blocks.lifetime import PythonBlock

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_block


class qa_lifetime(gr_unittest.TestCase):
    def test_a_block_needs_no_variable(self):
        tb, gains = gr.top_block(), blocks.vector_sink_f(vlen=5)
        tb.connect(hqam.relay_reports(hqam.Network()), blocks.head(20, 3), gains)
        hqam.stream_to_pdus()  # Making a block releases those that are no longer used.
        gc.collect()
        tb.run()
        self.assertEqual(len(gains.data()), 15)

    def test_a_block_is_freed_after_its_flowgraph(self):
        c = hqam.Constellation(4)
        for make, dtypes in [
            (hqam.stream_to_pdus, []),
            (lambda: hqam.transmitter(c), [np.complex64]),
        ]:
            make()  # This releases what earlier tests have left.
            gc.collect()
            block = make()
            run_block(block, [np.arange(9, dtype=np.uint8)], dtypes)
            halves = weakref.ref(block), block.alias()
            del block
            make()
            gc.collect()
            self.assertIsNone(halves[0]())
            # GNU Radio numbers a block with the least number that no living namesake has.
            self.assertEqual(make().alias(), halves[1])

    def test_an_error_in_work_is_raised_by_run(self):
        class Failing(PythonBlock):
            def work(self, inputs, outputs):
                raise KeyError("the cause")

        with self.assertRaisesRegex(KeyError, "the cause"):
            run_block(Failing("failing", [np.uint8], []), [np.zeros(9, np.uint8)], [])


if __name__ == "__main__":
    gr_unittest.run(qa_lifetime)
