#!/usr/bin/env python3
"""The DVB-T blocks give what the NumPy functions give, and end when their inputs do."""

import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

from gr_hqam.waveforms import dvbt

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import dvbt as air
from support import gr_dtv
from support.flowgraphs import wait_until

LAYERED = dvbt.Mode("2k", 16, 2, "1/2", "3/4", "1/32")


def source_of(packets):
    return blocks.vector_source_b(packets.ravel().tolist())


def packets_in(sink):
    return np.array(sink.data(), np.uint8).reshape(-1, 188)


class qa_dvbt(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(21)
        self.graph = gr.top_block()

    def test_the_transmitter_gives_the_samples_of_the_function(self):
        for counts in ((300, 7), (1, 450)):
            graph, sent = gr.top_block(), [air.packets(self.rng, count) for count in counts]
            transmitter = hqam.dvbt_transmitter(LAYERED, 0.5, 77, mask_filter=True)
            for port, packets in enumerate(sent):
                graph.connect(source_of(packets), (transmitter, port))
            graph.connect(transmitter, samples := blocks.vector_sink_c())
            graph.run()
            expected = dvbt.modulate(LAYERED, *sent, level=0.5, cell_id=77, mask_filter=True)
            assert_array_equal(np.array(samples.data(), np.complex64), expected)

    def test_both_streams_come_through_with_their_statistics(self):
        sent = [air.packets(self.rng, count) for count in (200, 500)]
        transmitter = hqam.dvbt_transmitter(LAYERED, level=1)
        receiver = hqam.dvbt_receiver(drop_nulls=True, bandwidth=7e6)
        sinks = [blocks.vector_sink_b() for _ in sent]
        for port, packets in enumerate(sent):
            self.graph.connect(source_of(packets), (transmitter, port))
            self.graph.connect((receiver, port), sinks[port])
        self.graph.connect(transmitter, blocks.rotator_cc(2 * np.pi * 1e-3), receiver)
        logs = {port: blocks.message_debug() for port in ("statistics", "symbols")}
        for port, log in logs.items():
            self.graph.msg_connect(receiver, port, log, "store")
        self.graph.run()
        for packets, sink in zip(sent, sinks, strict=True):
            assert_array_equal(packets_in(sink), packets)
        message = pmt.to_python(logs["statistics"].get_message(3))
        self.assertEqual((message["mode"], receiver.mode_text()), (str(LAYERED),) * 2)
        self.assertAlmostEqual(message["frequency_offset_hz"], 8000, delta=1)
        self.assertEqual(receiver.statistic("frames"), transmitter.frames_sent())
        points = np.array(pmt.c32vector_elements(pmt.cdr(logs["symbols"].get_message(3))))
        self.assertLess(np.abs(points[:, None] - LAYERED.constellation.points).min(1).max(), 0.05)

    def test_the_receiver_takes_gr_dtv_with_only_the_base_connected(self):
        mode, sent = dvbt.Mode("2k", 16, code_rate="1/2"), air.packets(self.rng, 600)
        x = air.noisy(self.rng, gr_dtv.transmit(mode, sent), 20)
        x[300_000:305_000] = 0
        receiver, sink = hqam.dvbt_receiver(drop_bad=True), blocks.vector_sink_b()
        self.graph.connect(blocks.vector_source_c(x.tolist()), receiver, sink)
        self.graph.run()
        assert_array_equal(packets_in(sink), dvbt.demodulate(x, drop_bad=True).base)
        self.assertLess(air.missing(sent, packets_in(sink)).searchsorted(500), 40)
        self.assertGreater(receiver.statistic("base_bad"), 0)

    def test_a_live_transmitter_does_not_wait_for_a_silent_input(self):
        sent = air.packets(self.rng, 50)
        transmitter = hqam.dvbt_transmitter(LAYERED, live=True)
        receiver, sink = hqam.dvbt_receiver(drop_nulls=True), blocks.vector_sink_b()
        silent = blocks.keep_one_in_n(1, 1 << 30)
        self.graph.connect(blocks.null_source(1), blocks.throttle(1, 1e5), silent, (transmitter, 1))
        self.graph.connect(source_of(sent), transmitter, receiver, sink)
        self.graph.start()
        try:
            wait_until(lambda: len(sink.data()) == sent.size, seconds=60)
        finally:
            self.graph.stop()
            self.graph.wait()
        assert_array_equal(packets_in(sink), sent)

    def test_what_is_no_transport_stream_is_refused(self):
        source = blocks.vector_source_b(list(b"plain text " * 100))
        self.graph.connect(source, hqam.dvbt_transmitter(dvbt.Mode("2k")), blocks.null_sink(8))
        with self.assertRaisesRegex(Exception, "the base input is not an MPEG transport stream"):
            self.graph.run()


if __name__ == "__main__":
    gr_unittest.run(qa_dvbt)
