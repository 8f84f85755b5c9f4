#!/usr/bin/env python3
"""The fading channel puts out the received samples y, and the gains h that it applied."""

import inspect
import itertools
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_allclose

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import STREAMS, assert_outputs, random_samples, run_block


class qa_fading_channel(gr_unittest.TestCase):
    def test_a_carrier_fades_and_gets_noise(self):
        count = 20_000
        channel = hqam.fading_channel(snr_db=10, m=1, seed=1)
        received, gains = blocks.vector_sink_c(), blocks.vector_sink_c()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_c([1] * count), channel)
        tb.connect((channel, 0), received)
        tb.connect((channel, 1), gains)
        tb.run()

        # Both powers are exponential, so each mean has a relative deviation of 1 / sqrt(count).
        y, h = np.array(received.data()), np.array(gains.data())
        assert_allclose(np.mean(abs(h) ** 2), 1, rtol=4 / np.sqrt(count))
        assert_allclose(np.mean(abs(y - h) ** 2), 0.1, rtol=4 / np.sqrt(count))

    def test_the_block_equals_the_numpy_channel(self):
        for tx, rx, (length, chunk) in itertools.product((1, 2), (1, 16), STREAMS):
            with self.subTest(tx=tx, rx=rx, length=length, chunk=chunk):
                settings = {"snr_db": 7, "m": 0.8, "seed": 3, "tx": tx, "rx": rx}
                x = random_samples(tx, length)
                y, h = hqam.Channel(**settings).send(x)
                assert_outputs(
                    hqam.fading_channel(**settings), x, [*y, *itertools.chain(*h)], chunk
                )
                assert_outputs(hqam.fading_channel(**settings), x, y, chunk)

    def test_the_block_takes_the_arguments_of_the_numpy_channel(self):
        block, channel = inspect.signature(hqam.fading_channel), inspect.signature(hqam.Channel)
        self.assertEqual(list(block.parameters.values()), list(channel.parameters.values()))

    def test_the_delay_line_is_kept_between_calls(self):
        settings = {"delays": [0, 1, 40], "doppler": 0.01, "tx": 2}
        x = random_samples(2, 9001)
        y, _ = hqam.Channel(**settings).send(x)
        for chunk in (None, 3):
            with self.subTest(chunk=chunk):
                assert_outputs(hqam.fading_channel(**settings), x, y, chunk)

    def test_set_snr_db_takes_effect(self):
        channel, x = hqam.fading_channel(snr_db=0, fading="none"), random_samples(16)
        channel.set_snr_db(200)
        [y] = run_block(channel, [x], [np.complex64])
        assert_allclose(y, x, atol=1e-6)

    def test_an_snr_that_is_not_a_number_is_refused(self):
        with self.assertRaisesRegex(ValueError, "snr_db must be"):
            hqam.fading_channel().set_snr_db(np.nan)


if __name__ == "__main__":
    gr_unittest.run(qa_fading_channel)
