import io
import json
import os
import signal
import socket
import time
from contextlib import ExitStack
from pathlib import Path
from subprocess import DEVNULL, PIPE

import numpy as np
import pytest

from gr_hqam import modem
from gr_hqam.modem.transmit import MOST_ANNOTATIONS
from gr_hqam.radio import sources
from gr_hqam.radio.sinks import open_inbox
from gr_hqam.waveforms.modem.framing import Slot
from support.commands import peak_memory
from support.live import PATIENCE, free_port, is_bound, running, wait_for

MODE = modem.Mode()
FRAME, PACKET = MODE.frame_samples, MODE.capacities["base"]


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as both_ways:
        both_ways.bind(("127.0.0.1", 0))
        both_ways.settimeout(PATIENCE)
        yield both_ways


def endless(messages, mode=MODE):
    """The samples of a stream of datagrams that has not ended."""
    outbox = modem.Outbox(datagrams=True)
    for message in messages:
        outbox.put(message)
    return modem.Modulator(mode, {"base": outbox}).next_frames(10_000)[0]


def heard_messages(samples):
    messages = []
    inbox = modem.sinks.Inbox(messages.append)
    for frame in modem.Demodulator().feed(samples, last=True):
        inbox.add(frame.header.transfer, frame.header.slots[0], frame.payloads.get("base"))
    return messages


def test_datagrams_share_packets_and_keep_their_boundaries(rng):
    small = [rng.bytes(188) for _ in range(70)]
    assert endless(small).size == 10 * FRAME
    mixed = [rng.bytes(size) for size in rng.choice([1, 188, 700, 1316, 1339, 1340, 9000], 60)]
    assert heard_messages(endless(small + mixed)) == small + mixed
    assert endless(mixed).size < 1.15 * FRAME * sum(map(len, mixed)) / PACKET


@pytest.mark.parametrize("options", ["", "--waveform 1", "--symbols 6"])
def test_a_lone_datagram_passes_three_programs_and_their_end_is_normal(hqam, udp, options):
    port, own = free_port(), udp.getsockname()[1]
    with (
        running(f"tx --base udp:127.0.0.1:{port} --to - {options}", stdout=PIPE) as tx,
        running("channel - - --snr 25 --clock-ppm 20", stdin=tx.stdout, stdout=PIPE) as channel,
        running(f"rx --from - --base udp:127.0.0.1:{own}", stdin=channel.stdout) as rx,
    ):
        wait_for(lambda: is_bound(port))
        for message in (b"first", bytes(3000), b"last"):
            udp.sendto(message, ("127.0.0.1", port))
            assert udp.recv(9999) == message
        tx.terminate()
        assert [process.wait(PATIENCE) for process in (tx, channel, rx)] == [0, 0, 0]


def test_named_pipes(hqam, rng):
    Path("a").write_bytes(rng.bytes(5000))
    os.mkfifo("sent"), os.mkfifo("heard")
    with running("tx --base a --to sent") as tx, running("channel sent heard --snr 25") as channel:
        hqam.text("rx --from heard --base a2")
        assert (tx.wait(PATIENCE), channel.wait(PATIENCE)) == (0, 0)
    assert Path("a2").read_bytes() == Path("a").read_bytes()


def test_the_duration_ends_a_pipe_that_is_silent(hqam):
    os.mkfifo("unwritten")
    assert hqam.run("rx --from unwritten --base a --duration 0.2")[0] == 4
    reader, writer = os.pipe()
    with os.fdopen(reader, "rb") as source, os.fdopen(writer, "wb", 0) as feed:
        feed.write(endless([b"one"], modem.Mode(symbols=6)).tobytes() + b"odd")
        heard = modem.receive(source, {"base": (out := io.BytesIO())}, duration=0.3)
    assert (heard["status"], out.getvalue()) == ("complete", b"one")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_what_the_receiver_holds(hqam, rng, number):
    messages = [rng.bytes(PACKET) for _ in range(4)]
    with running("rx --from - --base a --json", stdin=PIPE, stdout=PIPE) as rx:
        rx.stdin.write(endless(messages)[: int(3.6 * FRAME)].tobytes())
        rx.stdin.flush()
        rx.send_signal(number)
        assert rx.wait(PATIENCE) == 0
        assert json.load(rx.stdout)["layers"]["base"]["lost"] == 0
    assert Path("a").read_bytes() == b"".join(messages[:3])
    assert [path.name for path in Path().iterdir()] == ["a"]


