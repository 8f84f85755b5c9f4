#!/usr/bin/env python3
"""A whole link is three blocks: the transmitter, a channel and the receiver."""

import itertools
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, dtv, gr, gr_unittest, hqam
from numpy.testing import assert_allclose, assert_array_equal

from gr_hqam.blocks.ready_made import connect_ports

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import oracles
from support.flowgraphs import (
    assert_outputs,
    run_block,
    run_chain,
    source,
    tags_of,
    wait_until,
)

ROTATED = hqam.Constellation(16, alpha=2, angle=21.8)
DTV_MODULATIONS = {4: dtv.MOD_QPSK, 16: dtv.MOD_16QAM, 64: dtv.MOD_64QAM, 256: dtv.MOD_256QAM}
DTV_HIERARCHIES = {1: dtv.NH, 2: dtv.ALPHA2, 4: dtv.ALPHA4}


class qa_transmitter_receiver(gr_unittest.TestCase):
    def test_two_messages_cross_a_fading_channel(self):
        constellation = hqam.Constellation(16, alpha=2, angle=21.8)
        transmitter = hqam.transmitter(constellation)
        channel = hqam.fading_channel(snr_db=40, seed=1)
        receiver = hqam.receiver(constellation, snr_db=40)
        base, refinement = blocks.vector_sink_b(), blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_b(list(b"must arrive!")), (transmitter, 0))
        tb.connect(blocks.vector_source_b(list(b"nice to have")), (transmitter, 1))
        tb.connect(transmitter, channel)
        tb.connect((channel, 0), (receiver, 0))  # The received samples.
        tb.connect((channel, 1), (receiver, 1))  # The channel's gains.
        tb.connect((receiver, 0), base)
        tb.connect((receiver, 1), refinement)
        tb.run()

        self.assertEqual(bytes(base.data()), b"must arrive!")
        self.assertEqual(bytes(refinement.data()), b"nice to have")

    def test_no_tail_is_lost(self):
        layer_lengths = itertools.cycle(
            [(0, 0), (1, 0), (0, 7), (30, 13), (5003, 2), (9, 5003), (5003, 5003)]
        )
        cases = itertools.product((16, 32, 64, 1024), (1, 2), (0, 3, 500), range(2))
        for (order, tx, depth, _), lengths in zip(cases, layer_lengths, strict=False):
            with self.subTest(order=order, tx=tx, depth=depth, lengths=lengths):
                layers = [hqam.random_bytes(n, seed=9, stream=k) for k, n in enumerate(lengths)]
                c = hqam.Constellation(order, alpha=2, angle=10)
                ends = run_chain(link(c, tx=tx, rx=2, depth=depth), layers, [np.uint8] * 2)
                for end, layer in zip(ends, layers, strict=True):
                    assert_array_equal(end.data()[: layer.size], layer)

    def test_the_ber_equals_the_closed_form(self):
        layers = [hqam.random_bytes(250_000, seed=1, stream=stream) for stream in (0, 1)]
        for tx, rx, m, snr_db in [(1, 1, 1, 12), (1, 3, 0.6, 7), (2, 2, 2, 7)]:
            with self.subTest(tx=tx, rx=rx, m=m):
                chain = link(hqam.Constellation(16, alpha=2), tx=tx, rx=rx, snr_db=snr_db, m=m)
                ends = run_chain(chain, layers, [np.uint8] * 2)
                expected = oracles.qam16_ber_faded(2, snr_db, m=m, tx=tx, rx=rx)
                too_noisy = oracles.qam16_ber_faded(2, snr_db - 0.5, m=m, tx=tx, rx=rx)
                for end, layer, ber, wrong_ber in zip(
                    ends, layers, expected, too_noisy, strict=True
                ):
                    count = hqam.count_errors(layer, np.array(end.data(), np.uint8))
                    bound = 4 * count.squares**0.5
                    self.assertLess(abs(count.errors - 8 * layer.size * ber), bound)
                    self.assertGreater(abs(count.errors - 8 * layer.size * wrong_ber), bound)

    def test_a_tag_comes_out_once_on_each_layer(self):
        c, offsets = hqam.Constellation(64, alpha=2, angle=9), [0, 1, 4097, 20_000]
        layers = [np.zeros(20_001, np.uint8), np.zeros(40_002, np.uint8)]
        tags = {0: [(offset, "mark") for offset in offsets]}
        outputs = [("ml", np.uint8, 1), ("maxlog", np.float32, 8)]
        for (detector, dtype, items_per_byte), chunk in itertools.product(outputs, (None, 24)):
            with self.subTest(detector=detector, chunk=chunk):
                chain = link(c, tx=2, rx=3, detector=detector)
                base, refinement = run_chain(chain, layers, [dtype] * 2, chunk, tags)
                moved = [items_per_byte * offset for offset in offsets]
                self.assertEqual(tags_of(base), [(offset, "mark") for offset in moved])
                self.assertEqual(tags_of(refinement), [(2 * offset, "mark") for offset in moved])

    def test_snr_alpha_and_angle_change_while_it_runs(self):
        (transmitter, _), (channel, _), (receiver, _) = link(ROTATED, tx=2, rx=2, snr_db=0)
        data, counter = source(hqam.random_bytes(9973, seed=1), repeat=True), hqam.ber_counter()
        tb = gr.top_block()
        tb.connect(data, transmitter)
        tb.connect(source(hqam.random_bytes(9967, seed=2), repeat=True), (transmitter, 1))
        connect_ports(tb, transmitter, channel, 2)
        connect_ports(tb, channel, receiver, 6)
        tb.connect(data, counter)
        tb.connect(receiver, (counter, 1))
        tb.connect((receiver, 1), blocks.null_sink(1))

        def measure_ber():
            for _ in range(2):  # The first round flushes what was already under way.
                counter.reset()
                wait_until(lambda: counter.bits() >= 2_000_000)
            return counter.ber()

        tb.start()
        try:
            self.assertGreater(measure_ber(), 0.05)
            for step in range(300):
                for block in (transmitter, receiver):
                    block.set_constellation(hqam.Constellation(16, 1 + step / 100, step % 45))
                for block in (channel, receiver):
                    block.set_snr_db(step / 3)
            self.assertEqual(measure_ber(), 0)
            receiver.set_constellation(hqam.Constellation(16, alpha=4, angle=120))
            self.assertGreater(measure_ber(), 0.3)
        finally:
            tb.stop()
            tb.wait()

    def test_the_cells_equal_those_of_the_dvbt_mapper_in_gr_dtv(self):
        rng, carriers = np.random.default_rng(20130707), 1512
        for order, alpha in [(4, 1), *itertools.product((16, 64), (1, 2, 4))]:
            with self.subTest(order=order, alpha=alpha):
                labels = rng.integers(order, size=2 * carriers, dtype=np.uint8)
                modulation, hierarchy = DTV_MODULATIONS[order], DTV_HIERARCHIES[alpha]
                chain = [
                    (blocks.stream_to_vector(gr.sizeof_char, carriers), 1),
                    (dtv.dvbt_map(carriers, modulation, hierarchy, dtv.T2k, 1), 1),
                    (blocks.vector_to_stream(gr.sizeof_gr_complex, carriers), 1),
                ]
                [end] = run_chain(chain, [labels], [np.complex64])
                cells = np.array(end.data(), np.complex64)
                assert_both_ways(hqam.Constellation.dvbt(order, alpha), labels, cells)

    def test_the_cells_equal_those_of_the_dvbt2_modulator_in_gr_dtv(self):
        rng = np.random.default_rng(20130707)
        for order, modulation in DTV_MODULATIONS.items():
            with self.subTest(order=order):
                c = hqam.Constellation.dvbt2(order)
                depth = 16200 // c.bits
                labels = rng.integers(order, size=2 * depth, dtype=np.uint8)
                stock = dtv.dvbt2_modulator_bc(dtv.FECFRAME_SHORT, modulation, dtv.ROTATION_ON)
                [cells] = run_block(stock, [labels], [np.complex64])
                assert_both_ways(c, labels, cells, interleaver="cyclic", depth=depth)

    def test_bad_parameters_name_the_cause(self):
        with self.assertRaisesRegex(ValueError, "tx must be"):
            hqam.transmitter(ROTATED, tx=3)
        with self.assertRaisesRegex(ValueError, "detector must be"):
            hqam.receiver(ROTATED, detector="zf")


def link(c, tx=1, rx=1, snr_db=200, m=1.0, depth=0, detector="ml"):
    """The three blocks, each with its number of inputs, as `run_chain` takes them."""
    receiver = hqam.receiver(c, tx=tx, rx=rx, snr_db=snr_db, depth=depth, detector=detector)
    return [
        (hqam.transmitter(c, tx=tx, depth=depth), 2),
        (hqam.fading_channel(snr_db, m=m, seed=1, tx=tx, rx=rx), tx),
        (receiver, rx + rx * tx),
    ]


def assert_both_ways(c, labels, cells, **interleaving):
    """The transmitter makes these cells from the labels' bits, and the receiver gets them back."""
    layers = hqam.split_layers(c, labels, packed=False)[: len(c.layer_bits)]
    [sent] = run_block(hqam.transmitter(c, packed=False, **interleaving), layers, [np.complex64])
    assert_allclose(sent, cells, atol=5e-7)
    receiver = hqam.receiver(c, packed=False, **interleaving)
    assert_outputs(receiver, [cells, np.ones_like(cells)], layers)


if __name__ == "__main__":
    gr_unittest.run(qa_transmitter_receiver)
