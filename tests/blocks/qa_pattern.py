#!/usr/bin/env python3
"""The test pattern's source and counter."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

from gr_hqam.waveforms import pattern

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_chain, sink


class qa_pattern(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(3)
        self.bits = pattern(400_000, "refinement", seed=7, packed=False)

    def counted(self, bits, packed=False, seed=7):
        counter = hqam.pattern_counter("refinement", seed, packed)
        (rates,) = run_chain([(counter, 1)], [np.packbits(bits) if packed else bits], [np.float32])
        self.assertAlmostEqual(rates.data()[-1], counter.ber(), places=6)
        return counter

    def random_bits(self, count, share=0.5):
        return (self.rng.random(count) < share).astype(np.uint8)

    def test_the_source_sends_the_pattern(self):
        for packed in (False, True):
            graph, output = gr.top_block(), sink(np.uint8)
            graph.connect(
                hqam.pattern_source("refinement", 7, packed), blocks.head(1, 99_999), output
            )
            graph.run()
            assert_array_equal(output.data(), pattern(99_999, "refinement", 7, packed))

    def test_from_the_start_every_error_is_counted_and_a_lost_frame_too(self):
        heard = self.bits ^ self.random_bits(400_000, 0.01)
        heard[:23_040] = heard[100_000:300_000] = 0
        heard[-8:] = self.bits[-8:]
        for packed in (False, True):
            counter = self.counted(heard, packed)
            self.assertEqual(counter.errors(), np.count_nonzero(heard != self.bits))
            self.assertEqual((counter.bits(), counter.slips()), (400_000, 0))

    def test_it_locks_at_any_bit_and_at_a_high_error_rate(self):
        for skipped, share in [(1, 0.001), (54_321, 0.1), (65_520, 0.3)]:
            counter = self.counted(
                self.bits[skipped:] ^ self.random_bits(400_000 - skipped, share), True
            )
            self.assertGreater(counter.bits(), 395_000 - skipped)
            self.assertAlmostEqual(counter.ber(), share, delta=4 * (share / 340_000) ** 0.5)

    def test_slips_and_what_surrounds_the_pattern_are_not_counted(self):
        parts = [
            self.random_bits(9000),
            self.bits[:100_000],
            self.bits[100_003:],
            np.zeros(9000, "B"),
        ]
        counter = self.counted(np.concatenate(parts))
        self.assertEqual((counter.errors(), counter.slips(), counter.locked()), (0, 1, False))
        self.assertGreater(counter.bits(), 375_000)

    def test_another_pattern_is_never_locked_to(self):
        counter = self.counted(self.bits, seed=8)
        self.assertEqual((counter.bits(), counter.locked(), counter.ber()), (0, False, 0.5))


if __name__ == "__main__":
    gr_unittest.run(qa_pattern)
