"""The same result, however and wherever the work is done."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import distributed
import psutil
import pytest

from gr_hqam import Link
from gr_hqam.simulation import Run, ber_flat
from support.commands import HQAM, peak_memory

# It must outlast the first save, after half a second, even on two fast cores.
LONG = "ber flat --alpha 2 --angle 20 --snr 15,70 --max-bits 3e9 --seed 5"


def wait_for(condition, process=None):
    while not condition():
        assert process is None or process.poll() is None
        time.sleep(0.01)


def is_half_way(path):
    if not Path(path).exists():
        return False
    last = json.loads(Path(path).read_text())["points"][-1]
    assert last["stopped"] is None, "the run ended before it could be disturbed"
    return last["layers"]["base"]["bits"] > 0


@pytest.fixture(scope="module")
def undisturbed():
    return ber_flat(Link(alpha=2, angle=20), [15, 70], 5, run=Run(max_bits=3 * 10**9))


@pytest.mark.parametrize("importance", [False, True])
def test_any_number_of_jobs(importance):
    links = [Link(m=0.7), Link(angle=20, tx=2)]
    one, three = (ber_flat(links, [10, 28], 1, importance, Run(jobs=jobs)) for jobs in (1, 3))
    assert one == three
    assert (
        ber_flat(links[1], 28, 1, importance)["points"][0]["layers"] == one["points"][3]["layers"]
    )
    assert ber_flat(links, [10, 28], 2, importance)["points"] != one["points"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_result(hqam, undisturbed, how):
    command = [*HQAM, *LONG.split(), "--jobs", "2", "--out", "run.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: is_half_way("run.json"), process)
        workers = psutil.Process(process.pid).children()
        process.send_signal(how)
        # This returns only once the workers, which share the pipe, have gone too.
        assert process.stderr.read() == ("hqam: interrupted\n" if how == signal.SIGINT else "")
    assert len(workers) == 2
    assert is_half_way("run.json")
    assert hqam.json(f"{LONG} --jobs 1 --out run.json") == undisturbed
    assert json.loads(Path("run.json").read_text()) == undisturbed


@pytest.mark.parametrize(
    "change", ["--alpha 2", "--seed 1", "--snr 11", "--precision 0.2", "--importance"]
)
def test_another_configuration_is_never_overwritten(hqam, change):
    hqam.text("ber flat --snr 10 --out run.json")
    saved = Path("run.json").read_bytes()
    assert "another configuration" in hqam.error(f"ber flat --snr 10 --out run.json {change}")
    assert "choose another name" in hqam.error("theory --out run.json")
    assert Path("run.json").read_bytes() == saved


def test_a_foreign_file_is_never_overwritten(hqam):
    Path("notes.json").write_text("my notes")
    assert "left as it is" in hqam.error("ber flat --snr 10 --out notes.json")
    assert Path("notes.json").read_text() == "my notes"


def test_memory_is_flat_in_the_bits():
    line = "ber flat --snr 90 --jobs 1 --max-bits"
    small, large = (peak_memory(*line.split(), bits) for bits in ("1e7", "5e8"))
    assert large - small < 5_000_000


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback, and a function that starts a worker process."""
    with ExitStack() as stack:

        def start(code):
            process = subprocess.Popen(
                [sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        def serve(server):
            return (
                "import asyncio, distributed\n"
                "async def main():\n"
                f"    async with distributed.{server} as server: await server.finished()\n"
                "asyncio.run(main())"
            )

        loopback = "host='127.0.0.1', dashboard=False, dashboard_address='127.0.0.1:0'"
        file = tmp_path / "scheduler.json"
        scheduler = start(serve(f"Scheduler(port=0, scheduler_file={str(file)!r}, {loopback})"))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
        address = json.loads(file.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))

        def add_workers(count, prelude=""):
            present = len(client.nthreads())
            code = prelude + serve(f"Worker({address!r}, nthreads=1, {loopback})")
            workers = [start(code) for _ in range(count)]
            client.wait_for_workers(present + count)
            return workers

        yield address, add_workers


@pytest.mark.usefixtures("hqam")
def test_a_cluster_that_loses_a_worker(cluster, undisturbed):
    address, add_workers = cluster
    victim, _ = add_workers(2)
    command = [*HQAM, *LONG.split(), "--scheduler", address, "--out", "run.json", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        wait_for(lambda: is_half_way("run.json"), process)
        victim.kill()
        assert json.loads(process.stdout.read()) == undisturbed


def test_a_figure_on_a_cluster_is_the_same(hqam, cluster):
    address, add_workers = cluster
    add_workers(1)
    line = "reproduce cooperation/4.1 multilevel/13 --quick --out"
    hqam.text(f"{line} here.csv --jobs 1")
    hqam.text(f"{line} there.csv --scheduler {address}")
    assert Path("there.csv").read_text() == Path("here.csv").read_text()


def test_a_worker_on_another_version_is_refused(hqam, cluster):
    address, add_workers = cluster
    add_workers(1)
    add_workers(1, "import gr_hqam; gr_hqam.__version__ = '0.0.1'\n")
    assert "runs gr-hqam 0.0.1" in hqam.error(f"ber flat --snr 10 --scheduler {address}")


def test_no_scheduler_gives_one_line(hqam, monkeypatch):
    monkeypatch.setattr("gr_hqam.simulation.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "no Dask scheduler answers" in hqam.error(f"ber flat --scheduler {address}")
