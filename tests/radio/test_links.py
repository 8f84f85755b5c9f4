"""Files and datagrams go through SoapySDR and UHD to a virtual radio, and come back."""

from pathlib import Path

import numpy as np
import pytest

from gr_hqam import modem
from support.radios import radio, read_air, run_hqam

SEND = "tx --base a --refinement b --freq 915M --json"
HEAR = "rx --base a2 --refinement b2 --freq 915M --duration 20 --json"
# A Pluto holds 16 ms of samples, and a machine that runs other tests pauses for longer.
ROOMY = {"queue": 1 << 20}


def assert_whole(heard):
    assert (heard.status, heard.report["status"]) == (0, "complete"), heard
    assert Path("a2").read_bytes() == Path("a").read_bytes()
    assert Path("b2").read_bytes() == Path("b").read_bytes()


@pytest.mark.parametrize(
    ("sender", "receivers", "antennas"),
    [("hackrf", ["hackrf", "rtlsdr"], 1), ("pluto", ["pluto"], 1), ("dual", ["dual"], 2)],
)
def test_a_file_comes_back_whole(driver, sender, receivers, antennas):
    habits = ROOMY if sender == "pluto" else {}
    sent, *heard = run_hqam(
        f"{SEND} --tx {antennas} --to {radio(driver, sender, **habits)}",
        *(
            f"{HEAR} --rx {antennas} --rate 1M --from {radio(driver, model, **habits)}"
            + " --ppm 60" * (model == "rtlsdr")
            for model in receivers
        ),
    )
    assert (sent.status, sent.err, sent.report["radio"]["underflows"]) == (0, "", 0)
    for one in heard:
        assert_whole(one)
        assert (one.err, one.report["frames"]) == ("", sent.report["frames"])
    _, _, air = read_air()
    assert len(air) == antennas
    assert not air[:, -4096:].any()


def test_two_channels_start_on_one_sample_even_after_a_late_start(driver):
    sent, _ = run_hqam(
        f"{SEND} --tx 2 --to {radio(driver, 'dual', late=1)}",
        "tx --base a --refinement b --tx 2 --to x.cf32",
    )
    assert (sent.status, sent.report["radio"]["late_bursts"]) == (0, 1)
    _, _, air = read_air()
    recorded = np.fromfile("x.cf32", "F").reshape(-1, 2).T
    on_air, in_file = (np.argmax(abs(x) > 0.05, axis=1) for x in (air, recorded))
    assert np.diff(on_air) == np.diff(in_file)
    frames = modem.Demodulator().feed(air.sum(axis=0), last=True)
    assert b"".join(frame.payloads["base"] for frame in frames) == Path("a").read_bytes()


def test_a_device_that_cannot_run_so_slowly_is_run_faster(driver):
    sent, heard = run_hqam(
        f"{SEND} --rate 600k --to {radio(driver, 'hackrf')}",
        f"{HEAR} --rate 600k --ppm 62 --from {radio(driver, 'rtlsdr')}",
    )
    assert_whole(heard)
    assert [one.report["config"]["device_rate"] for one in (sent, heard)] == [1e6, 1.2e6]
    assert "runs at 1M" in sent.err
    assert abs(heard.report["frequency_offset_hz"]) < 100


def test_an_lo_offset_keeps_the_spike_out_of_the_band(driver):
    _, heard = run_hqam(
        f"{SEND} --lo-offset=-600k --to {radio(driver, 'hackrf')}",
        f"{HEAR} --lo-offset 700k --from {radio(driver, 'hackrf', spike=0.3, log='log')}",
    )
    assert_whole(heard)
    rate, centre, [air] = read_air()
    assert (rate, centre) == (3e6, pytest.approx(914.4e6, abs=500))
    power = abs(np.fft.fft(air)) ** 2
    outside = abs(centre + np.fft.fftfreq(len(air), 1 / rate) - 915e6) > 0.5e6
    assert power[outside].sum() < 1e-2 * power.sum()
    assert heard.report["snr_db"] > 25
    assert abs(heard.report["frequency_offset_hz"]) < 20
