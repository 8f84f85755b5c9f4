"""ffmpeg makes the streams and judges what comes back."""

import numpy as np
import pytest

from gr_hqam.waveforms import dvbt
from gr_hqam.waveforms.dvbt.transport import clock_references
from support import dvbt as air
from support import video

SETTINGS = "--fft 2k --order 64 --alpha 2 --code-rate 2/3 --refinement-code-rate 1/2 --guard 1/8"
SEND = f"dvbt tx --base a.ts --refinement b.ts --to x.cf32 {SETTINGS} --bandwidth 8M"
HEAR = "dvbt rx --from x.cf32 --base a2.ts --refinement b2.ts"


@pytest.fixture
def pictures(hqam):
    layers = hqam.json(f"dvbt tx {SETTINGS}")["layers"]
    video.encode("a.ts", "testsrc2", 0.6, layers["base"]["bits_per_second"])
    video.encode("b.ts", "mandelbrot", 0.6, layers["refinement"]["bits_per_second"], "libx264")
    return [video.decode(name)[0] for name in ("a.ts", "b.ts")]


def test_two_videos_come_back_without_an_error(hqam, pictures):
    assert hqam.run(SEND)[::2] == (0, "")
    assert hqam.json(HEAR)["status"] == "complete"
    for name, sent in zip(("a2.ts", "b2.ts"), pictures, strict=True):
        heard, errors = video.decode(name)
        assert (errors, len(heard)) == ("", 15)
        assert np.array_equal(heard, sent)


def test_in_a_falling_snr_the_refinement_stops_and_the_base_goes_on(hqam, rng, pictures):
    hqam.text(f"{SEND} --level 1")
    x = np.fromfile("x.cf32", np.complex64)
    noise = air.noisy(rng, 0 * x, 0, power=1)
    (x + noise * 10 ** (np.linspace(-22, -11, x.size, dtype="f") / 20)).tofile("x.cf32")
    assert hqam.run(f"{HEAR} --drop-bad")[0] == 3
    (base, errors), (refinement, _) = video.decode("a2.ts"), video.decode("b2.ts")
    assert errors == ""
    assert np.array_equal(base, pictures[0])
    assert np.array_equal(refinement[:4], pictures[1][:4])
    assert len(refinement) < 12


def test_pacing_sends_a_slow_stream_at_the_times_of_its_own_clock(hqam):
    video.encode("a.ts", "testsrc2", 0.4, 2e6)
    line = "dvbt tx --base a.ts --to x.cf32 --fft 2k --order 4 --bandwidth 5M"
    assert "add --pace" in hqam.run(line)[2]
    bit_rate = hqam.json(f"{line} --pace")["layers"]["base"]["bits_per_second"]
    heard = dvbt.demodulate(np.fromfile("x.cf32", np.complex64)).base
    rows, _, ticks = np.array(clock_references(heard)).T
    assert len(rows) > 10
    assert np.ptp(rows - ticks / 27e6 * bit_rate / 1504) < 1.01


def test_a_stream_that_is_too_fast_for_the_channel_is_named(hqam):
    video.encode("a.ts", "testsrc2", 0.2, 8e6)
    warning = hqam.run("dvbt tx --base a.ts --to x.cf32 --fft 2k --order 4")[2]
    assert "a.ts has 8.000 Mbit/s" in warning
    assert "-muxrate 7372549" in warning
