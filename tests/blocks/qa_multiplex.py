#!/usr/bin/env python3
"""A multiplex sends many classes of data, each with its own protection, on one signal."""

import itertools
import sys
import warnings
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

from gr_hqam.multiplex.geometry import SCHEMES
from gr_hqam.multiplex.multiplex import OrderWarning

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import oracles
from support.flowgraphs import (
    run_block,
)


class qa_multiplex(gr_unittest.TestCase):
    def test_noise_reaches_the_least_important_class_first(self):
        # Each of the four classes has a byte in a frame. A wider gap protects a class more.
        multiplex = hqam.Multiplex([[8, 6], [4, 1]], class_bytes=1)
        data = hqam.random_bytes(100 * multiplex.frame_bytes, seed=1)
        received = blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(
            blocks.vector_source_b(data.tolist()),
            hqam.multiplex_mapper(multiplex),
            hqam.fading_channel(snr_db=20, fading="none"),
            hqam.multiplex_demapper(multiplex),
            received,
        )
        tb.run()

        class_has_errors = (received.data() != data).reshape(-1, 4).any(axis=0)
        self.assertEqual(class_has_errors.tolist(), [False, False, False, True])

    def test_each_class_has_its_exact_error_rate(self):
        shapes = [(2, 32, None), (1, 2, None), (5, 2, None), (2, 4, (1, 2))]
        for scheme, (rows, columns, level_bits) in itertools.product(SCHEMES, shapes):
            with self.subTest(scheme=scheme, rows=rows, columns=columns):
                rng = np.random.default_rng(20130707)
                gaps = np.sort(rng.uniform(0.1, 5, rows * columns))[::-1].reshape(rows, columns)
                multiplex = hqam.Multiplex(gaps, scheme, level_bits, class_bytes=3)
                self.check_error_rates(rng, multiplex, columns, snr_db=4 * rows)

    def check_error_rates(self, rng, multiplex, columns, snr_db, frames=400):
        data = hqam.random_bytes(frames * multiplex.frame_bytes, seed=1)
        [x] = run_block(hqam.multiplex_mapper(multiplex), [data], [np.complex64])
        self.assertAlmostEqual(10 * np.log10(np.max(abs(x) ** 2)), multiplex.papr_db, delta=1e-4)
        self.assertAlmostEqual(np.mean(abs(x) ** 2), 1, delta=0.03)

        z = (x + oracles.complex_normal(rng, x.size) * 10 ** (-snr_db / 20)).astype(np.complex64)
        w = np.full_like(z, 3 + 3j)
        [received] = run_block(hqam.multiplex_demapper(multiplex), [z], [np.uint8])
        [llrs] = run_block(hqam.multiplex_demapper(multiplex, "maxlog"), [z, w], [np.float32])
        assert_array_equal(np.packbits(llrs > 0), received)

        class_bits = 24 * np.repeat(multiplex.level_bits, columns)
        errors_by_bit = np.unpackbits(data ^ received).reshape(frames, -1).sum(axis=0)
        errors = np.add.reduceat(errors_by_bit, np.cumsum(class_bits) - class_bits)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", OrderWarning)
            expected = multiplex.ber(snr_db) * class_bits * frames
        np.testing.assert_array_less(abs(errors - expected), 4.5 * np.sqrt(expected) + 2)


if __name__ == "__main__":
    gr_unittest.run(qa_multiplex)
