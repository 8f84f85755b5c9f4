import io

import numpy as np
import pytest
from scipy import stats

import gr_hqam as hq
from gr_hqam import Link, Snrs, theory
from gr_hqam.simulation import Run, ber_flat
from gr_hqam.studies.transfer import send_streams
from support import oracles
from support.agreement import assert_agrees


def layers(link, snr_db, seed=0, importance=False, **run):
    return ber_flat(link, snr_db, seed, importance, Run(**run))["points"][0]["layers"]


GRID = [
    (Link(alpha=2, angle=21.8), 18),
    (Link(angle=14, m=0.6), 22),
    (Link(64, 2, 10, tx=2, rx=3), 13),
    (Link(64, 1.5, 8.6, base_bits=4, m=0.6, rx=2), 20),
    (Link(256, angle=3.6, m=2), 26),
    (Link(1024, 2), 32),
    (Link(32, 2, 31.7, tx=2), 18),
    (Link(angle=20, fading="none", tx=2, rx=2), 9),
    (Link(angle=20, interleaver="none"), 20),
    (Link(angle=20, tx=2, interleaver="cyclic", depth=10), 17),
    (Link(angle=20, block_length=5, depth=3), 18),
    (Link(fading="rician", k_factor=4, rx=2), 10),
    (Link(fading="cascaded", m=1.5, tx=2), 18),
    (Link(doppler=0.05), 10),
]


@pytest.mark.parametrize(("link", "snr_db"), GRID, ids=range(len(GRID)))
def test_simulator_flowgraph_and_theory_agree(link, snr_db):
    simulated = layers(link, snr_db, precision=0.015)
    sent = {layer: io.BytesIO(bytes(100_000 * bits)) for layer, bits in link.layer_bits.items()}
    flowgraph = send_streams(link, sent, {layer: io.BytesIO() for layer in sent}, snr_db, seed=1)
    for layer, (exact, noisier) in theory.ber(link, [snr_db, snr_db - 0.5]).items():
        assert_agrees(simulated[layer], exact)
        assert_agrees(flowgraph["layers"][layer], exact)
        with pytest.raises(AssertionError):
            assert_agrees(simulated[layer], noisier)


@pytest.mark.parametrize(
    ("fading", "ebn0_db", "published"),
    [("none", 8, 9.15e-3), ("none", 12, 1.36e-4), ("nakagami", 16, 1.20e-2)],
)
def test_aff3ct_reference_curves(fading, ebn0_db, published):
    measured = layers(Link(fading=fading), Snrs([ebn0_db], per_bit=True), precision=0.02)
    assert np.mean([layer["ber"] for layer in measured.values()]) == pytest.approx(
        published, rel=0.05
    )


@pytest.mark.parametrize(
    ("alpha", "tx", "snrs"),
    [(1, 1, (40.5, 42.2)), (1, 2, (28.1, 29.0)), (4, 1, (35.7, 48.8)), (4, 2, (22.6, 34.4))],
)
def test_the_two_stage_detector_crosses_1e_5_where_recomputed(alpha, tx, snrs):
    link = Link(alpha=alpha, angle=hq.published_angle(16, alpha), tx=tx, detector="two-stage")
    for layer, snr in zip(link.layer_bits, snrs, strict=True):
        before, after = (
            layers(link, snr + step, importance=True, precision=0.03, max_bits=6_000_000)[layer][
                "ber"
            ]
            for step in (-0.3, 0.3)
        )
        assert before > 1e-5 > after


@pytest.mark.parametrize(
    ("link", "snr_db", "settings"),
    [
        (Link(), 20, {}),
        (Link(), 30, {"max_bits": 20_000}),
        (Link(block_length=200), 20, {"precision": 0.3}),
        (Link(block_length=1000), 25, {"max_bits": 200_000}),
        (Link(doppler=0.01), 15, {"max_bits": 100_000}),
        (Link(tx=2), 60, {"importance": True, "precision": 0.2}),
    ],
    ids=["fast", "few errors", "slow", "few fades", "doppler", "importance"],
)
def test_intervals_cover_the_truth(link, snr_db, settings):
    seeds = 300
    truth = dict(zip(link.layer_bits, oracles.qam16_ber_faded(1, snr_db, tx=link.tx), strict=True))
    runs = [layers(link, snr_db, seed, **settings) for seed in range(seeds)]
    for layer, ber in truth.items():
        covered = sum(run[layer]["low"] <= ber <= run[layer]["high"] for run in runs)
        assert covered >= stats.binom.ppf(0.001, seeds, 0.95)


def test_intervals_are_no_wider_than_they_need_be():
    runs = [
        layers(Link(block_length=8), 15, seed, precision=0, max_bits=200_000)["base"]
        for seed in range(200)
    ]
    half_width = np.mean([run["high"] - run["low"] for run in runs]) / 2
    assert half_width == pytest.approx(1.96 * np.std([run["ber"] for run in runs]), rel=0.2)


def test_a_fade_longer_than_a_chunk_is_one_group():
    link = Link(block_length=40_000)
    measured = layers(link, 5, max_bits=20_000_000)["base"]
    assert_agrees(measured, theory.ber(link, 5)["base"])
    assert measured["high"] - measured["low"] > 0.15 * measured["ber"]


def test_no_errors_give_a_bound():
    [point] = ber_flat(Link(fading="none"), 40, run=Run(max_bits=4_000_000))["points"]
    assert point["stopped"] == "max-bits"
    bound = pytest.approx(-np.log(0.025) / 2e6)
    assert point["layers"]["base"] == {
        "ber": 0,
        "low": 0,
        "high": bound,
        "errors": 0,
        "bits": 2_000_000,
    }


@pytest.mark.parametrize(
    "link",
    [
        Link(m=0.5),
        Link(fading="none", angle=10),
        Link(alpha=2, angle=21.8),
        Link(angle=45),
        Link(64, 2, 10, tx=2, rx=3),
        Link(alpha=4, angle=30, m=5, tx=2, rx=16),
        Link(32, angle=31.7, rx=2),
        Link(angle=20, tx=2, interleaver="cyclic", depth=10),
        Link(fading="rician", k_factor=6, rx=2),
    ],
    ids=range(9),
)
def test_importance_sampling_reaches_1e_9(link):
    snr_db = theory.required_snr(link, 1e-9)["refinement"]
    run = Run(precision=0.03, max_bits=4_000_000)
    [point] = ber_flat(link, snr_db, importance=True, run=run)["points"]
    assert point["stopped"] == "precision"
    for layer, exact in theory.ber(link, snr_db).items():
        assert_agrees(point["layers"][layer], exact)


def test_importance_sampling_is_unbiased_for_the_two_stage_detector():
    link = Link(alpha=2, angle=21.8, detector="two-stage")
    plain, biased = (layers(link, 25, importance=flag, precision=0.02) for flag in (False, True))
    for layer in plain:
        assert_agrees(biased[layer], plain[layer]["ber"], widths=3)