def test_sigterm_keeps_a_live_recording_and_leaves_no_part_of_another(hqam, udp, rng):
    port, messages = free_port(), [rng.bytes(188) for _ in range(150)]
    with running(f"tx --base udp:127.0.0.1:{port} --to x.sigmf-meta", stdout=DEVNULL) as tx:
        wait_for(lambda: any(path.stat().st_size for path in Path().glob(".*.part")))
        for message in messages:
            udp.sendto(message, ("127.0.0.1", port))
        tx.terminate()
        assert tx.wait(PATIENCE) == 0
    assert hqam.json("rx --from x --base a")["frames"] < 40
    assert Path("a").read_bytes() == b"".join(messages)
    os.truncate("a", 1 << 28)
    with running("tx --base a --to y.cs8 --waveform 1") as tx:
        wait_for(lambda: list(Path().glob(".*.part")))
        tx.terminate()
        assert tx.wait(PATIENCE) == 130
    assert sorted(path.name for path in Path().iterdir()) == ["a", "x.sigmf-data", "x.sigmf-meta"]


@pytest.mark.parametrize("sink", ["file", "pipe", "udp"])
@pytest.mark.parametrize(
    ("damage", "status"),
    [
        (lambda x: x, "complete"),
        (lambda x: x[int(2.5 * FRAME) :], "complete"),
        (lambda x: np.concatenate([0 * x[:FRAME], x[FRAME:]]), "partial"),
        (lambda x: np.delete(x, slice(2 * FRAME, 3 * FRAME)), "partial"),
        (lambda x: np.concatenate([x[: 4 * FRAME + 2500], 0 * x[:FRAME]]), "partial"),
    ],
    ids=["intact", "joined late", "first lost", "middle lost", "last lost"],
)
def test_the_status_of_a_live_stream_is_true(hqam, rng, udp, sink, damage, status):
    samples = damage(endless([rng.bytes(PACKET) for _ in range(5)]))
    places = {"file": "a", "pipe": io.BytesIO(), "udp": f"udp:127.0.0.1:{udp.getsockname()[1]}"}
    heard = modem.receive(io.BytesIO(samples.tobytes()), {"base": places[sink]})
    assert (heard["status"], heard["layers"]["base"]["lost"]) == (status, status == "partial")


def test_a_loss_in_the_first_of_two_transfers_is_reported(rng):
    first, second = (
        modem.Modulator(MODE, {"base": modem.Outbox([rng.bytes(PACKET)] * 3)}).next_frames(3)[0]
        for _ in range(2)
    )
    samples = np.concatenate([first[: 2 * FRAME], second])
    heard = modem.receive(io.BytesIO(samples.tobytes()), {"base": io.BytesIO()})
    assert (heard["status"], heard["layers"]["base"]["lost"]) == ("partial", 1)


def test_the_longest_datagram_stays_one(udp):
    with ExitStack() as stack:
        inbox = open_inbox(f"udp:127.0.0.1:{udp.getsockname()[1]}", stack, 0)
        inbox.add(0, Slot(length=65_507), bytes(65_507))
    assert len(udp.recv(1 << 16)) == 65_507


def test_datagrams_without_room_are_counted(udp):
    port, count = free_port(), 2 * sources.MOST_WAITING_BYTES // 50_000
    with ExitStack() as stack:
        source = sources.open_source(f"udp:127.0.0.1:{port}", stack)
        for _ in range(count):
            udp.sendto(bytes(50_000), ("127.0.0.1", port))
            time.sleep(0.001)
        wait_for(lambda: source.dropped + len(source) == count)
        assert source.dropped >= count // 2 - 1


def test_the_transmitter_keeps_nothing_for_each_frame(hqam):
    peaks = []
    for frames in (1500, 15_000):
        Path("a").write_bytes(bytes(frames * modem.Mode(symbols=2).capacities["base"]))
        peaks.append(
            peak_memory(
                *["tx", "--base", "a", "--to", "y.sigmf-meta", "--format", "cs8", "--symbols", "2"]
            )
        )
    assert peaks[1] - peaks[0] < 4_000_000
    assert len(json.loads(Path("y.sigmf-meta").read_text())["annotations"]) == MOST_ANNOTATIONS
