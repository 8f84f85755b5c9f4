#!/usr/bin/env python3
"""A station reaches two users, with or without the help of a relay."""

import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, gr_unittest, hqam
from numpy.testing import assert_array_equal

from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.core.randomness import random_bits
from gr_hqam.simulation.relay import RelayTrial

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.flowgraphs import sink, source

NETWORKS = [
    hqam.Network("direct", "mo", "G4"),
    hqam.Network("user", "mpo", (1, 0.3, 1, 0.8, 1)),
    hqam.Network("df", "mo", "G2"),
    hqam.Network("df", "mpo", "G4", combiner="published", rule="published"),
    hqam.Network("af", "mpo", "G3"),
    hqam.Network("af", "uniform", "G1", combiner="published"),
    hqam.Network("df", code="turbo"),
    hqam.Network("af", code="turbo"),
]


class qa_relay(gr_unittest.TestCase):
    def test_the_far_user_combines_the_station_and_the_relay(self):
        network, seed = hqam.Network(scheme="df", geometry="G2"), 1
        bits = [hqam.random_bytes(3 * network.data_bits, seed, stream=user) & 1 for user in (1, 2)]
        gains = hqam.relay_reports(network, seed)
        controller, station = hqam.relay_controller(network, snr_db=40), blocks.multiply_cc()
        to_user, to_relay, relay_to_user = (
            hqam.relay_hop(network, link, seed) for link in ("su1", "sr", "ru1")
        )
        relay, combiner = hqam.df_relay(network), hqam.relay_combiner(network)
        received = blocks.vector_sink_b()

        tb = gr.top_block()
        tb.connect(blocks.vector_source_b(bits[0].tolist()), (controller, 0))
        tb.connect(blocks.vector_source_b(bits[1].tolist()), (controller, 1))
        tb.connect(gains, (controller, 2))
        tb.connect((controller, 0), hqam.label_mapper(hqam.Constellation(16)), (station, 0))
        tb.connect((controller, 1), (station, 1))
        tb.connect(station, to_user)
        tb.connect(station, to_relay)
        tb.connect(relay, relay_to_user)
        for port in range(2):  # A hop puts out z and w.
            tb.connect((to_relay, port), (relay, port))
            tb.connect((to_user, port), (combiner, port))
            tb.connect((relay_to_user, port), (combiner, 2 + port))
        tb.connect(combiner, hqam.relay_decoder(network, user=1), received)
        tb.run()

        assert_array_equal(received.data(), bits[0])

    def test_the_flowgraph_equals_the_simulator(self):
        count, snr_db, seed = 70, 9, 4
        for network in NETWORKS:
            with self.subTest(network=repr(network)):
                sent = {
                    layer: random_bits(count, network.data_bits, seed=1, stream=stream)
                    for stream, layer in enumerate(("base", "refinement"))
                }
                simulated = RelayTrial(network, snr_db, seed).receive(sent, 0)
                ends = run_network(network, sent, snr_db, seed)
                for end, (layer, expected) in zip(ends, simulated.items(), strict=True):
                    # The gains cross the flowgraph in single precision, which can move a choice.
                    errors = np.sum(expected != sent[layer])
                    self.assertLess(np.sum(end.data() != expected.ravel()), 0.03 * errors)


def run_network(network, sent, snr_db, seed):
    """Runs the flowgraph of any scheme, and returns the two users' sinks."""
    tb, controller, station = (
        gr.top_block(),
        hqam.relay_controller(network, snr_db),
        blocks.multiply_cc(),
    )
    feeds = [*(source(bits.ravel()) for bits in sent.values()), hqam.relay_reports(network, seed)]
    for port, feed in enumerate(feeds):
        tb.connect(feed, (controller, port))
    tb.connect(controller, hqam.label_mapper(hqam.Constellation(16)), station)
    tb.connect((controller, 1), (station, 1))

    def hop(sender, link):
        tb.connect(sender, block := hqam.relay_hop(network, link, seed))
        return block

    direct, ends = [hop(station, "su1"), hop(station, "su2")], [sink(np.uint8), sink(np.uint8)]
    if network.scheme != "direct":
        relay = (hqam.af_relay if network.scheme == "af" else hqam.df_relay)(network)
        connect_ports(tb, direct[1] if network.scheme == "user" else hop(station, "sr"), relay, 2)
    for user in (1, 2):
        combiner = hqam.relay_combiner(network)
        connect_ports(tb, direct[user - 1], combiner, 2)
        if network.hears_relay(user):
            relayed = hop(relay, f"ru{user}")
            tb.connect((relayed, 0), (combiner, 2))
            tb.connect((relayed, 1), (combiner, 3))
        tb.connect(combiner, hqam.relay_decoder(network, user), ends[user - 1])
    tb.run()
    return ends


if __name__ == "__main__":
    gr_unittest.run(qa_relay)
