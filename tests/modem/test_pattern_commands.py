import numpy as np
import pytest
from gnuradio import blocks, gr
from scipy import special

import gr_hqam as hq
from gr_hqam import modem
from support import motion

FRAME = 18480


def sent(hqam, options, seconds=0.3):
    hqam.text(f"pattern send --to x.cf32 --duration {seconds} {options}")
    return np.fromfile("x.cf32", "F").reshape(-1, 2 if "--tx 2" in options else 1).T


def measured(hqam, samples, options=""):
    samples.T.astype("F").tofile("y.cf32")
    return hqam.json(f"pattern measure --from y.cf32 --rx {len(samples)} {options}")


@pytest.mark.parametrize(
    "options",
    [
        "--order 4",
        "--order 64 --angle 8.6 --seed 5",
        "--order 32 --tx 2 --angle 20 --depth 1000",
        "--tx 2 --phases 8 --angle published",
    ],
)
def test_a_receiver_that_starts_late_finds_no_error(hqam, rng, options):
    x = sent(hqam, options)[:, 100_000:]
    heard = measured(hqam, motion.noisy(rng, motion.gaussian(rng, 2, len(x)) @ x, 45), options)
    assert all(layer["errors"] == 0 < layer["high"] < 1e-3 for layer in heard["layers"].values())


def test_the_rate_in_white_noise_is_that_of_qpsk(hqam, rng):
    heard = measured(hqam, motion.noisy(rng, sent(hqam, "--order 4", 0.6), 7), "--order 4")
    base, expected = heard["layers"]["base"], special.ndtr(-((10**0.7 * 256 / 208) ** 0.5))
    assert (heard["config"]["fading"], heard["snr_db"]) == ("none", pytest.approx(7, abs=0.1))
    assert base["theory"] == pytest.approx(expected, rel=0.07)
    assert expected < base["low"] < base["ber"] < base["high"] < 1.35 * expected


def test_in_fading_the_interval_is_wider_and_holds_the_theory(hqam, rng):
    x = sent(hqam, "--angle 21.8", 3)
    heard = measured(hqam, motion.noisy(rng, motion.faded(rng, x, 1e-4)[0], 18), "--angle 21.8")
    assert (heard["config"]["fading"], heard["config"]["depth"]) == ("nakagami", 4096)
    for layer in heard["layers"].values():
        assert layer["low"] < layer["theory"] < layer["high"]
        assert layer["high"] - layer["low"] > 20 * layer["errors"] ** 0.5 / layer["bits"]


def test_a_lost_frame_counts_as_guesses(hqam, rng):
    x = sent(hqam, "", 0.18)
    x[:, 4 * FRAME : 5 * FRAME] = 0
    heard = measured(hqam, motion.noisy(rng, x, 30))
    assert (heard["frames_found"], heard["frames_lost"]) == (9, 1)
    assert heard["layers"]["base"]["ber"] == pytest.approx(0.05, abs=0.002)


def test_it_measures_what_a_flowgraph_sends(hqam):
    link, graph = hq.Link(alpha=2, angle=21.8, depth=4096), gr.top_block()
    transmitter = hq.blocks.transmitter(link.constellation, depth=4096)
    for port, layer in enumerate(link.layer_bits):
        graph.connect(hq.blocks.pattern_source(layer), (transmitter, port))
    sink = blocks.file_sink(8, "y.cf32")
    graph.connect(transmitter, hq.blocks.ofdm_framer(), blocks.head(8, 4 * FRAME), sink)
    graph.run()
    sink.close()
    layers = modem.measure_pattern(link, "y.cf32")["layers"]
    assert [(layer["errors"], layer["bits"] > 80_000) for layer in layers.values()] == [(0, 1)] * 2


def test_mistakes_are_named(hqam):
    sent(hqam, "")
    assert "seed the sender's?" in hqam.run("pattern measure --from x.cf32 --seed 1")[2]
    assert "tx" in hqam.error("pattern measure --from x.cf32 --tx 2")
    assert "hqam pattern measure" in hqam.run("rx --from x.cf32")[1]
    np.zeros(9999, "F").tofile("y.cf32")
    assert hqam.run("pattern measure --from y.cf32")[0] == 4
