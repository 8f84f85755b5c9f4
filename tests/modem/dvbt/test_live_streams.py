"""Pipes and UDP at either end, and readers that stall or leave."""

import io
import json
import os
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from gr_hqam.core.notices import UrgentWarning
from gr_hqam.modem import dvbt
from gr_hqam.modem.dvbt import sinks
from support import dvbt as air
from support.commands import HQAM
from support.flowgraphs import wait_until

MODE = dvbt.Mode("2k")


def received(samples):
    dvbt.receive(io.BytesIO(samples), {"base": (out := io.BytesIO())}, drop_nulls=True)
    return out.getvalue()


def local_socket():
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind(("127.0.0.1", 0))
    return listener, f"udp:127.0.0.1:{listener.getsockname()[1]}"


def test_the_commands_work_in_a_pipeline(streams):
    send = [*HQAM, *["dvbt", "tx", "--base", "-", "--to", "-", "--fft", "2k"]]
    hear = [*HQAM, *["dvbt", "rx", "--from", "-", "--base", "-", "--drop-nulls"]]
    with subprocess.Popen(send, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as sender:
        receiver = subprocess.Popen(hear, stdin=sender.stdout, stdout=subprocess.PIPE)
        with ThreadPoolExecutor() as threads:
            heard = threads.submit(receiver.communicate, timeout=60)
            sender.stdin.write(streams[0])
            sender.stdin.close()
    assert (sender.returncode, receiver.returncode, heard.result()[0]) == (0, 0, streams[0])


def test_null_packets_fill_a_slow_pipe(streams):
    reader, writer = os.pipe()
    reports = []
    with os.fdopen(reader, "rb") as stream, ThreadPoolExecutor() as threads:
        samples = io.BytesIO()
        job = threads.submit(
            dvbt.transmit, {"base": stream}, samples, MODE, progress=reports.append
        )
        with os.fdopen(writer, "wb", 0) as pipe:
            pipe.write(streams[1][:10_000])
            wait_until(lambda: job.done() or (reports and reports[-1]["frames"] > 10), seconds=60)
            pipe.write(streams[1][10_000:])
    assert job.result()["layers"]["base"]["null_packets"] > 10 * 252
    assert received(samples.getvalue()) == streams[1]


@pytest.mark.parametrize("header", [b"", bytes([0x80, 33, *[0] * 10])], ids=["plain", "rtp"])
def test_udp_is_sent_until_the_duration_ends(streams, header):
    placeholder, name = local_socket()
    address = placeholder.getsockname()
    placeholder.close()

    def send_at_the_start(report):
        if not report["frames"]:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
                for first in range(0, len(streams[1]), 1316):
                    sender.sendto(header + streams[1][first : first + 1316], address)

    samples = io.BytesIO()
    dvbt.transmit({"base": name}, samples, MODE, duration=1, progress=send_at_the_start)
    assert received(samples.getvalue()) == streams[1]


def test_udp_gets_whole_packets(hqam, streams):
    hqam.text("dvbt tx --base b.ts --to x.cf32 --fft 2k")
    listener, name = local_socket()
    with listener:
        hqam.text(f"dvbt rx --from x.cf32 --base {name} --drop-nulls")
        listener.settimeout(10)
        datagrams = []
        while sum(map(len, datagrams)) < len(streams[1]):
            datagrams.append(listener.recv(9000))
    assert b"".join(datagrams) == streams[1]
    assert {len(datagram) for datagram in datagrams} <= set(range(188, 1317, 188))


@pytest.mark.parametrize("request_to_end", [signal.SIGINT, signal.SIGTERM])
def test_a_live_recording_is_kept_when_it_is_stopped(streams, request_to_end):
    command = [*HQAM, *["dvbt", "tx", "--base", "-", "--to", "x.cs8", "--fft", "2k", "--json"]]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as sender:
        sender.stdin.write(streams[1])
        sender.stdin.flush()
        wait_until(lambda: sum(path.stat().st_size for path in Path().iterdir()) > 4e6, seconds=60)
        sender.send_signal(request_to_end)
        assert json.load(sender.stdout)["frames"] % 4 == 0
    dvbt.receive("x.cs8", {"base": "b2.ts"}, drop_nulls=True)
    assert (sender.returncode, Path("b2.ts").read_bytes()) == (0, streams[1])


def test_a_reader_that_stalls_is_reported_at_once_and_loses_nothing(hqam, streams):
    hqam.text("dvbt tx --base a.ts --to x.cf32 --fft 2k")
    os.mkfifo("player")
    command = [
        *HQAM,
        *["dvbt", "rx", "--from", "x.cf32", "--base", "player", "--drop-nulls", "--json"],
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as receiver, Path("player").open("rb") as player:
        assert "the reader of player has stalled" in receiver.stderr.readline()
        assert player.read() == streams[0]
        counts = json.load(receiver.stdout)["layers"]["base"]
    assert (counts["stalls"], counts["dropped"], counts["written"]) == (1, 0, 900)


def test_a_radio_is_not_held_up_by_a_reader_that_stalls(rng, monkeypatch):
    monkeypatch.setattr(sinks, "STALL_SECONDS", 0.2)
    reader, writer = os.pipe()
    packets = air.packets(rng, 1000)
    with ExitStack() as stack:
        stack.callback(os.close, reader)
        sink = sinks.open_sink(stack.enter_context(os.fdopen(writer, "wb")), "base", False, stack)

        def flood():
            for _ in range(100):
                sink.put(packets, 1e7)
            sink.finish()

        with pytest.warns(UrgentWarning, match="lost"):
            flood()
        assert (sink.stalls, sink.written + sink.dropped) == (1, 100_000)
        assert os.read(reader, 188) == packets[0].tobytes()


def test_one_reader_may_leave_without_harm_to_the_other(hqam, streams):
    hqam.text("dvbt tx --base a.ts --refinement b.ts --to x.cf32 --fft 2k")
    os.mkfifo("player")
    player = threading.Thread(target=lambda: Path("player").open("rb").close())
    player.start()
    status, _, warning = hqam.run("dvbt rx --from x.cf32 --base player --refinement b2.ts")
    player.join()
    assert (status, "reader of the base stream left" in warning) == (3, True)
    assert streams[1] in Path("b2.ts").read_bytes()
