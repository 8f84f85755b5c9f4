"""Every kind of trial gives intervals that hold the truth, and stops when they are tight.

test_flat.py and test_coded_and_nary.py do the same for the uncoded and the coded flat link.
"""

import numpy as np
import pytest
from scipy import stats

from gr_hqam import Link, relay
from gr_hqam.core.estimates import Tally, frame_error_report, mean_estimate
from gr_hqam.relay import Network
from gr_hqam.simulation import (
    OfdmLink,
    RelayBlock,
    Run,
    ber_flat,
    ber_ofdm,
    ber_relay,
    ber_relay_block,
)
from support import oracles

LAYERS = ("base", "refinement")


def layers_of(document):
    return [point["layers"] for point in document["points"]]


def assert_covers(runs, truth):
    for layer, ber in truth.items():
        covered = sum(run[layer]["low"] <= ber <= run[layer]["high"] for run in runs)
        assert covered >= stats.binom.ppf(0.005, len(runs), 0.95), (layer, covered)


@pytest.mark.long
@pytest.mark.parametrize(("snr_db", "blocks"), [(20, 16), (30, 48)])
def test_the_direct_uniform_network_is_plain_qam_in_rayleigh_fading(snr_db, blocks):
    network = Network("direct", "uniform")
    runs = ber_relay(network, snr_db, range(200), Run(0.1, blocks * 2 * network.data_bits))
    truth = dict(zip(LAYERS, oracles.qam16_ber_faded(1, snr_db), strict=True))
    assert_covers(layers_of(runs), truth)


def test_the_average_over_sobol_points():
    network = Network("direct", "uniform")
    estimates = [relay.estimate_ber(network, 25, blocks=1024, seed=seed) for seed in range(100)]
    runs = [{layer: each._asdict() for layer, each in run.items()} for run in estimates]
    assert_covers(runs, dict(zip(LAYERS, oracles.qam16_ber_faded(1, 25), strict=True)))


def test_a_relay_block_with_given_gains():
    block = RelayBlock([0.5, 2, 1, 1.5, 1], alpha=2, relay_alpha=2)
    runs = ber_relay_block(block, 10, range(100), Run(0, 32 * 3008))
    # With equal spacings the two slots add up to one, each with half of the energy.
    truth = oracles.qam16_ber(2, 5 * (0.5 + 1.5))[0], oracles.qam16_ber(2, 5 * (2 + 1))[1]
    assert_covers(layers_of(runs), dict(zip(LAYERS, truth, strict=True)))


@pytest.mark.long
@pytest.mark.parametrize("taps", [0, 2])
def test_coded_ofdm(taps):
    link = OfdmLink(Link(4), receiver="pilot", iterations=1, taps=taps, carriers=16, symbols=8)
    [truth] = layers_of(ber_ofdm(link, 11, 999, Run(0, 400_000)))
    runs = ber_ofdm(link, 11, range(100), Run(0, 2100))
    assert_covers(layers_of(runs), {"base": truth["base"]["ber"]})


def test_nary_alamouti():
    link = Link(tx=2, phases=8)
    [truth] = layers_of(ber_flat(link, 26, 999, run=Run(0.02)))
    runs = ber_flat(link, 26, range(300), run=Run(0, 8000))
    assert_covers(layers_of(runs), {layer: rates["ber"] for layer, rates in truth.items()})


@pytest.mark.parametrize(("precision", "snr_db", "seeds"), [(0.02, 22, 5), (0.2, 35, 30)])
def test_a_point_stops_at_its_precision_and_not_long_after(precision, snr_db, seeds):
    runs = layers_of(ber_flat(Link(4), snr_db, range(seeds), run=Run(precision)))
    rates = np.array([[run["base"][key] for key in ("ber", "low", "high")] for run in runs]).T
    widths = (rates[2] - rates[1]) / 2 / rates[0]
    assert 0.8 * precision < widths.min() <= widths.max() <= precision
    # Errors that come singly need (1.96 / precision)^2 of them. A fade can take both bits.
    errors = np.mean([run["base"]["errors"] for run in runs])
    assert 1 < errors / (1.96 / precision) ** 2 < 2


def test_only_the_chosen_layers_hold_a_point_back(hqam):
    line = "ber flat --alpha 6 --fading none --snr 22 --max-bits 1e7"
    [every] = hqam.json(line)["points"]
    [chosen] = hqam.json(f"{line} --stop-on refinement")["points"]
    assert (every["stopped"], chosen["stopped"]) == ("max-bits", "precision")
    assert "--stop-on must name layers" in hqam.error(f"{line} --stop-on phase")


def test_the_intervals_are_those_of_the_textbooks(rng):
    poisson = Tally(10**9, 10**9, 20, 20, 20).estimate(burst=1)
    assert np.array(poisson) * 1e9 == pytest.approx([20, 12.217, 30.888], rel=1e-4)
    report = frame_error_report(Tally.of_frames(np.array([0] * 33 + [5] * 7), 100))
    exact = stats.binomtest(7, 40).proportion_ci()
    assert [report[key] for key in ("fer", "fer_low", "fer_high")] == pytest.approx([0.175, *exact])
    samples = rng.uniform(1, 2, 8)
    assert mean_estimate(samples)[1:] == pytest.approx(
        stats.ttest_1samp(samples, 0).confidence_interval()
    )
