#!/usr/bin/env python3
"""Signal space diversity (SSD): the interleaver sends a symbol's I and Q at different times."""

import itertools
import sys
from pathlib import Path

from gnuradio import blocks, gr, gr_unittest, hqam

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import STREAMS, assert_outputs, random_samples


class qa_ssd_interleaver(gr_unittest.TestCase):
    def test_neighbours_exchange_their_q_and_get_it_back(self):
        symbols = [1 + 2j, 3 + 4j, 5 + 6j, 7 + 8j]
        interleaver, deinterleaver = hqam.ssd_interleaver(depth=1), hqam.ssd_deinterleaver(depth=1)
        on_air, restored = blocks.vector_sink_c(), blocks.vector_sink_c()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_c(symbols), interleaver, deinterleaver, restored)
        tb.connect(interleaver, on_air)
        tb.run()

        self.assertEqual(list(on_air.data()), [1 + 4j, 3 + 2j, 5 + 8j, 7 + 6j])
        self.assertEqual(list(restored.data()), symbols)

    def test_the_blocks_equal_the_numpy_functions(self):
        settings = [(1, "swap"), (2, "swap"), (5, "cyclic"), (20_000, "swap")]
        for (depth, scheme), (length, chunk) in itertools.product(settings, STREAMS):
            with self.subTest(depth=depth, scheme=scheme, length=length, chunk=chunk):
                z, w = random_samples(2, length)
                interleaver = hqam.Interleaver(depth, scheme)
                cells, restored = interleaver.interleave(z), interleaver.deinterleave(z, w)
                assert_outputs(hqam.ssd_interleaver(depth, scheme), [z], [cells], chunk)
                assert_outputs(hqam.ssd_deinterleaver(depth, scheme), [z, w], restored, chunk)
                assert_outputs(hqam.ssd_deinterleaver(depth, scheme), [z], restored[:1], chunk)

    def test_too_great_a_depth_is_refused(self):
        with self.assertRaisesRegex(ValueError, "depth must be"):
            hqam.ssd_interleaver(2**30)


if __name__ == "__main__":
    gr_unittest.run(qa_ssd_interleaver)
