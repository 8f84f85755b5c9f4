#!/usr/bin/env python3
"""N-ary Alamouti carries a third layer in the phase of the second antenna."""

import itertools
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import assert_outputs, random_samples, run_chain


class qa_nary_alamouti(gr_unittest.TestCase):
    def test_the_phase_layer_arrives_beside_the_symbols(self):
        constellation = hqam.Constellation(16)
        labels = list(range(16)) * 2  # Eight frames of four symbols.
        phase_layer = [0b11_01_00_10, 0b00_11_10_01]  # Four phases carry two bits in each frame.
        encoder = hqam.nary_encoder(constellation, phases=4)
        channel = hqam.fading_channel(snr_db=60, tx=2, rx=1)
        detector = hqam.nary_detector(constellation, phases=4, rx=1)
        labels_out, phase_layer_out = blocks.vector_sink_b(), blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_b(labels), hqam.label_mapper(constellation), (encoder, 0))
        tb.connect(blocks.vector_source_b(phase_layer), (encoder, 1))
        for antenna in range(2):
            tb.connect((encoder, antenna), (channel, antenna))
        for port in range(3):  # The received stream y, and then the two paths' gains h.
            tb.connect((channel, port), (detector, port))
        tb.connect((detector, 0), labels_out)
        tb.connect((detector, 1), phase_layer_out)
        tb.run()

        self.assertEqual(list(labels_out.data()), labels)
        self.assertEqual(list(phase_layer_out.data()), phase_layer)

    def test_no_tail_is_lost(self):
        schemes = [(2, 16), (8, 64), (16, 1024)]
        input_lengths = [(0, 0), (1, 0), (0, 7), (5003, 11), (10, 3001)]
        for (phases, order), lengths in itertools.product(schemes, input_lengths):
            with self.subTest(phases=phases, order=order, lengths=lengths):
                c = hqam.Constellation(order, alpha=2, angle=31.7)
                labels = np.random.default_rng(20130707).integers(order, size=lengths[0])
                layer = hqam.random_bytes(lengths[1], seed=1)
                chain = [
                    (hqam.nary_encoder(c, phases), 2),
                    (hqam.fading_channel(snr_db=90, tx=2, rx=2), 2),
                    (hqam.nary_detector(c, phases, rx=2), 6),
                ]
                dtypes = [np.uint16 if order > 256 else np.uint8, np.uint8]
                labels_out, layer_out = run_chain(chain, [c.points[labels], layer], dtypes)
                assert_array_equal(labels_out.data()[: labels.size], labels)
                assert_array_equal(layer_out.data()[: layer.size], layer)

    def test_the_llrs_equal_those_of_the_numpy_method(self):
        c, (y, *h) = hqam.Constellation(16, alpha=2), random_samples(3, 400)
        block = hqam.nary_detector(c, phases=8, snr_db=9, method="exact")
        assert_outputs(block, [y, *h], hqam.NaryAlamouti(8).llr(c, y, h, snr_db=9), chunk=50)


if __name__ == "__main__":
    gr_unittest.run(qa_nary_alamouti)
