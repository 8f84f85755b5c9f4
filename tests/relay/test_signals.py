"""The simulator and the formulas agree."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gr_hqam as hq
from gr_hqam import relay
from gr_hqam.core.randomness import random_bits
from gr_hqam.relay import Network, signals
from gr_hqam.relay.fading import reported_gains
from gr_hqam.simulation import Run, ber_relay
from gr_hqam.simulation.relay import RelayTrial
from support.agreement import assert_agrees

NETWORKS = [
    Network("direct", "mo", "G4"),
    Network("user", "mpo", (1, 0.3, 1, 0.8, 1)),
    Network("df", "mo", "G2"),
    Network("df", "mpo", "G4", combiner="published", rule="published"),
    Network("af", "mpo", "G3"),
    Network("af", "uniform", "G1", combiner="published"),
]


def name(network):
    return f"{network.scheme} {network.mode} {network.code}"


@pytest.mark.long
@pytest.mark.parametrize("network", NETWORKS, ids=name)
def test_simulated_blocks_have_the_errors_that_their_formulas_predict(network):
    count, snr_db = 6500, 13
    plan = network.plan(reported_gains(network, 4, 0, count), snr_db)
    sent = {
        layer: random_bits(count, network.data_bits, 1, k)
        for k, layer in enumerate(("base", "refinement"))
    }
    received = RelayTrial(network, snr_db, 4).receive(sent, 0)
    for layer, bits in sent.items():
        excess = np.mean(bits != received[layer], axis=1) - getattr(plan, layer)
        assert (
            abs(excess.mean()) < 4 * excess.std() / count**0.5 < 0.1 * getattr(plan, layer).mean()
        )


@pytest.mark.long
@pytest.mark.parametrize("network", NETWORKS[2::2], ids=name)
def test_the_simulator_agrees_with_the_average_over_fading(network):
    [point] = ber_relay(network, 10, run=Run(0.12))["points"]
    for layer, expected in relay.average_ber(network, 10).items():
        assert_agrees(point["layers"][layer], expected)


def test_the_relay_is_silent_when_a_crc_fails():
    network, setting = Network(), signals.BlockPlan(2, 0.5, 4, 9, 1)
    labels = signals.block_code(network).encode(
        random_bits(4, network.data_bits, 0, 0).reshape(2, 2, -1)
    )
    z = np.array([signals.modulate_block(row, 2, 4) for row in labels])
    z[1, 100] *= -1
    sent, speaks = signals.decode_and_forward(
        network, signals.Observation(z, np.full_like(z, 9 + 9j)), [setting] * 2
    )
    assert speaks == [True, False]
    assert_array_equal(sent, [3 * hq.Constellation(16, 0.5).points[labels[0]], 0 * z[1]])


def test_the_commands(hqam):
    choices = hqam.json("design relay --gains 0.4094,0.6185,24.076,1.0242,0.112 --snr 20")[
        "choices"
    ]
    means = [choice["base"] + choice["refinement"] for choice in choices]
    assert means == sorted(means, reverse=True)
    assert (choices[0]["alpha"], choices[0]["es"]) == (1, 50)
    line = "ber relay --geometry 1,1,0.5,0.5,0.5 --snr 5,10 --max-bits 1e6"
    plain, coded = (
        hqam.json(f"{line} --code {code}")["points"][1]["layers"]["base"]
        for code in ("none", "turbo")
    )
    assert coded["fer"] < plain["fer"] / 2
    assert_agrees(plain, hqam.json(f"{line} --theory")["points"][1]["layers"]["base"]["ber"])
    hqam.text("ber relay --scheme af --snr 0,5 --max-bits 1e5 --plot a.png")
    assert "--geometry must be" in hqam.error("ber relay --geometry 1,2")
