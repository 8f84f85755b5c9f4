#!/usr/bin/env python3
"""Messages set alpha, the angle and the SNR, and the BER counter publishes its counts."""

import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_allclose

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import captured_log, random_samples, run_block, source, wait_until


class qa_commands(gr_unittest.TestCase):
    def test_alpha_and_angle_as_pairs_or_as_a_dictionary(self):
        gaps, star = ([3, 1], [2, 1.5]), [1, 1j, -2, -3j]
        cases = [
            (
                hqam.Constellation(16),
                [("alpha", 3), ("angle", 20.5)],
                hqam.Constellation(16, 3, 20.5),
            ),
            (hqam.Constellation(64, 2), [{"angle": 9, "snr_db": 3}], hqam.Constellation(64, 2, 9)),
            (hqam.Constellation(32), [{"alpha": 2, "angle": 9}], hqam.Constellation(32, 2, 9)),
            (
                hqam.Constellation.from_gaps(*gaps),
                [("angle", 7)],
                hqam.Constellation.from_gaps(*gaps, 7),
            ),
            (
                hqam.Constellation.from_points(star, 40),
                [("angle", 7)],
                hqam.Constellation.from_points(star, 7),
            ),
        ]
        for before, messages, after in cases:
            with self.subTest(messages=messages):
                labels = np.arange(before.order, dtype=np.uint8)
                [x] = run_block(
                    commanded(hqam.label_mapper(before), *messages), [labels], [np.complex64]
                )
                assert_allclose(x, after.points, atol=1e-6)

    def test_every_block_with_an_snr_takes_it(self):
        c, multiplex = hqam.Constellation(16), hqam.Multiplex([[8, 6], [4, 1]], class_bytes=1)
        cases = [
            (hqam.fading_channel, 1, [np.complex64]),
            (lambda snr_db: hqam.mrc_combiner(1, snr_db), 2, [np.complex64] * 2),
            (lambda snr_db: hqam.alamouti_combiner(1, snr_db), 3, [np.complex64] * 2),
            (lambda snr_db: hqam.llr_demapper(c, snr_db=snr_db), 1, [np.float32]),
            (
                lambda snr_db: hqam.nary_detector(c, 4, None, 1, snr_db, "exact"),
                3,
                [np.float32] * 2,
            ),
            (lambda snr_db: hqam.multiplex_demapper(multiplex, "exact", snr_db), 1, [np.float32]),
        ]
        for make, inputs, dtypes in cases:
            block, streams = commanded(make(20), ("snr_db", 3)), random_samples(inputs, 16)
            with self.subTest(block=block.name()):
                expected = run_block(make(3), streams, dtypes)[-1]
                assert_allclose(run_block(block, streams, dtypes)[-1], expected)

    def test_one_message_reaches_every_part_of_a_running_link(self):
        c = hqam.Constellation(4)
        link = hqam.transmitter(c), hqam.fading_channel(snr_db=0), hqam.receiver(c)
        tb, data, counter = (
            gr.top_block(),
            source(hqam.random_bytes(999, 1), repeat=True),
            hqam.ber_counter(),
        )
        tb.connect(data, *link, (counter, 1))
        tb.connect((link[1], 1), (link[2], 1))
        tb.connect(data, counter)
        strobe = blocks.message_strobe(pmt.to_pmt({"angle": 30, "snr_db": 200}), 20)
        for block in (*link, counter):
            tb.msg_connect(strobe, "strobe", block, "command")
        tb.start()
        try:
            wait_until(lambda: {end.current_constellation().angle for end in link[::2]} == {30})
            wait_until(lambda: counter.bits() > 10_000 and counter.errors() == 0, seconds=30)
        finally:
            tb.stop()
            tb.wait()

    def test_a_bad_command_is_named_and_changes_nothing(self):
        c = hqam.Constellation(16, alpha=2)
        messages = ("alpha", -1), ("alfa", 2), ("angle", "steep"), 5
        with captured_log() as log:
            block = commanded(hqam.label_mapper(c), *messages)
            [x] = run_block(block, [np.arange(16, dtype=np.uint8)], [np.complex64])
        assert_allclose(x, c.points)
        for cause in ("alpha must be positive", "got alfa", "got steep", "must be a pair"):
            self.assertIn(cause, log.text)

    def test_the_counters_last_message_has_its_totals(self):
        received = np.repeat(np.uint8([1, 0, 3]), 100_001)
        tb, messages = gr.top_block(), blocks.message_debug()
        counter = hqam.ber_counter(layer="refinement", group_bits=8 * 100_001)
        tb.connect(source(0 * received), counter)
        tb.connect(source(received), (counter, 1))
        tb.msg_connect(counter, "counts", messages, "store")
        tb.run()
        last = pmt.to_python(messages.get_message(messages.num_messages() - 1))
        totals = {"errors": 300_003, "bits": 8 * 300_003, "ber": 1 / 8}
        self.assertEqual(
            last, {"layer": "refinement", **totals, "groups": 3, "squares": 5 * 100_001**2}
        )


def commanded(block, *messages):
    """The block, with these messages waiting for it when it starts."""
    for message in messages:
        is_pair = isinstance(message, tuple)
        value = pmt.cons(*map(pmt.to_pmt, message)) if is_pair else pmt.to_pmt(message)
        block._post(pmt.intern("command"), value)
    return block


if __name__ == "__main__":
    gr_unittest.run(qa_commands)
