"""Names, wrong settings and earlier outputs, through the commands."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from support.air import with_noise
from support.commands import HQAM
from support.recordings import describe, wav_header


@pytest.fixture
def sent(hqam, rng):
    """The samples of x.cf32, which carries the file a, with a little noise."""
    Path("a").write_bytes(rng.bytes(4000))
    hqam.text("tx --base a --to x.cf32")
    return with_noise(rng, np.fromfile("x.cf32", "F"), 30).astype("F")


def store(samples, name, dtype="<f4"):
    values, kind = np.asarray(samples, "F").ravel().view("f"), np.dtype(dtype)
    if kind.kind != "f":
        full = 2 ** (8 * kind.itemsize - 1)
        values = np.rint(values * 0.9 * full + (full - 0.5) * (kind.kind == "u"))
    values.astype(kind).tofile(name)


def receive(hqam, line):
    """Standard error, once the file has arrived."""
    status, _, err = hqam.run(f"rx --base a2 --from {line}")
    assert (status, Path("a2").read_bytes()) == (0, Path("a").read_bytes())
    return err


def test_type_rate_and_frequency_come_from_the_name(hqam, sent):
    store(sent, name := "gqrx_20240101_120000_915000000_1000000_fc.raw")
    assert "type cf32_le, rate 1MS/s, frequency 915MHz" in receive(hqam, name)
    store(signal.resample_poly(sent, 256, 125), name := "g001_915M_2048k.cu8", "u1")
    assert "type cu8, rate 2.048MS/s" in receive(hqam, f"{name} --rate 1Msps")
    assert "try --rate 1M." in hqam.run(f"rx --from {name}")[1]


def test_a_wav_from_a_recorder_that_crashed(hqam, sent):
    store(sent, "y.wav", "<i2")
    Path("y.wav").write_bytes(wav_header(0) + Path("y.wav").read_bytes())
    assert receive(hqam, "y.wav").startswith("hqam: warning: y.wav has no length")


@pytest.mark.parametrize(
    ("name", "dtype", "change", "cure"),
    [
        ("y.cs8", "u1", np.asarray, "--format cu8"),
        ("y.cf32", "<i2", np.asarray, "--format ci16_le"),
        ("y.cs16", ">i2", np.asarray, "--format ci16_be"),
        ("y.cu8", "<f4", np.asarray, "--format cf32_le"),
        ("y.cf32", "<f4", lambda x: signal.resample_poly(x, 12, 5), "--rate 1M --file-rate 2.4M"),
        (
            "y.cs8",
            "u1",
            lambda x: signal.resample_poly(x, 256, 125),
            "--format cu8 --rate 1M --file-rate 2.048M",
        ),
    ],
)
def test_the_cause_of_finding_nothing_is_named_and_its_cure_works(
    hqam, sent, name, dtype, change, cure
):
    store(change(sent), name, dtype)
    status, out, _ = hqam.run(f"rx --from {name}")
    assert status in (3, 4)  # Headers can survive cu8 that is read as cs8.
    assert out.endswith(f": try {cure}.\n")
    receive(hqam, f"{name} {cure}")


def test_swapped_i_and_q_are_undone_in_waveform_2_and_named_in_waveform_1(hqam, sent):
    store(sent.conj(), "y.cf32")
    assert "I and Q are swapped" in hqam.text("rx --from y.cf32")
    hqam.text("tx --base a --to x.cf32 --waveform 1")
    store(np.fromfile("x.cf32", "F").conj(), "y.cf32")
    assert hqam.run("rx --from y.cf32")[1].endswith(": try --swap-iq.\n")
    receive(hqam, "y.cf32 --swap-iq")


def test_two_channels_and_twice_the_rate_are_both_named(hqam, sent):
    store(np.column_stack([sent, 1j * sent]), "y.cf32")
    assert "--file-rate 2M, or --channels 2" in hqam.run("rx --from y.cf32")[1]
    receive(hqam, "y.cf32 --channels 2")


def test_a_signal_off_the_centre_is_found(hqam, sent):
    wide = signal.resample_poly(sent, 4, 1)
    store(wide * np.exp(2j * np.pi * 0.25 * np.arange(wide.size)), "y.sigmf-data")
    describe("y", "cf32_le", sample_rate=4e6)
    settings = json.loads(hqam.run("rx --from y --json")[1])["diagnosis"]["settings"]
    assert settings == {"rate": 1e6, "frequency_offset": pytest.approx(1e6, rel=0.02)}
    assert "try --rate 1M, and add --freq " in hqam.run("rx --from y")[1]
    receive(hqam, "y --rate 1M --freq 1M")


def test_no_cause_is_invented_for_noise_or_silence(hqam, rng):
    store(rng.normal(0, 0.1, 100_000) + 1j * rng.normal(0, 0.1, 100_000), "y.cf32")
    assert json.loads(hqam.run("rx --from y.cf32 --json")[1])["diagnosis"] is None
    store(np.zeros(999), "y.cf32")
    assert "empty or silent" in hqam.run("rx --from y.cf32")[1]


def test_a_layer_that_was_not_sent_keeps_the_earlier_file(hqam, sent):
    Path("b2").write_bytes(b"earlier")
    assert "no data arrived for b2" in receive(hqam, "x.cf32 --refinement b2")
    assert Path("b2").read_bytes() == b"earlier"


def test_a_second_transfer_is_not_dropped_in_silence(hqam, sent):
    hqam.text("tx --base x.cf32 --to y.cf32")
    store(np.r_[sent, np.fromfile("y.cf32", "F", 50_000)], "y.cf32")
    assert "second transfer" in receive(hqam, "y.cf32")


@pytest.mark.parametrize("line", ["rx --from - --base x.cf32", "tx --base - --to x.cf32"])
def test_standard_input_is_not_overwritten(sent, line):
    with Path("x.cf32").open("rb") as stream:
        done = subprocess.run([*HQAM, *line.split()], stdin=stream, capture_output=True)
    assert b"also an input" in done.stderr


def test_a_recording_keeps_the_case_of_its_name_and_doubts_a_wrong_one(hqam, sent):
    hqam.text("tx --base a --to UP.SIGMF-META")
    receive(hqam, "UP.SIGMF-META")
    assert "its name says cu8" in hqam.run("tx --base a --to y.cu8 --format cs8")[2]
    assert "says 250kS/s" in hqam.run("tx --base a --to g_915M_250k.cu8")[2]
    assert "cannot be written" in hqam.error("tx --base a --to y.sigmf.gz --format cf32")
    assert not os.path.lexists("y.sigmf.gz")
