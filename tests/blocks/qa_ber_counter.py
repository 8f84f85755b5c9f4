#!/usr/bin/env python3
"""The BER counter compares a layer as it was sent with the same layer as it was received."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_allclose, assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_block, sink, source


class qa_ber_counter(gr_unittest.TestCase):
    def test_three_wrong_bits_in_four_bytes(self):
        sent = blocks.vector_source_b([0x00, 0xFF, 0x0F, 0x55])
        received = blocks.vector_source_b([0x01, 0xFF, 0x0C, 0x55])
        counter = hqam.ber_counter()

        tb = gr.top_block()
        tb.connect(sent, (counter, 0))
        tb.connect(received, (counter, 1))
        tb.run()

        self.assertEqual((counter.errors(), counter.bits(), counter.ber()), (3, 32, 3 / 32))

    def test_the_output_is_the_running_ber_and_reset_clears_the_totals(self):
        rng = np.random.default_rng(20130707)
        for packed in (True, False):
            with self.subTest(packed=packed):
                sent, received = rng.integers(
                    256 if packed else 2, size=(2, 70_001), dtype=np.uint8
                )
                errors = np.cumsum([int(byte).bit_count() for byte in sent ^ received])
                bits = np.arange(1, sent.size + 1) * (8 if packed else 1)
                counter = hqam.ber_counter(packed)
                [running] = run_block(counter, [sent, received], [np.float32])
                assert_allclose(running, errors / bits, rtol=1e-6)
                self.assertEqual((counter.errors(), counter.bits()), (errors[-1], bits[-1]))
                self.assertEqual(counter.ber(), errors[-1] / bits[-1])
                counter.reset()
                self.assertEqual((counter.errors(), counter.bits(), counter.ber()), (0, 0, 0))

    def test_the_output_falls_to_1_over_e_in_memory_bits(self):
        received = np.repeat(np.uint8([255, 0]), [5000, 100])
        [running] = run_block(hqam.ber_counter(memory=800), [0 * received, received], [np.float32])
        assert_allclose(running[[4999, -1]], [1, np.exp(-1)], rtol=1e-6)

    def test_a_finished_counter_does_not_cut_the_other_layer_short(self):
        c = hqam.Constellation(16, alpha=2, angle=21.8)
        refinement = hqam.random_bytes(300_000, seed=2)
        base_source, refinement_sink = source(hqam.random_bytes(10, seed=1)), sink(np.uint8)
        mapper, splitter, counter = hqam.mapper(c), hqam.layer_splitter(c), hqam.ber_counter()

        tb = gr.top_block()
        tb.connect(base_source, mapper, hqam.ml_detector(c), splitter, (counter, 1))
        tb.connect(source(refinement), (mapper, 1))
        tb.connect(base_source, counter)
        tb.connect((splitter, 1), refinement_sink)
        tb.run()

        self.assertEqual((counter.errors(), counter.bits()), (0, 80))
        assert_array_equal(refinement_sink.data(), refinement)

    def test_a_source_that_also_feeds_the_deepest_interleaver_does_not_stall(self):
        c = hqam.Constellation(16, alpha=2, angle=21.8)
        for scheme, depth, packed in [
            ("swap", 2**17, False),
            ("swap", 2**20, True),
            ("cyclic", 2**20, True),
        ]:
            with self.subTest(scheme=scheme, depth=depth):
                settings = {"interleaver": scheme, "depth": depth, "packed": packed}
                transmitter, receiver = (
                    hqam.transmitter(c, **settings),
                    hqam.receiver(c, **settings),
                )
                tb, channel = gr.top_block(), hqam.fading_channel(snr_db=200)
                counters = [hqam.ber_counter(packed), hqam.ber_counter(packed)]
                tb.connect(transmitter, channel)
                for port, counter in enumerate(counters):
                    data = hqam.random_bytes(9973, seed=port) & (255 if packed else 1)
                    head = blocks.head(1, 1_100_000)
                    tb.connect(source(data, repeat=True), head, (transmitter, port))
                    tb.connect((channel, port), (receiver, port), (counter, 1))
                    tb.connect(head, counter)
                tb.run()
                totals = [(counter.errors(), counter.bits()) for counter in counters]
                self.assertEqual(totals, [(0, 1_100_000 * (8 if packed else 1))] * 2)

    def test_a_negative_memory_is_refused(self):
        with self.assertRaisesRegex(ValueError, "memory must be"):
            hqam.ber_counter(memory=-1)


if __name__ == "__main__":
    gr_unittest.run(qa_ber_counter)
