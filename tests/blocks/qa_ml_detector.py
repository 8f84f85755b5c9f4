#!/usr/bin/env python3
"""The detectors decide which point was sent, from a symbol z and its weight on each axis, w."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import oracles
from support.flowgraphs import (
    assert_outputs,
)


class qa_ml_detector(gr_unittest.TestCase):
    def test_a_rotated_constellation_survives_the_loss_of_one_axis(self):
        constellation = hqam.Constellation(16, alpha=2, angle=21.8)
        labels = list(range(16))
        # Every Q has faded away, which a weight with no imaginary part tells the detector.
        z = blocks.vector_source_c(constellation.points[labels].real.tolist())
        w = blocks.vector_source_c([1 + 0j] * 16)
        detector = hqam.ml_detector(constellation)
        decisions = blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(z, (detector, 0))
        tb.connect(w, (detector, 1))
        tb.connect(detector, decisions)
        tb.run()

        self.assertEqual(list(decisions.data()), labels)

    def test_ml_and_exhaustive_detectors_equal_brute_force(self):
        for c, z, w, dtype in noisy_cases():
            with self.subTest(order=c.order):
                best = oracles.costs(c.exact_points, z, w).argmin(axis=1).astype(dtype)
                assert_outputs(hqam.ml_detector(c), [z, w], [best], chunk=100)
                assert_outputs(hqam.exhaustive_detector(c), [z, w], [best], chunk=100)

    def test_the_two_stage_detector_follows_the_published_rule(self):
        for c, z, w, dtype in noisy_cases():
            with self.subTest(order=c.order):
                inputs = [z[1::9], w[1::9]]
                published = oracles.two_stage(c.exact_points, c.angle, *inputs).astype(dtype)
                assert_outputs(hqam.two_stage_detector(c), inputs, [published], chunk=100)

    def test_without_weights_the_nearest_point_wins(self):
        for c, z, _, dtype in noisy_cases():
            with self.subTest(order=c.order):
                nearest = abs(z[:, None] - c.exact_points).argmin(axis=1).astype(dtype)
                assert_outputs(hqam.ml_detector(c), [z], [nearest], chunk=100)


def noisy_cases():
    """Yields a constellation, faded symbols, their weights, and the type of the labels."""
    for order, angle, dtype in [(16, 21.8, np.uint8), (1024, 3, np.uint16)]:
        c, rng = hqam.Constellation(order, alpha=2, angle=angle), np.random.default_rng(20130707)
        _, z, w = oracles.noisy_symbols(rng, c.exact_points, count=1003, snr_db=12)
        w.real[::9], z.imag[::11] = 0, 0.5
        yield c, z, w, dtype


if __name__ == "__main__":
    gr_unittest.run(qa_ml_detector)
