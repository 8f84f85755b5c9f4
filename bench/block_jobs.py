"""Blocks in flowgraphs. The time is that of all their threads together."""

from collections.abc import Iterator

import numpy as np
from gnuradio import blocks, digital, gr

import gr_hqam as hq
from flowgraphs import block_output, block_work, source_of
from gr_hqam.blocks.ready_made import connect_ports
from symbol_jobs import received
from timing import Job, Work, check


def rotated_ml(order: int) -> Job:
    c, name = hq.Constellation.dvbt2(order), f"ML block, rotated {order}-QAM"
    _, _, z, _ = received(c)
    unscaled = digital.constellation.NO_NORMALIZATION
    points = digital.constellation_calcdist(c.points.tolist(), [], 4, 1, unscaled).base()
    makers = (lambda: hq.blocks.ml_detector(c), lambda: digital.constellation_decoder_cb(points))
    check(np.mean(np.equal(*(block_output(make(), z) for make in makers))) > 0.9999, name)
    peers = {"constellation_decoder_cb": block_work(makers[1], z, (1 << 25) // order)}
    return Job(name, "sym", block_work(makers[0], z, 1 << 24), peers)


def link() -> Job:
    c, symbols = hq.Constellation(16, 2, 21.8), 1 << 24

    def run() -> None:
        graph = gr.top_block()
        transmitter, receiver = hq.blocks.transmitter(c, 2), hq.blocks.receiver(c, 2, 2)
        channel = hq.blocks.fading_channel(tx=2, rx=2)
        connect_ports(graph, transmitter, channel, 2)
        connect_ports(graph, channel, receiver, 6)
        for port in (0, 1):
            source = source_of(hq.random_bytes(9973, port))
            graph.connect(source, blocks.head(1, symbols // 4), (transmitter, port))
            graph.connect((receiver, port), blocks.null_sink(1))
        graph.run()

    return Job("A flowgraph: 16-QAM, SSD, 2x2, ML", "sym", Work(run, symbols), rate_goal=35)


def jobs() -> Iterator[Job]:
    yield from (rotated_ml(order) for order in (16, 64, 256))
    yield link()
