#!/usr/bin/env python3
"""The encoder and the decoder of convolutional and turbo codes."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, gr, gr_unittest, hqam, trellis
from numpy.testing import assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import assert_outputs, run_block


class qa_coding(gr_unittest.TestCase):
    def test_the_decoder_corrects_wrong_code_bits(self):
        code = hqam.Code("133,171", data_bits=16)
        data = [1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 0]
        three_errors = [int(bit in (2, 9, 30)) for bit in range(code.code_bits)]
        corrupt = blocks.xor_bb()
        to_llrs = digital.chunks_to_symbols_bf([-1, 1])  # A positive LLR stands for a 1.
        decoded = blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_b(data), hqam.encoder(code), (corrupt, 0))
        tb.connect(blocks.vector_source_b(three_errors), (corrupt, 1))
        tb.connect(corrupt, to_llrs, hqam.decoder(code), decoded)
        tb.run()

        self.assertEqual(list(decoded.data()), data)

    def test_encoder_and_viterbi_decoder_agree_with_gr_trellis(self):
        for name, generators in [("5,7", [0o5, 0o7]), ("133,171", [0o133, 0o171])]:
            with self.subTest(code=name):
                rng = np.random.default_rng(20130707)
                code, machine = hqam.Code(name, data_bits=500), trellis.fsm(1, 2, generators)
                steps = code.code_bits // 2
                data = rng.integers(2, size=(20, 500), dtype=np.uint8)
                with_tails = np.pad(data, ((0, 0), (0, steps - 500))).ravel()
                [symbols] = run_block(trellis.encoder_bb(machine, 0), [with_tails], [np.uint8])
                [coded] = run_block(hqam.encoder(code), [data.ravel()], [np.uint8])
                assert_array_equal(coded.reshape(-1, 2) @ [2, 1], symbols)

                llrs = rng.normal(2.0 * coded - 1, 1).astype(np.float32)
                points, metric = [-1, -1, -1, 1, 1, -1, 1, 1], digital.TRELLIS_EUCLIDEAN
                stock = trellis.viterbi_combined_fb(machine, steps, 0, 0, 2, points, metric)
                [theirs] = run_block(stock, [llrs], [np.uint8])
                [ours] = run_block(hqam.decoder(code), [llrs], [np.uint8])
                assert_array_equal(ours.reshape(20, -1), theirs.reshape(20, -1)[:, :500])
                self.assertTrue(np.any(ours != data.ravel()), "the noise must cause some errors")

    def test_the_soft_outputs_treat_the_rest_of_a_cut_off_frame_as_erased(self):
        code = hqam.Code("turbo", data_bits=100)
        llrs = np.random.default_rng(20130707).normal(size=3 * code.code_bits).astype(np.float32)
        llrs[-50:] = 0
        assert_outputs(hqam.decoder(code, "exact"), [llrs[:-50]], code.decode_soft(llrs))


if __name__ == "__main__":
    gr_unittest.run(qa_coding)
