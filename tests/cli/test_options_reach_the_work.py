"""An option of a lab command has the effect that its help states."""

import math
from pathlib import Path

import pytest
from scipy.optimize import brentq

from support import oracles


def counts(document):
    return [layer["ber"] for point in document["points"] for layer in point["layers"].values()]


@pytest.mark.parametrize(
    "line",
    [
        "ber flat --max-bits 2e4",
        "ber flat --code 5,7 --max-bits 2e4",
        "ber ofdm --symbols 4 --max-bits 4e3",
        "ber relay --max-bits 2e4",
        "ber relay --theory --mode uniform --blocks 1024",
    ],
)
def test_the_seed_selects_the_samples(hqam, line):
    one, again, other = (
        counts(hqam.json(f"{line} --snr 3 --jobs 1 --seed {seed}")) for seed in (1, 1, 2)
    )
    assert one == again != other


def test_an_angle_in_radians(hqam):
    config = hqam.json("theory --order 4 --snr 10 --angle 0.5rad")["config"]
    assert config["angle"] == pytest.approx(28.648, abs=1e-3)


def test_ofdm_gives_each_layer_its_own_code(hqam):
    line = "ber ofdm --code 5,7 --refinement-code 133,171 --carriers 16 --symbols 4"
    [point] = hqam.json(f"{line} --snr 10 --max-bits 1 --jobs 1")["points"]
    # Each layer has 128 code bits at rate 1/2, less a tail as long as its code's memory.
    assert [layer["bits"] for layer in point["layers"].values()] == [64 - 2, 64 - 6]


@pytest.mark.parametrize("option", ["--decoder maxlog", "--schedule fresh"])
def test_an_option_reaches_the_ofdm_receiver(hqam, option):
    line = "ber ofdm --receiver vbem --symbols 8 --snr 6 --max-bits 8e3 --jobs 1"
    assert counts(hqam.json(f"{line} {option}")) != counts(hqam.json(line))


@pytest.mark.parametrize("exponent", [2, 4])
def test_a_user_at_half_the_distance_gains_3_db_for_each_power(hqam, exponent):
    line = "ber relay --theory --scheme direct --mode uniform --geometry 1,0.5,1,1,1 --snr 15"
    expected = [
        oracles.qam16_ber_faded(1, 15)[0],
        oracles.qam16_ber_faded(1, 15 + 10 * math.log10(2) * exponent)[1],
    ]
    assert counts(hqam.json(f"{line} --path-loss {exponent}")) == pytest.approx(expected, rel=0.01)


def test_a_relay_design_spends_the_given_energy(hqam):
    line = "design relay --gains 0.5,2,1000,1.5,1 --snr 10 --mode uniform"
    [choice] = hqam.json(line)["choices"]
    assert (choice["es"], choice["er"]) == pytest.approx((5, 5))
    expected = oracles.qam16_ber(1, 5 * (0.5 + 1.5))[0], oracles.qam16_ber(1, 5 * (2 + 1))[1]
    assert (choice["base"], choice["refinement"]) == pytest.approx(expected, rel=1e-3)


def test_an_angle_is_designed_for_the_given_layer_and_ebn0(hqam):
    best = hqam.json("design angle --alpha 2 --ebn0 14 --layer refinement")["best"]
    assert best["snr_db"] == pytest.approx(14 + 10 * math.log10(4))
    assert best["ber"] == best["layers"]["refinement"] > best["layers"]["base"]


def test_the_weights_of_an_angle_design_are_base_and_then_refinement(hqam):
    best = hqam.json("design angle --alpha 2 --snr 20 --weights 3,1")["best"]
    layers = best["layers"]
    assert best["ber"] == pytest.approx(0.75 * layers["base"] + 0.25 * layers["refinement"])


def test_alpha_is_designed_for_the_given_angle_and_targets(hqam):
    line = "design alpha --base-snr 25 --refinement-snr 35 --base-ber 2e-3 --refinement-ber 4e-3"
    found = hqam.json(f"{line} --angle 0")

    def excess(snr_db, index, target):
        return oracles.qam16_ber_faded(found["alpha"], snr_db)[index] - target

    needs = [brentq(excess, 0, 60, args=each) for each in enumerate((2e-3, 4e-3))]
    assert found["angle"] == 0
    assert list(found["required_snr_db"].values()) == pytest.approx(needs, abs=0.01)
    assert 25 - needs[0] == pytest.approx(35 - needs[1], abs=0.1)


def test_a_multilevel_design_heeds_its_cap_and_its_weighting(hqam):
    Path("curve.csv").write_text("bits,mse\n0,2000\n2000,500\n8000,150\n40000,40\n")
    line = "design multilevel --curve curve.csv --classes 4"
    free, capped, in_db = (
        hqam.json(f"{line} {more}") for more in ("", "--papr 1.5", "--weighting db")
    )
    assert free["papr_db"] > 2
    assert capped["papr_db"] == pytest.approx(1.5, abs=0.01)
    # Half of the SNRs are then below 30 dB, and not a tenth.
    assert in_db["cost"] > 1.2 * free["cost"]


def test_a_plot_is_drawn_against_the_chosen_ratio(hqam):
    hqam.text("theory --out rates.json")
    for option, label in (("", "Es/N0 (dB)"), ("--ebn0", "Eb/N0 (dB)")):
        hqam.text(f"plot rates.json --out plot.svg {option}")
        assert label in Path("plot.svg").read_text()


def test_a_plot_has_the_given_title(hqam):
    hqam.text("theory --out rates.json")
    hqam.text("plot rates.json --out plot.svg --title", "Roof antenna")
    assert "Roof antenna" in Path("plot.svg").read_text()
