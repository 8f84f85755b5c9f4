import json
import socket
import subprocess
import tarfile
import threading
from pathlib import Path

import numpy as np
import pytest
import sigmf
from scipy import signal
from scipy.io import wavfile

from gr_hqam import modem
from support.air import with_noise
from support.commands import HQAM, peak_memory

RX = "rx --base a2 --refinement b2 --from"
FRAME, PACKET = modem.Mode().frame_samples, 1339


@pytest.fixture
def sent(hqam, rng):
    """The samples of a recording x.sigmf-meta of the files a and b."""
    Path("a").write_bytes(rng.bytes(5 * PACKET + 7))
    Path("b").write_bytes(rng.bytes(2000))
    hqam.text("tx --base a --refinement b --to x.sigmf-meta --rate 2M --freq 915M")
    return np.fromfile("x.sigmf-data", np.complex64)


def assert_arrives(hqam, source):
    heard = hqam.json(f"{RX} {source}")
    assert [Path(f"{name}2").read_bytes() for name in "ab"] == [
        Path(name).read_bytes() for name in "ab"
    ]
    return heard


def describe(name, datatype, captures=(), **fields):
    section = {f"core:{key}": value for key, value in {"datatype": datatype, **fields}.items()}
    Path(f"{name}.sigmf-meta").write_text(
        json.dumps({"global": section, "captures": list(captures)})
    )


def test_what_we_write_is_valid_sigmf_with_its_frames_marked(hqam, sent):
    recording = sigmf.sigmffile.fromfile("x.sigmf-meta")
    recording.validate()
    assert np.array_equal(recording.read_samples(), sent)
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    starts = [frame.start for frame in modem.Demodulator().feed(sent)]
    assert [note["core:sample_start"] for note in recording.get_annotations()] == starts
    recording.archive("packed.sigmf")
    for name in ("x.sigmf-meta", "x.sigmf-data", "x", "packed.sigmf", "packed"):
        assert assert_arrives(hqam, name)["config"]["rate"] == 2e6


@pytest.mark.parametrize(
    ("datatype", "dtype", "scale", "zero"),
    [
        ("cf32_be", ">f4", 1, 0),
        ("cf64_le", "<f8", 1, 0),
        ("ci16_le", "<i2", 3e4, 0),
        ("ci16_be", ">i2", 3e4, 0),
        ("ci8", "i1", 127, 0),
        ("cu8", "u1", 127, 127.5),
    ],
)
def test_sample_types(hqam, rng, sent, datatype, dtype, scale, zero):
    two = np.column_stack([with_noise(rng, 0 * sent, 30), 1j * sent]).astype("F")
    values = two.view("f") * scale + zero
    (values if scale == 1 else np.rint(values)).astype(dtype).tofile("y.sigmf-data")
    describe("y", datatype, num_channels=2)
    assert_arrives(hqam, "y")
    Path("y.sigmf-data").rename("y.bin")
    assert_arrives(hqam, f"y.bin --format {datatype} --channels 2")
    hqam.text(f"tx --base a --refinement b --to z.sigmf-meta --format {datatype}")
    assert np.allclose(
        (np.fromfile("z.sigmf-data", dtype) - zero) / scale, sent.view("f"), atol=0.06
    )


@pytest.mark.parametrize("extension", ["cf32", "cfile", "fc32", "cs16", "sc16", "cs8", "cu8"])
def test_raw_files_go_by_their_extension(hqam, sent, extension):
    hqam.text(f"tx --base a --refinement b --to y.{extension}")
    assert Path(f"y.{extension}").stat().st_size == sent.size * {"8": 2, "6": 4}.get(
        extension[-1], 8
    )
    assert_arrives(hqam, f"y.{extension}")


def test_wav_and_capture_headers(hqam, sent):
    wavfile.write("y.WAV", 48_000, np.rint(sent.view("f") * 3e4).astype("i2").reshape(-1, 2))
    assert assert_arrives(hqam, "y.WAV")["config"]["rate"] == 48_000
    Path("odd.dat").write_bytes(
        b"abc" + sent[:30_000].tobytes() + b"defgh" + sent[30_000:].tobytes()
    )
    captures = [
        {"core:sample_start": start, "core:header_bytes": size}
        for start, size in ((0, 3), (30_000, 5))
    ]
    describe("z", "cf32_le", captures, dataset="odd.dat")
    Path("z.sigmf-meta").write_text(Path("z.sigmf-meta").read_text(), encoding="utf-16")
    assert_arrives(hqam, "z")


@pytest.mark.parametrize(("up", "down"), [(2, 1), (256, 250), (25, 2), (9, 10)])
def test_another_sample_rate_is_resampled(hqam, sent, up, down):
    signal.resample_poly(sent, up, down).astype("F").tofile("y.sigmf-data")
    describe("y", "cf32_le", sample_rate=2e6 * up / down)
    assert assert_arrives(hqam, "y --rate 2M")["snr_db"] > 25


@pytest.mark.parametrize("lost", [[0], [2, 3], [5], [0, 5]])
def test_a_lost_packet_leaves_a_hole_of_its_size(hqam, sent, lost):
    expected = bytearray(Path("a").read_bytes())
    for frame in lost:
        sent[288 + frame * FRAME :][:FRAME] = 0
        hole = slice(frame * PACKET, (frame + 1) * PACKET)
        expected[hole] = bytes(len(expected[hole]))
    sent.tofile("y.cf32")
    status, out, _ = hqam.run(f"{RX} y.cf32 --json")
    base = json.loads(out)["layers"]["base"]
    assert (status, base["good"], base["lost"]) == (3, 6 - len(lost), len(lost))
    assert Path("a2").read_bytes() == expected
    assert base["holes"][0][0] == lost[0] * PACKET
    assert (
        sum(length for _, length in base["holes"])
        == base["missing_bytes"]
        == len(expected) - base["bytes"]
    )


