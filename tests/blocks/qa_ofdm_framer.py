#!/usr/bin/env python3
"""The framer and the deframer."""

import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

from gr_hqam.waveforms import Deframer, Framer, pattern

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import motion
from support.flowgraphs import assert_outputs, run_chain, sink, source
from support.stream_link import ITEMS, SAMPLES, joined


class qa_ofdm_framer(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(2)

    def test_the_framer_sends_what_the_array_framer_does(self):
        for tx, count, chunk in [(1, 0, None), (1, 1, 37), (2, 1920, None), (2, 5001, 500)]:
            with self.subTest(tx=tx, count=count):
                items = motion.gaussian(self.rng, tx, count)
                expected = Framer(tx, symbols=10).feed(items, last=True)
                assert_outputs(hqam.ofdm_framer(tx, symbols=10), items, expected, chunk)

    def statuses(self, deframer, samples):
        graph, messages = gr.top_block(), blocks.message_debug()
        outputs = [sink(np.complex64) for _ in range(2)]
        graph.connect(source(samples), deframer, outputs[0])
        graph.connect((deframer, 1), outputs[1])
        graph.msg_connect(deframer, "status", messages, "store")
        graph.run()
        stored = [pmt.to_python(messages.get_message(n)) for n in range(messages.num_messages())]
        return stored, outputs

    def test_the_deframer_gives_what_the_array_deframer_does(self):
        for tx, rx, chunk in [(1, 1, None), (2, 1, 333), (2, 3, None)]:
            with self.subTest(tx=tx, rx=rx):
                sent = Framer(tx, symbols=20).feed(motion.gaussian(self.rng, tx, 4 * 3840))
                sent.reshape(tx, 4, -1)[:, 2] = 0
                heard = motion.noisy(self.rng, motion.faded(self.rng, sent, 1e-4, rx=rx)[0], 20)
                y, h = joined(Deframer(tx, rx).feed(heard, last=True))
                self.assertEqual(y.shape, (rx, 4 * 3840))
                assert_outputs(hqam.ofdm_deframer(tx, rx), heard, [*y, *np.vstack(h)], chunk)

    def test_a_late_start_and_a_restart_are_tagged_and_reported(self):
        sent = Framer().feed(motion.gaussian(self.rng, 7 * ITEMS))
        heard = motion.shifted(np.hstack([sent[:, 4 * SAMPLES :], sent[:, :SAMPLES]]), 0.01)
        deframer = hqam.ofdm_deframer(align=10_000, sample_rate=2e6)
        stored, outputs = self.statuses(deframer, motion.noisy(self.rng, heard, 20)[0])
        for output in outputs:
            tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in output.tags()]
            self.assertEqual(tags, [(0, "item", 50_000), (40_000, "item", 0)])
        self.assertEqual(stored[0].keys(), deframer.status()._asdict().keys())
        self.assertAlmostEqual(stored[0]["snr_db"], 20, delta=0.5)
        self.assertAlmostEqual(stored[0]["frequency_offset"], 20_000, delta=5)
        self.assertEqual(deframer.statistic("frames_found"), 4)

    def test_a_wrong_tx_is_named(self):
        sent = Framer(2).feed(motion.gaussian(self.rng, 2, 2 * ITEMS)).sum(axis=0)
        stored, outputs = self.statuses(hqam.ofdm_deframer(), sent)
        self.assertIn("sent with tx = 2", stored[0]["problem"])
        self.assertEqual(len(outputs[0].data()), 0)

    def test_the_pair_takes_the_place_of_the_fading_channel(self):
        points = hqam.Constellation(16, alpha=2, angle=20)
        layers = [pattern(5000, layer) for layer in ("base", "refinement")]
        chain = [
            (hqam.transmitter(points, tx=2, depth=2048), 2),
            (hqam.ofdm_framer(tx=2), 2),
            (blocks.add_cc(), 2),
            (hqam.ofdm_deframer(tx=2), 1),
            (hqam.receiver(points, tx=2, snr_db=0, depth=2048), 3),
        ]
        for output, layer in zip(run_chain(chain, layers, [np.uint8] * 2), layers, strict=True):
            assert_array_equal(output.data()[:5000], layer)


if __name__ == "__main__":
    gr_unittest.run(qa_ofdm_framer)
