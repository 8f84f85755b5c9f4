"""Whole flowgraphs, commands and searches."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, gr

import gr_hqam as hq
from gr_hqam import design, modem, relay, simulation, theory
from gr_hqam.blocks.ready_made import connect_ports
from timing import Job, block_output, block_rate, check, rate_of, source_of


def flowgraph() -> Job:
    c, symbols = hq.Constellation(16, 2, 21.8), 1 << 24

    def run() -> None:
        graph = gr.top_block()
        chain = (
            hq.blocks.transmitter(c, 2),
            hq.blocks.fading_channel(tx=2, rx=2),
            hq.blocks.receiver(c, 2, 2),
        )
        connect_ports(graph, chain[0], chain[1], 2)
        connect_ports(graph, chain[1], chain[2], 6)
        for port in (0, 1):
            graph.connect(
                source_of(hq.random_bytes(9973, port)),
                blocks.head(1, symbols // 4),
                (chain[0], port),
            )
            graph.connect((chain[2], port), blocks.null_sink(1))
        graph.run()

    return Job(
        "Flowgraph: SSD, Alamouti, 2x2, ML; two cores",
        "sym",
        lambda: rate_of(run, symbols),
        rate_goal=25,
    )


def modem_receiver(folder: Path) -> Job:
    """Each hears its own waveform at 30 dB."""
    data = hq.random_bytes(1_000_000, 1)
    data.tofile(folder / "data")
    modem.transmit(dict.fromkeys(("base", "refinement"), folder / "data"), folder / "sent.cf32")
    count = modem.impair(folder / "sent.cf32", folder / "heard.cf32", 30)["samples"]

    def receive() -> None:
        check(modem.receive(folder / "heard.cf32", {})["status"] == "complete", "the modem")

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    packets = blocks.stream_to_tagged_stream(1, 1, 500, "packet_length")
    graph.connect(
        source_of(data[:50_000]),
        blocks.head(1, 50_000),
        packets,
        digital.ofdm_tx(bps_payload=2),
        sink,
    )
    graph.run()
    samples = np.array(sink.data(), np.complex64)
    samples += hq.random_gaussian(
        samples.size, 1, variance=float(np.mean(abs(samples) ** 2)) / 1000
    )
    check(block_output(digital.ofdm_rx(bps_payload=2), samples).size > 40_000, "ofdm_rx")
    peers = {
        "ofdm_rx (uncoded QPSK)": block_rate(
            lambda: digital.ofdm_rx(bps_payload=2), samples, 1 << 22
        )
    }
    return Job(
        "Modem receiver, coded; two cores", "sample", lambda: rate_of(receive, count), peers, 2, 20
    )


def two_cores() -> Job:
    def rate(jobs: int) -> float:
        run = simulation.Run(0, 6 * 10**8, jobs)
        return rate_of(lambda: simulation.ber_flat(hq.Link(), 20, run=run), run.max_bits // 4)

    return Job("hqam ber flat, two cores", "sym", lambda: rate(2), {"one core": rate(1)}, 1.8)


def relay_decisions() -> Job:
    network = relay.Network()
    gains = np.random.default_rng(1).exponential(network.mean_gains, (2000, 5))
    return Job(
        "Relay decisions, DF, MO, 15 dB",
        "block",
        lambda: rate_of(lambda: network.plan(gains, 15), len(gains)),
        rate_goal=0.01,
    )


def jobs() -> Iterator[Job]:
    yield flowgraph()
    with tempfile.TemporaryDirectory() as folder:
        yield modem_receiver(Path(folder))
    yield two_cores()
    yield relay_decisions()


def waits() -> Iterator[tuple[str, float, float]]:
    """What a user waits for: its name, the seconds that it took, and the most that it should."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    def command(line: str) -> float:
        arguments = [sys.executable, "-m", "gr_hqam", *line.split()]
        return min(
            seconds(lambda: subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL))
            for _ in range(3)
        )

    yield "hqam --help", command("--help"), 0.3
    yield (
        "hqam theory, rotated 16-QAM, 20 points",
        command("theory --angle published --snr 0:57:3"),
        2,
    )
    yield (
        "hqam theory, rotated 64-QAM, 20 points",
        command("theory --order 64 --angle published --snr 0:57:3"),
        30,
    )
    link = hq.Link(alpha=2, angle=21.8, tx=2, rx=2)
    snr_db = theory.required_snr(link, 1e-9)["base"]
    yield (
        "Importance sampling, 1e-9 to 10 %",
        seconds(lambda: simulation.ber_flat(link, snr_db, importance=True)),
        1,
    )
    curve = 2290 / (1 + np.linspace(0, 98304, 65) / 700)
    yield "Design of 64 classes", seconds(lambda: design.best_multiplex(curve, 192)), 10
