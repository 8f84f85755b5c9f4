#!/usr/bin/env python3
"""Alamouti's encoder and combiner, and maximal-ratio combining (MRC)."""

import itertools
import sys
from pathlib import Path

from gnuradio import blocks, gr, gr_unittest, hqam

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import STREAMS, assert_outputs, random_samples


class qa_antennas(gr_unittest.TestCase):
    def test_symbols_from_two_antennas_are_separated_at_one(self):
        symbols = [1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j]
        encoder = hqam.alamouti_encoder()
        channel = hqam.fading_channel(snr_db=200, tx=2, rx=1)
        combiner = hqam.alamouti_combiner(rx=1, snr_db=200)
        equalised = blocks.vector_sink_c()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_c(symbols), encoder)
        for antenna in range(2):
            tb.connect((encoder, antenna), (channel, antenna))
        for port in range(3):  # The received stream y, and then the two paths' gains h.
            tb.connect((channel, port), (combiner, port))
        tb.connect(combiner, equalised)
        tb.run()

        self.assertComplexTuplesAlmostEqual(equalised.data(), symbols, places=5)

    def test_the_encoder_equals_the_numpy_function(self):
        for length, chunk in STREAMS:
            with self.subTest(length=length, chunk=chunk):
                x = random_samples(length)
                assert_outputs(hqam.alamouti_encoder(), [x], hqam.alamouti_encode(x), chunk)

    def test_the_combiners_equal_the_numpy_functions(self):
        combiners = {
            1: (hqam.mrc_combiner, hqam.mrc_combine),
            2: (hqam.alamouti_combiner, hqam.alamouti_combine),
        }
        for tx, rx, (length, chunk) in itertools.product(combiners, (1, 16), STREAMS):
            with self.subTest(tx=tx, rx=rx, length=length, chunk=chunk):
                make_block, combine = combiners[tx]
                x = random_samples(length)
                sent = hqam.alamouti_encode(x) if tx == 2 else x
                y, h = hqam.Channel(snr_db=7, m=0.8, seed=3, tx=tx, rx=rx).send(sent)
                inputs = [*y, *itertools.chain(*h)]
                z, w = combine(y, h, snr_db=7)
                assert_outputs(make_block(rx, snr_db=7), inputs, [z, w], chunk)
                assert_outputs(make_block(rx, snr_db=7), inputs, [z], chunk)

    def test_an_impossible_number_of_antennas_is_refused(self):
        with self.assertRaisesRegex(ValueError, "rx must be"):
            hqam.mrc_combiner(rx=-1)
        with self.assertRaisesRegex(ValueError, "rx must be"):
            hqam.alamouti_combiner(rx=10**12)


if __name__ == "__main__":
    gr_unittest.run(qa_antennas)
