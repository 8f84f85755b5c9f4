#!/usr/bin/env python3
"""A wiring that would give a wrong result in silence gets a warning when it starts."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import captured_log, random_samples, run_block, sink, source

ROTATED = hqam.Constellation(16, alpha=2, angle=21.8)


class qa_wiring(gr_unittest.TestCase):
    def test_the_right_wiring_is_silent(self):
        self.assertEqual(log_of_link(), "")

    def test_each_wrong_wiring_is_named(self):
        cases = [
            ({"depths": (1, 1)}, "same Alamouti pair"),
            ({"depths": (2, 3)}, "'swap' at depth 2, but the de-interleaver is 'swap' at depth 3"),
            (
                {"order": (1, 0, 2)},
                "Input 0 takes the received samples y, but it is connected to the channel's gains",
            ),
            ({"order": (0, 2, 1)}, "gains h are in the wrong order"),
            ({"weights": "open"}, "input w is open"),
            ({"weights": "bypassing"}, "w has not been through the de-interleaver"),
            ({"alpha": 3}, "another constellation"),
            ({"block_length": 100}, "A fade lasts 100 symbols"),
            ({"block_length": 1}, "straddle two fades"),
        ]
        for changes, words in cases:
            with self.subTest(**changes):
                log = log_of_link(**changes)
                self.assertIn(words, log)
                self.assertEqual(log.count("\n"), 1, log)

    def test_llrs_after_a_deframer_need_0_db(self):
        for snr_db in (0, 20):
            tb, deframer = gr.top_block(), hqam.ofdm_deframer()
            receiver = hqam.receiver(hqam.Constellation(4), snr_db=snr_db, detector="exact")
            tb.connect(source(random_samples(10)), deframer, receiver, sink(np.float32))
            tb.connect((deframer, 1), (receiver, 1))
            with captured_log() as log:
                tb.run()
            self.assertEqual("Set Es/N0 to 0 dB" in log.text, snr_db != 0)

    def test_weights_from_stock_blocks(self):
        h = random_samples(100)
        for converted in (False, True):
            tb, gains, detector = gr.top_block(), source(h), hqam.ml_detector(ROTATED)
            tb.connect(source(h), detector, sink(np.uint8))
            if converted:
                tb.connect(
                    gains, blocks.complex_to_mag_squared(), hqam.float_to_weight(), (detector, 1)
                )
            else:
                product = blocks.multiply_conjugate_cc()
                tb.connect(gains, product, (detector, 1))
                tb.connect(gains, (product, 1))
            with captured_log() as log:
                tb.run()
            self.assertEqual(log.text.count("erases every Q"), 0 if converted else 1)

    def test_bits_and_bytes_that_are_taken_for_each_other(self):
        data, c = hqam.random_bytes(1000, seed=1), hqam.Constellation(4)
        cases = [(True, data & 1, "only 0s and 1s"), (False, data, "bytes above 1")]
        for packed, wrong, words in cases:
            for layer in (data, data & 1, data & 0):
                with captured_log() as log:
                    run_block(hqam.mapper(c, packed), [layer], [np.complex64])
                self.assertEqual(words in log.text, np.array_equal(layer, wrong))


def log_of_link(depths=(2, 2), order=(0, 1, 2), weights="right", alpha=2, block_length=0):
    """What SSD with 2x1 Alamouti logs, when it is built from the separate blocks."""
    tb, mapper, encoder = gr.top_block(), hqam.mapper(ROTATED), hqam.alamouti_encoder()
    channel = hqam.fading_channel(tx=2, block_length=block_length)
    combiner, deinterleaver = hqam.alamouti_combiner(), hqam.ssd_deinterleaver(depths[1])
    detector = hqam.ml_detector(hqam.Constellation(16, alpha, angle=21.8))
    tb.connect(mapper, hqam.ssd_interleaver(depths[0]), blocks.throttle(8, 1e9), encoder)
    for port in range(2):
        tb.connect(source(hqam.random_bytes(100, seed=port)), (mapper, port))
        tb.connect((encoder, port), (channel, port))
    for port, output in enumerate(order):
        tb.connect((channel, output), (combiner, port))
    tb.connect(combiner, deinterleaver, detector, sink(np.uint8))
    if weights == "right":
        tb.connect((combiner, 1), (deinterleaver, 1), (detector, 1))
    elif weights == "bypassing":
        tb.connect((combiner, 1), (detector, 1))
    with captured_log() as log:
        tb.run()
    return log.text


if __name__ == "__main__":
    gr_unittest.run(qa_wiring)
