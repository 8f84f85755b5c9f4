#!/usr/bin/env python3
"""Length tags are rescaled, and an "hqam_alpha" tag switches both ends on its own symbol."""

import itertools
import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import run_chain, sink, source


class qa_tags(gr_unittest.TestCase):
    def test_a_stock_tagged_stream_block_takes_the_mappers_packets(self):
        data = np.arange(30, dtype=np.uint8)
        tb, mapper, end = gr.top_block(), hqam.mapper(hqam.Constellation(16)), sink(np.complex64)
        for port in range(2):
            tb.connect(source(data, packets([10, 10, 10])), (mapper, port))
        tb.connect(mapper, blocks.tagged_stream_mux(gr.sizeof_gr_complex, "packet_len"), end)
        tb.run()
        self.assertEqual(lengths_in(end), [(0, 40), (40, 40), (80, 40)])
        self.assertEqual(len(end.data()), 120)

    def test_every_change_of_rate_rescales_a_length(self):
        c, code = hqam.Constellation(64), hqam.Code("5,7", data_bits=10)
        multiplex = hqam.Multiplex([[8, 6], [4, 1]], class_bytes=3)
        frame = hqam.Frame(hqam.Constellation(4), carriers=16, symbols=4)
        cases = [
            (hqam.layer_splitter(c), np.uint8, 16, [np.uint8] * 2, [4, 8]),
            (hqam.llr_demapper(c), np.complex64, 5, [np.float32], [30]),
            (hqam.llr_splitter(c), np.float32, 30, [np.float32] * 2, [10, 20]),
            (hqam.encoder(code), np.uint8, 10, [np.uint8], [24]),
            (hqam.decoder(code), np.float32, 48, [np.uint8], [20]),
            (hqam.multiplex_mapper(multiplex), np.uint8, 12, [np.complex64], [24]),
            (hqam.multiplex_demapper(multiplex), np.complex64, 24, [np.uint8], [12]),
            (hqam.ofdm_mapper(frame), np.uint8, frame.data_bits["base"], [np.complex64], [80]),
        ]
        for block, dtype, length, dtypes, expected in cases:
            with self.subTest(block=block.name()):
                tags = {0: packets([length] * 2, "frame_length")}
                ends = run_chain([(block, 1)], [np.zeros(2 * length, dtype)], dtypes, tags=tags)
                wanted = [[(0, size), (size, size)] for size in expected]
                self.assertEqual([lengths_in(end) for end in ends], wanted)

    def test_packets_that_end_inside_a_symbol_come_back_whole(self):
        sizes = [10, 1, 7, 1500, 11, 4]
        expected = [(offset, size) for offset, _, size in packets(sizes)]
        for base_bits, chunk in itertools.product((3, 5, 6), (None, 24)):
            with self.subTest(base_bits=base_bits, chunk=chunk):
                c = hqam.Constellation(256, base_bits=base_bits)
                chain = [(hqam.mapper(c), 2), (hqam.ml_detector(c), 1), (hqam.layer_splitter(c), 1)]
                layers = [hqam.random_bytes(sum(sizes), seed=1)] * 2
                tags = {0: packets(sizes), 1: packets([20, 33])}
                base, _ = run_chain(chain, layers, [np.uint8] * 2, chunk, tags)
                self.assertEqual(lengths_in(base), expected)

    def test_other_numbers_are_left_alone(self):
        tags = {0: [(1, "packet_num", 7)]}
        [end] = run_chain(
            [(hqam.mapper(hqam.Constellation(4)), 1)],
            [np.zeros(9, np.uint8)],
            [np.complex64],
            tags=tags,
        )
        self.assertEqual(lengths_in(end), [(4, 7)])

    def test_an_alpha_tag_on_any_byte_switches_both_ends_on_its_symbol(self):
        changes = [(1, 4.0), (2, 0.5), (3, 3.0), (101, 1.0), (1003, 6.0)]
        for order, port, depth, chunk in itertools.product((64, 256), (0, 1), (1, 50), (None, 400)):
            with self.subTest(order=order, port=port, depth=depth, chunk=chunk):
                c = hqam.Constellation(order, angle=10)
                widths = list(c.layer_bits.values())
                layers = [hqam.random_bytes(600 * width, seed=width) for width in widths]
                tags = {port: [(byte, "hqam_alpha", alpha) for byte, alpha in changes]}
                transmitter = hqam.transmitter(c, depth=depth)
                [sent] = run_chain([(transmitter, 2)], layers, [np.complex64], chunk, tags)
                starts = [8 * byte // widths[port] for byte, _ in changes]
                parts = np.split(hqam.merge_layers(c, *layers), starts)
                alphas = [1.0, *(alpha for _, alpha in changes)]
                symbols = [
                    hqam.Constellation(order, alpha, 10).points[part]
                    for alpha, part in zip(alphas, parts, strict=True)
                ]
                expected = hqam.Interleaver(depth).interleave(np.concatenate(symbols))
                assert_array_equal(sent.data(), expected)

                chain = [
                    (hqam.transmitter(c, depth=depth), 2),
                    (hqam.fading_channel(snr_db=200), 1),
                    (hqam.receiver(c, depth=depth), 2),
                ]
                ends = run_chain(chain, layers, [np.uint8] * 2, chunk, tags)
                for end, layer in zip(ends, layers, strict=True):
                    assert_array_equal(end.data(), layer)

    def test_an_alpha_tag_on_every_symbol(self):
        # One call to work for each tag, each reading all the tags, would take minutes.
        c, labels = hqam.Constellation(16), hqam.random_bytes(60_000, seed=1) & 15
        tags = {0: [(k, "hqam_alpha", 1.0 + k % 3) for k in range(labels.size)]}
        [sent] = run_chain([(hqam.label_mapper(c), 1)], [labels], [np.complex64], tags=tags)
        points = np.array([hqam.Constellation(16, alpha).points for alpha in (1, 2, 3)])
        assert_array_equal(sent.data(), points[np.arange(labels.size) % 3, labels])


def packets(sizes, key="packet_len"):
    starts = itertools.accumulate(sizes, initial=0)
    return [(start, key, size) for start, size in zip(starts, sizes, strict=False)]


def lengths_in(end):
    return sorted((tag.offset, pmt.to_python(tag.value)) for tag in end.tags())


if __name__ == "__main__":
    gr_unittest.run(qa_tags)
