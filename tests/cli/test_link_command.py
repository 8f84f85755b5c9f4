import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import oracles
from support.commands import HQAM, peak_memory

LINK = "link --base a --refinement b --out out"


def write(base, refinement):
    Path("a").write_bytes(base)
    Path("b").write_bytes(refinement)


@pytest.mark.parametrize("sizes", [(0, 0), (0, 5), (1, 0), (70_001, 333), (17, 50_003)])
@pytest.mark.parametrize(
    "options",
    [
        "",
        "--order 64 --alpha 2 --angle published --tx 2 --rx 3",
        "--order 1024 --angle 2 --depth 999",
    ],
)
def test_files_arrive_whole(hqam, rng, sizes, options):
    files = [rng.bytes(size) for size in sizes]
    write(*files)
    [point] = hqam.json(f"{LINK} --snr 150 {options}")["points"]
    assert [Path("out", f"{layer}.bin").read_bytes() for layer in point["layers"]] == files
    counts = [(layer["errors"], layer["bits"]) for layer in point["layers"].values()]
    assert counts == [(0, 8 * size) for size in sizes]


def test_the_rate_is_that_of_the_files_and_of_theory_even_for_zeros(hqam):
    write(bytes(200_000), bytes(50_000))
    [point] = hqam.json(f"{LINK} --snr 12 --alpha 2 --seed 3")["points"]
    for (name, layer), ber in zip(
        point["layers"].items(), oracles.qam16_ber_faded(2, 12), strict=True
    ):
        received = Path("out", f"{name}.bin").read_bytes()
        assert layer["errors"] == int.from_bytes(received, "big").bit_count()
        half_width = (layer["high"] - layer["low"]) / 2
        assert abs(layer["ber"] - ber) < 2 * half_width < 0.05 * ber


def test_slow_fading_widens_the_interval(hqam):
    write(bytes(100_000), b"")
    fast, slow = (
        hqam.json(f"{LINK} --block-length {length}")["points"][0]["layers"]["base"]
        for length in (1, 2000)
    )
    assert slow["high"] - slow["low"] > 8 * (fast["high"] - fast["low"])


def test_several_snrs_and_ebn0(hqam):
    write(b"hello", b"world")
    assert "refinement" in hqam.text(f"{LINK} --snr -5:5:10")
    assert sorted(path.name for path in Path("out").iterdir()) == ["-5dB", "5dB"]
    assert hqam.json(f"{LINK} --ebn0 10")["points"][0]["snr_db"] == pytest.approx(16.0206)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--m 0.2", "hqam: --m must be at least 0.5 (got 0.2); 1 is Rayleigh fading"),
        ("--snr 999", "--snr must be"),
        ("--snr 5:0:1", "never reaches"),
        ("--snr nan", "finite number"),
        ("--order 4", "only has bits for: base"),
        ("--angle best-ish", "expected degrees"),
        ("--tx 2 --block-length 3", "--block-length must be even"),
        ("--base missing", "missing: No such file"),
        ("--base .", "Is a directory"),
        ("--base /dev/zero", "not a regular file"),
        ("--out a", "a: File exists"),
    ],
)
def test_bad_input_gives_one_line(hqam, options, cause):
    write(b"hello", b"world")
    assert cause in hqam.error(f"{LINK} {options}")
    assert Path("a").read_bytes() == b"hello"


def test_an_input_is_never_overwritten(hqam):
    Path("base.bin").write_bytes(b"precious")
    assert "also an input" in hqam.error("link --base base.bin --out . --snr 0")
    assert Path("base.bin").read_bytes() == b"precious"


def test_a_full_disk_is_reported(hqam):
    write(bytes(1_000_000), b"")
    Path("out").mkdir()
    Path("out/base.bin").symlink_to("/dev/full")
    assert "No space left" in hqam.error(LINK)


@pytest.mark.usefixtures("hqam")
def test_ctrl_c_keeps_the_earlier_result():
    write(b"", b"")
    os.truncate("a", 3 * 10**8)
    Path("out").mkdir()
    Path("out/base.bin").write_bytes(b"earlier")
    with subprocess.Popen([*HQAM, *LINK.split()], stderr=subprocess.PIPE, text=True) as process:
        while not any(path.stat().st_size for path in Path("out").glob(".*")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("hqam: interrupted\n", 130)
    assert [path.read_bytes() for path in Path("out").iterdir()] == [b"earlier"]


@pytest.mark.usefixtures("hqam")
def test_memory_does_not_grow_with_the_file():
    peaks = []
    for size in (2_000_000, 30_000_000):
        write(bytes(size), b"")
        peaks.append(peak_memory(*LINK.split()))
    assert peaks[1] - peaks[0] < 5_000_000
