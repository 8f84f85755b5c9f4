#!/usr/bin/env python3
"""The modem's two blocks carry messages, as PDUs, over a stream of samples."""

import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, hqam

from gr_hqam import modem

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import wait_until


class qa_modem(gr_unittest.TestCase):
    def test_pdus_cross_a_channel_with_a_frequency_offset(self):
        rng, sample_rate, radians_per_sample = np.random.default_rng(20130707), 2e6, 0.1
        messages = {
            "base": [rng.bytes(size) for size in (1, 1339, 4000)],
            "refinement": [rng.bytes(50)],
        }
        transmitter = hqam.modem_transmitter()
        receiver = hqam.modem_receiver(sample_rate=sample_rate)
        stores = {port: blocks.message_debug() for port in (*messages, "statistics", "symbols")}

        tb = gr.top_block()
        tb.connect(transmitter, blocks.rotator_cc(radians_per_sample), receiver)
        for port, store in stores.items():
            tb.msg_connect(receiver, port, store, "store")
        tb.start()
        try:
            transmitter._post(pmt.intern("base"), pmt.intern("not a PDU, so it is dropped"))
            for layer, queue in messages.items():
                for message in queue:
                    transmitter._post(pmt.intern(layer), make_pdu(message))
            wait_until(lambda: all(stores[k].num_messages() >= len(messages[k]) for k in messages))
        finally:
            tb.stop()
            tb.wait()

        for layer, queue in messages.items():
            pdus = [stores[layer].get_message(index) for index in range(len(queue))]
            self.assertEqual([bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus], queue)
        self.assertEqual(receiver.statistic("base_lost"), 0)
        self.assertIn(receiver.statistic("base_good"), (4, 5))  # The first two may share one.

        statistics = pmt.to_python(stores["statistics"].get_message(0))
        offset_hz = radians_per_sample / (2 * np.pi) * sample_rate
        self.assertAlmostEqual(statistics["frequency_offset_hz"], offset_hz, delta=5)

        symbols = np.array(pmt.c32vector_elements(pmt.cdr(stores["symbols"].get_message(0))))
        distances = abs(symbols[:, None] - hqam.Mode().frame.constellation.points).min(axis=1)
        self.assertLess(np.median(distances), 0.02)

    def test_the_last_frame_of_a_stream_that_is_not_padded_arrives(self):
        for waveform, extra in ((2, 0), (2, 1), (2, 3), (1, 0), (1, 2)):
            outbox = modem.Outbox([b"one", b"two"])
            [samples] = modem.Modulator(hqam.Mode(waveform=waveform), {"base": outbox}).next_frames(
                2
            )
            tb, receiver, store = gr.top_block(), hqam.modem_receiver(), blocks.message_debug()
            tb.connect(blocks.vector_source_c(np.pad(samples, (0, extra))), receiver)
            tb.msg_connect(receiver, "base", store, "store")
            tb.run()
            self.assertEqual((store.num_messages(), receiver.statistic("frames")), (2, 2))


def make_pdu(message):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(message), list(message)))


if __name__ == "__main__":
    gr_unittest.run(qa_modem)
