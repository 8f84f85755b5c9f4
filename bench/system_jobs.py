"""Whole commands and searches, as a user waits for them."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, gr

import gr_hqam as hq
from flowgraphs import block_output, block_work, source_of
from gr_hqam import design, modem, relay, simulation, theory
from timing import Job, Work, check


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
    stock = block_work(lambda: digital.ofdm_rx(bps_payload=2), samples, 1 << 21)
    name, peers = "hqam rx from a file, coded; two cores", {"ofdm_rx (uncoded QPSK)": stock}
    return Job(name, "sample", Work(receive, count), peers, 2, clock=time.perf_counter)


def two_cores() -> Job:
    """Times the call, with the start of its workers but not that of Python."""
    bits = 4 * 10**9
    seconds: list[float] = []

    def work(jobs: int) -> Work:
        def run() -> None:
            # A program of its own, like the command: beside GNU Radio, workers are not forked.
            code = (
                "import time, gr_hqam as hq; from gr_hqam.simulation import Run, ber_flat\n"
                f"hq.set_simd_target({hq.simd_target()!r}); start = time.perf_counter()\n"
                f"ber_flat(hq.Link(), 20, run=Run(0, {bits}, {jobs}))\n"
                "print(time.perf_counter() - start)"
            )
            seconds.append(float(subprocess.check_output([sys.executable, "-c", code])))

        return Work(run, bits // 4)

    name = "hqam ber flat; two cores"
    return Job(name, "sym", work(2), {"one core": work(1)}, 1.8, clock=lambda: sum(seconds))


def relay_decisions() -> Job:
    network = relay.Network()
    gains = np.random.default_rng(1).exponential(network.mean_gains, (2000, 5))
    ours = Work(lambda: network.plan(gains, 15), len(gains))
    return Job("Relay decisions, DF, MO, 15 dB", "block", ours, rate_goal=0.01)


def jobs() -> Iterator[Job]:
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