def test_the_exit_status_is_about_the_layers_asked_for(hqam, rng, sent):
    with_noise(rng, sent, 9).astype("F").tofile("y.cf32")
    assert hqam.run("rx --from y.cf32 --base a2")[0] == 0
    assert hqam.run(f"{RX} y.cf32")[0] == 3
    assert Path("b2").read_bytes() == bytes(2000)
    Path("nothing.cf32").write_bytes(b"12345")
    assert hqam.run(f"{RX} nothing.cf32")[0] == 4
    assert Path("a2").read_bytes() == Path("a").read_bytes()


def test_empty_files_and_a_second_transfer(hqam, sent):
    Path("empty").touch()
    hqam.text("tx --base empty --to y.cf32")
    assert hqam.json(f"{RX} y.cf32")["status"] == "complete"
    assert Path("a2").read_bytes() == b""
    hqam.text("tx --base b --refinement a --to y.cf32")
    np.concatenate([sent, np.fromfile("y.cf32", "F")]).tofile("y.cf32")
    assert_arrives(hqam, "y.cf32")


def test_the_channel_command_does_what_it_says(hqam, sent):
    hqam.text(
        "channel x y.sigmf-meta --snr 20 --delays 0,9 --powers-db 0,-6 "
        "--frequency-offset -31k --clock-ppm 40"
    )
    heard = assert_arrives(hqam, "y")
    assert heard["snr_db"] == pytest.approx(20, abs=0.6)
    assert heard["frequency_offset_hz"] == pytest.approx(-31e3, abs=10)
    assert heard["clock_offset_ppm"] == pytest.approx(40, abs=3)
    hqam.text("tx --base a --refinement b --to two.sigmf-meta --tx 2 --angle published")
    hqam.text("channel two y.sigmf-meta --snr 25 --rx 2 --profile etu --doppler 2")
    assert_arrives(hqam, "y")


def test_pipes_end_to_end(hqam, sent):
    data = Path("a").read_bytes()
    samples = subprocess.run(
        [*HQAM, *["tx", "--base", "-", "--refinement", "b", "--to", "-"]],
        input=data,
        capture_output=True,
        check=True,
    )
    heard = subprocess.run(
        [*HQAM, *["rx", "--from", "-", "--base", "-", "--refinement", "b2"]],
        input=samples.stdout,
        capture_output=True,
        check=True,
    )
    assert (heard.stdout, Path("b2").read_bytes()) == (data, Path("b").read_bytes())
    assert b"Complete" in heard.stderr


def test_datagrams_keep_their_boundaries(hqam, rng):
    messages, stop = [rng.bytes(size) for size in (1316, 1, 5000)], threading.Event()
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()

    def feed():
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while not stop.wait(0.2):
                for message in messages:
                    sender.sendto(message, address)

    threading.Thread(target=feed, daemon=True).start()
    try:
        hqam.text(f"tx --base udp:127.0.0.1:{address[1]} --to y.cf32 --duration 1")
    finally:
        stop.set()
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        hqam.run(f"rx --from y.cf32 --base udp:127.0.0.1:{listener.getsockname()[1]}")
        listener.settimeout(5)
        assert [listener.recv(9999) for _ in messages] == messages


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tx --to y.cf32", "nothing to send"),
        ("tx --base a --to y.dat", "--format is needed"),
        ("tx --base a --to a --format cf32", "also an input"),
        ("tx --base a --to uhd:type=b200", "--freq is needed"),
        ("tx --base a --to y.cf32 --code 23,35", "--code must be one of"),
        ("tx --base a --refinement b --to y.cf32 --order 4", "needs bits of its own"),
        ("tx --base udp:nowhere --to y.cf32", "udp:HOST:PORT"),
        ("tx --base a --to y.cf32 --rate 0", "--rate must be"),
        ("tx --base a --to - --json", "cannot both"),
        ("rx --from x --base x.sigmf-data", "also an input"),
        ("rx --from x --base a2 --max-size 100", "--max-size must be at least 6702"),
        ("rx --from missing.cf32", "No such file"),
        ("rx --from real", "'rf32_le' is real-valued"),
        ("rx --from odd", "'cq12' is unknown"),
        ("rx --from mono.wav", "two channels"),
        ("rx --from cut.sigmf", "not a whole"),
        ("rx --from x --rate 20M", "--rate must be"),
        ("channel x x.sigmf-meta", "also an input"),
        ("channel x y.dat", "y.dat must end in"),
        ("channel x y.cf32 --doppler 2M", "--doppler must be"),
    ],
)
def test_bad_input_gives_one_line(hqam, sent, line, cause):
    for name, datatype in (("real", "rf32_le"), ("odd", "cq12")):
        describe(name, datatype)
        Path(f"{name}.sigmf-data").write_bytes(bytes(64))
    wavfile.write("mono.wav", 8000, np.zeros(9, "i2"))
    with tarfile.open("cut.sigmf", "w") as archive:
        archive.add("x.sigmf-meta"), archive.add("x.sigmf-data")
    Path("cut.sigmf").write_bytes(Path("cut.sigmf").read_bytes()[:50_000])
    assert cause in hqam.error(line)


def test_memory_is_flat_on_a_recording_ten_times_as_long(hqam):
    peaks = []
    for frames in (200, 2000):
        Path("a").write_bytes(bytes(frames * PACKET))
        hqam.text("tx --base a --to y.cs8")
        peaks.append(peak_memory("rx", "--from", "y.cs8", "--base", "a2"))
    assert peaks[1] - peaks[0] < 15_000_000
