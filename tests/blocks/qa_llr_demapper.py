#!/usr/bin/env python3
"""The demapper gives a log-likelihood ratio (LLR), ln P(1)/P(0), for each bit of a symbol."""

import itertools
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, fec, gr, gr_unittest, hqam
from numpy.testing import assert_allclose

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import oracles
from support.flowgraphs import (
    assert_outputs,
    run_block,
)

ROTATED = hqam.Constellation(16, alpha=2, angle=21.8)


class qa_llr_demapper(gr_unittest.TestCase):
    def test_each_layer_gets_its_own_llrs(self):
        qpsk = hqam.Constellation(4, base_bits=1)  # I carries the base, and Q the refinement.
        z = blocks.vector_source_c([0.25 - 1j, -3 + 0j])
        demapper = hqam.llr_demapper(qpsk, snr_db=0)
        splitter = hqam.llr_splitter(qpsk)
        base, refinement = blocks.vector_sink_f(), blocks.vector_sink_f()

        tb = gr.top_block()
        tb.connect(z, demapper, splitter)
        tb.connect((splitter, 0), base)
        tb.connect((splitter, 1), refinement)
        tb.run()

        # A 0 is sent as +1 / sqrt(2), so an axis at the value y has the LLR -sqrt(8) y / N0.
        assert_allclose(base.data(), -np.sqrt(8) * np.array([0.25, -3]), atol=1e-5)
        assert_allclose(refinement.data(), -np.sqrt(8) * np.array([-1, 0]), atol=1e-5)

    def test_the_llrs_equal_brute_force_with_and_without_weights_and_priors(self):
        rng = np.random.default_rng(20130707)
        _, z, w = oracles.noisy_symbols(rng, ROTATED.exact_points, count=1003, snr_db=12)
        priors = rng.normal(size=(z.size, 4)).astype(np.float32)
        for method, ports in itertools.product(("exact", "maxlog"), (1, 2, 3)):
            with self.subTest(method=method, ports=ports):
                block = hqam.llr_demapper(ROTATED, method, scale=0.5, snr_db=10)
                [llrs] = run_block(block, [z, w, priors.ravel()][:ports], [np.float32], chunk=77)
                cost = oracles.costs(ROTATED.exact_points, z, w if ports > 1 else 10 + 10j)
                expected = oracles.llrs_from_costs(cost, method, priors if ports == 3 else None)
                assert_allclose(llrs, expected.ravel() / 2, rtol=1e-5, atol=2e-4)

    def test_the_splitter_gives_the_first_llrs_of_each_symbol_to_the_base(self):
        llrs = np.arange(4 * 1003, dtype=np.float32).reshape(-1, 4)
        layers = [llrs[:, :2], llrs[:, 2:]]
        assert_outputs(hqam.llr_splitter(ROTATED), [llrs.ravel()], layers, chunk=77)

    def test_the_viterbi_decoder_of_gr_fec_decodes_the_llrs(self):
        rng, frame, frames = np.random.default_rng(20130707), 1024, 100
        code = (frame, 7, 2, [79, 109])
        data = rng.integers(2, size=frame * frames, dtype=np.uint8)
        encoder = fec.cc_encoder_make(*code, 0, fec.CC_TERMINATED, False)
        [coded] = run_block(fec.extended_encoder(encoder, "none", "11"), [data], [np.uint8])
        x = hqam.map_layers(ROTATED, coded, rng.integers(2, size=coded.size), packed=False)
        z, w = hqam.mrc_combine(*hqam.Channel(snr_db=8, seed=2).send(x), snr_db=8)

        def errors(llrs):
            decoder = fec.cc_decoder.make(*code, 0, -1, fec.CC_TERMINATED, False)
            block = fec.extended_decoder(decoder, None, None, "11", 10000)
            [bits] = run_block(block, [llrs.astype(np.float32)], [np.uint8])
            self.assertGreater(bits.size, data.size - 2 * frame)
            return np.sum(bits != data[: bits.size])

        base, _ = hqam.split_llrs(ROTATED, hqam.llr(ROTATED, z, w, scale=0.25))
        self.assertLess(errors(base), errors(np.sign(base)) / 10)
        self.assertLess(errors(base), 1e-2 * data.size)

    def test_an_unknown_method_is_refused(self):
        with self.assertRaisesRegex(ValueError, "method must be"):
            hqam.llr_demapper(ROTATED, "soft")


if __name__ == "__main__":
    gr_unittest.run(qa_llr_demapper)
