#!/usr/bin/env python3
"""The mappers turn bits into symbols, and the layer splitter turns labels back into bits."""

import itertools
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import assert_outputs, run_chain, tags_of


class qa_mapper(gr_unittest.TestCase):
    def test_two_layers_become_one_stream_of_symbols(self):
        # Two base bits choose the quadrant, and two refinement bits the point inside it.
        base = blocks.vector_source_b([0b00_00_01_11])
        refinement = blocks.vector_source_b([0b00_11_00_10])
        mapper = hqam.mapper(hqam.Constellation(16, alpha=2))
        symbols = blocks.vector_sink_c()

        tb = gr.top_block()
        tb.connect(base, (mapper, 0))
        tb.connect(refinement, (mapper, 1))
        tb.connect(mapper, symbols)
        tb.run()

        expected = np.array([4 + 4j, 2 + 2j, 4 - 4j, -2 - 4j]) / np.sqrt(20)
        self.assertComplexTuplesAlmostEqual(symbols.data(), expected, places=6)

    def test_the_blocks_equal_the_numpy_functions(self):
        shapes = [(16, 2), (64, 2), (64, 4), (32, 2), (1024, 2), (4, 1)]
        layer_lengths = [(0, 0), (1, 0), (0, 7), (5, 20), (13, 3), (9001, 2), (11, 9001)]
        cases = itertools.product(shapes, (True, False), layer_lengths)
        for ((order, base_bits), packed, lengths), chunk in zip(
            cases, itertools.cycle([None, 1, 37])
        ):
            with self.subTest(order=order, base_bits=base_bits, packed=packed, lengths=lengths):
                c = hqam.Constellation(order, angle=10, base_bits=base_bits)
                layers = [hqam.random_bytes(n, seed=n) & (255 if packed else 1) for n in lengths]
                labels = hqam.merge_layers(c, *layers, packed)
                assert_outputs(hqam.mapper(c, packed), layers, [c.points[labels]], chunk)
                assert_outputs(hqam.label_mapper(c), [labels], [c.points[labels]], chunk)
                split = hqam.split_layers(c, labels, packed)
                assert_outputs(hqam.layer_splitter(c, packed), [labels], split, chunk)

    def test_a_tag_moves_to_the_symbol_that_its_byte_starts_in(self):
        layers = [np.zeros(9001, np.uint8), np.zeros(27_003, np.uint8)]
        tags = {0: [(7, "base"), (9000, "last")], 1: [(1, "inside"), (3000, "refinement")]}
        expected = [(1, "inside"), (28, "base"), (4000, "refinement"), (36_000, "last")]
        for chunk in (None, 24):
            with self.subTest(chunk=chunk):
                mapper = hqam.mapper(hqam.Constellation(256))
                [end] = run_chain([(mapper, 2)], layers, [np.complex64], chunk, tags)
                self.assertEqual(tags_of(end), expected)

    def test_an_alpha_tag_switches_mapper_and_detector_on_the_same_symbol(self):
        c = hqam.Constellation(16, alpha=1, angle=10)
        labels = hqam.random_bytes(20_000, seed=1) & 15
        tags = {
            0: [(3, "hqam_alpha", 5.0), (12_345, "hqam_alpha", 0.3), (13_000, "hqam_alpha", "no")]
        }
        [sent] = run_chain([(hqam.label_mapper(c), 1)], [labels], [np.complex64], tags=tags)
        parts = zip((1, 5, 0.3), np.split(labels, [3, 12_345]), strict=True)
        expected = [hqam.Constellation(16, alpha, angle=10).points[part] for alpha, part in parts]
        assert_array_equal(sent.data(), np.concatenate(expected))

        chain = [(hqam.label_mapper(c), 1), (hqam.ml_detector(c), 1)]
        [detected] = run_chain(chain, [labels], [np.uint8], tags=tags)
        assert_array_equal(detected.data(), labels)

    def test_set_constellation_takes_effect(self):
        mapper = hqam.label_mapper(hqam.Constellation(16, alpha=2, angle=21.8))
        other = hqam.Constellation(16, alpha=4, angle=5)
        mapper.set_constellation(other)
        assert_outputs(mapper, [np.arange(16, dtype=np.uint8)], [other.points])

    def test_bad_parameters_name_the_cause(self):
        with self.assertRaisesRegex(ValueError, "constellation must be"):
            hqam.mapper(None)
        with self.assertRaisesRegex(ValueError, "must keep 16"):
            hqam.mapper(hqam.Constellation(16)).set_constellation(hqam.Constellation(64))


if __name__ == "__main__":
    gr_unittest.run(qa_mapper)
