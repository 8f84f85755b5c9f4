#!/usr/bin/env python3
"""The OFDM mapper makes coded frames of cells, and the receiver learns their channel."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_allclose, assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_chain, tags_of


class qa_ofdm(gr_unittest.TestCase):
    def test_the_receiver_decodes_through_a_gain_that_it_is_not_told(self):
        frame = hqam.Frame(hqam.Constellation(16, alpha=2), codes="5,7", carriers=32, symbols=8)
        layers = [
            hqam.random_bytes(size, seed=1, stream=port) & 1
            for port, size in enumerate(frame.data_bits.values())
        ]
        mapper, receiver = hqam.ofdm_mapper(frame), hqam.ofdm_receiver(frame)
        decoded = [blocks.vector_sink_b(), blocks.vector_sink_b()]

        tb = gr.top_block()
        tb.connect(mapper, blocks.multiply_const_cc(0.5j), receiver)
        for port in range(2):  # The base layer, and then the refinement.
            tb.connect(blocks.vector_source_b(layers[port].tolist()), (mapper, port))
            tb.connect((receiver, port), decoded[port])
        tb.run()

        assert_array_equal(decoded[0].data(), layers[0])
        assert_array_equal(decoded[1].data(), layers[1])

    def test_two_antennas_with_tags_uneven_layers_and_the_estimates(self):
        c = hqam.Constellation(64, alpha=2, angle=10)
        codes = {"base": "turbo", "refinement": "5,7"}
        frame = hqam.Frame(c, codes, carriers=32, symbols=8, tx=2)
        rng, sizes = np.random.default_rng(20130707), (40 * frame.data_bits["base"] + 3, 999)
        layers = [rng.integers(2, size=size, dtype=np.uint8) for size in sizes]
        chain = [
            (hqam.ofdm_mapper(frame), 2),
            (hqam.fading_channel(snr_db=30, fading="none", tx=2, rx=2), 2),
            (hqam.ofdm_receiver(frame, rx=2), 2),
        ]
        tags = {0: [(2 * frame.data_bits["base"], "third")]}
        dtypes = [np.uint8, np.uint8, np.complex64, np.float32]
        *decoded, channel, noise = run_chain(chain, layers, dtypes, tags=tags)
        for end, layer in zip(decoded, layers, strict=True):
            assert_array_equal(end.data()[: layer.size], layer)
        self.assertEqual(tags_of(decoded[1]), [(2 * frame.data_bits["refinement"], "third")])
        assert_allclose(channel.data(), np.ones(41 * 4 * 32), atol=0.1)
        assert_allclose(noise.data(), np.full(41, 1e-3), rtol=0.3)


if __name__ == "__main__":
    gr_unittest.run(qa_ofdm)
