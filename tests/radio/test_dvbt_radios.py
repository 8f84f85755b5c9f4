"""DVB-T through SoapySDR and UHD, at a HackRF's ten million samples a second.

A machine that runs other tests cannot promise that pace, so each direction is tested apart.
"""

from pathlib import Path

import numpy as np
from scipy import signal

from gr_hqam.waveforms import dvbt
from support import dvbt as air
from support.radios import radio, read_air, run_hqam

MODE = dvbt.Mode("2k", 16, 2, guard="1/32")
OPTIONS = "--freq 474M --rate 10M --json"


def test_the_signal_leaves_the_antenna_whole_unless_an_underflow_is_reported(driver, rng):
    (sent := air.packets(rng, 150)).tofile("a")
    line = f"dvbt tx --base a --fft 2k --order 16 --guard 1/32 --to {radio(driver, 'hackrf')}"
    (outcome,) = run_hqam(f"{line} {OPTIONS}")
    rate, frequency, (samples,) = read_air()
    assert (outcome.status, outcome.err, rate, frequency) == (0, "", 10e6, 474e6)
    heard = dvbt.demodulate(signal.resample_poly(samples, 32, 35), drop_nulls=True)
    assert heard.mode == dvbt.Mode("2k", 16, guard="1/32")
    assert not air.missing(sent, heard.base).size or outcome.report["radio"]["underflows"]


def test_both_streams_are_received(driver, rng):
    sent = [air.packets(rng, count) for count in (100, 150)]
    x = signal.resample_poly(dvbt.modulate(MODE, *sent, level=0.2), 35, 32).astype("F")
    parts = np.pad(x.view("f") * 32768, (2_000_000, 0)).astype(np.int16)
    Path("air").write_bytes(np.array([10e6, 474e6, 1, 0]).tobytes() + parts.tobytes())
    source = radio(driver, "hackrf", queue=1 << 26)
    line = f"dvbt rx --base a2 --refinement b2 --drop-nulls --duration 1.5 --from {source}"
    (outcome,) = run_hqam(f"{line} {OPTIONS}")
    assert outcome.report["config"]["channel_width"] == 8e6
    assert [Path(name).read_bytes() for name in ("a2", "b2")] == [rows.tobytes() for rows in sent]
