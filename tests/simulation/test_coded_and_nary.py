from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from gr_hqam import Link, Snrs, theory
from gr_hqam.simulation import CodedLink, OfdmLink, Run, ber_coded, ber_flat, ber_ofdm
from support.agreement import assert_agrees
from support.oracles import complex_normal


@pytest.mark.parametrize(
    ("order", "rx", "snr_db", "bound", "qam", "phase"),
    [
        (16, 2, 16, 1.50e-3, 1.63e-3, 2.8e-4),
        (16, 4, 16, 1.37e-5, None, None),
        (16, 2, 20, 8.5e-5, 9e-5, None),
        (256, 2, 20, 3.87e-2, 3.95e-2, None),
        (16, 1, 20, 4.19e-3, 1.26e-2, 1.6e-2),
    ],
)
def test_the_recomputed_nary_table(order, rx, snr_db, bound, qam, phase):
    link = Link(order, tx=2, rx=rx, phases=4)

    def all_qam_bits(rates):
        return np.average(
            [rates["base"], rates["refinement"]], weights=[2, link.constellation.refinement_bits]
        )

    assert all_qam_bits(theory.ber(link, snr_db)) == pytest.approx(bound, rel=0.01)
    [point] = ber_flat(link, snr_db, run=Run(precision=0.03, max_bits=10**8))["points"]
    measured = all_qam_bits({name: layer["ber"] for name, layer in point["layers"].items()})
    # The recomputed values are themselves simulated, from a few hundred errors or more.
    assert measured == pytest.approx(qam or bound, rel=0.08)
    if phase:
        assert point["layers"]["phase"]["ber"] == pytest.approx(phase, rel=0.15)


def test_the_phase_of_256_qam_equals_the_published_detector_in_numpy(rng):
    frames, levels = 300_000, np.arange(-15, 16, 2) / 170**0.5
    u = rng.choice(levels, (2, frames, 2, 1)) + 1j * rng.choice(levels, (2, frames, 2, 1))
    h1, h2, n1, n2 = complex_normal(rng, 4, frames, 2, 2)  # Frames, blocks, receive antennas.
    r1 = (h1 * u[0] + h2 * u[1]) / 2**0.5 + n1 / 10
    r2 = (h2 * u[0].conj() - h1 * u[1].conj()) / 2**0.5 + n2 / 10
    power, totals = np.sum(abs(h1) ** 2 + abs(h2) ** 2, axis=2, keepdims=True), []
    for g in (h2, 1j * h2, -h2, -1j * h2):
        z = np.array([h1.conj() * r1 + g * r2.conj(), g.conj() * r1 - h1 * r2.conj()])
        z = z.sum(axis=3, keepdims=True) * 340**0.5 / power
        x = (2 * np.floor(z.view(float) / 2) + 1).clip(-15, 15).view(complex) / 340**0.5
        misses = r1 - h1 * x[0] - g * x[1], r2 + h1 * x[1].conj() - g * x[0].conj()
        totals.append(np.sum(abs(np.array(misses)) ** 2, axis=(0, 2, 3)))
    wrong = np.array([0, 0.5, 1, 0.5])[np.argmin(totals, axis=0)]
    [point] = ber_flat(Link(256, tx=2, rx=2, phases=4), 20, run=Run(0.03))["points"]
    assert abs(point["layers"]["phase"]["ber"] - wrong.mean()) < 3 * wrong.std() / frames**0.5


def test_nary_from_the_command_line(hqam, rng):
    document = hqam.json("theory --phases 16 --rx 4 --snr 20")
    assert "lower bound" in document["config"]["kind"]
    assert document["points"][0]["rate"] == 5
    published = hqam.json("theory --phases 8 --rx 2 --angle published --method nearest --snr 20")
    exact = theory.ber(Link(angle=31.7, tx=2, rx=2), 20)
    assert published["points"][0]["layers"]["qam"]["ber"] == pytest.approx(
        np.mean(list(exact.values())), rel=0.15
    )

    files = {"base": rng.bytes(100), "refinement": rng.bytes(777), "phase": rng.bytes(5000)}
    for name, data in files.items():
        Path(name).write_bytes(data)
    line = "link --base base --refinement refinement --phase phase --out out"
    line += " --phases 8 --order 32 --angle 31.7 --rx 2"
    hqam.text(f"{line} --snr 60")
    assert {name: Path(f"out/{name}.bin").read_bytes() for name in files} == files
    flowgraph = hqam.json(f"{line} --snr 14")["points"][0]["layers"]["phase"]
    simulated = ber_flat(Link(32, angle=31.7, tx=2, rx=2, phases=8), 14, run=Run(0.01))
    assert_agrees(flowgraph, simulated["points"][0]["layers"]["phase"]["ber"])
    assert "--phases needs two transmit" in hqam.error("ber flat --phases 4 --tx 1")


def test_own_points_from_a_spreadsheet(hqam):
    Path("bpsk.csv").write_text("My points\r\nI;Q\r\n0,5;0\r\n-0,5;0\r\n", encoding="utf-16")
    truth = stats.norm.sf((2 * 10**0.4) ** 0.5)
    for command in ("theory", "ber flat --precision 0.01 --out a.json --plot a.png"):
        [point] = hqam.json(f"{command} --points bpsk.csv --fading none --snr 4")["points"]
        assert point["layers"]["base"]["ber"] == pytest.approx(truth, rel=0.02)
    assert hqam.json(
        "ber flat --precision 0.01 --out a.json --points bpsk.csv --fading none --snr 4"
    )["points"] == [point]


@pytest.mark.parametrize(("ebn0_db", "published"), [(2, 1.07e-2), (4, 2.44e-4)])
def test_aff3cts_recursive_code(ebn0_db, published):
    # QPSK is two BPSK channels. AFF3CT stops at 100 frame errors, so its curve is good to 15 %.
    coded = CodedLink(Link(4, fading="none"), "rsc:23,33", frame_bits=1024, decoder="maxlog")
    [point] = ber_coded(coded, Snrs([ebn0_db], per_bit=True), run=Run(0.05))["points"]
    assert point["layers"]["base"]["ber"] == pytest.approx(published, rel=0.15)


@pytest.mark.parametrize("link", [Link(4), Link(4, block_length=100)], ids=["fast", "slow"])
def test_coded_intervals_cover_the_truth(link):
    coded, snr_db = CodedLink(link, "5,7", frame_bits=200), 8 if link.block_length == 0 else 16

    def base(seed, bits):
        return ber_coded(coded, snr_db, seed, Run(0, bits))["points"][0]["layers"]["base"]

    truth, runs = base(999, 10**7), [base(seed, 40_000) for seed in range(200)]
    for rate, low, high in (("ber", "low", "high"), ("fer", "fer_low", "fer_high")):
        covered = sum(run[low] <= truth[rate] <= run[high] for run in runs)
        assert covered >= stats.binom.ppf(0.001, len(runs), 0.95)


def test_codes_per_layer_and_on_the_phase(hqam):
    line = "ber flat --phases 4 --rx 2 --angle 31.7 --snr 9 --max-bits 3e5"
    plain = hqam.json(line)["points"][0]
    coded = hqam.json(f"{line} --code 133,171 --refinement-code turbo@1/3")["points"][0]
    assert coded["rate"] == pytest.approx(2 / 2 + 2 / 3 + 0.5 / 2, rel=0.02)
    for name, layer in coded["layers"].items():
        assert layer["ber"] < plain["layers"][name]["ber"] / 30


def rate_at(ofdm, snr_db, layer):
    [point] = ber_ofdm(ofdm, snr_db, run=Run(0, 2 * 10**6))["points"]
    return point["layers"][layer]["ber"]


# Es/N0 for a BER of 5e-4 at alpha 2. `hqam reproduce` measures the whole table.
@pytest.mark.parametrize(
    ("receiver", "base", "refinement"),
    [
        ("pilot", 12.2, 20.8),
        ("pilot-aware", 12.2, 20.6),
        ("vbem", 9.9, 17.8),
        ("vbem-improved", 10.5, 18.2),
        ("leave-one-out", 9.5, 17.8),
        ("perfect", 9.4, 17.7),
    ],
)
def test_the_recomputed_thresholds(receiver, base, refinement):
    ofdm = OfdmLink(Link(alpha=2), receiver=receiver)
    for layer, snr_db in (("base", base), ("refinement", refinement)):
        assert rate_at(ofdm, snr_db - 0.4, layer) > 5e-4 > rate_at(ofdm, snr_db + 0.4, layer)


def test_the_delay_prior_rescues_the_pilots(hqam):
    line = "ber ofdm --alpha 2 --taps 16 --receiver pilot-aware --snr 11 --max-bits 1e6"
    without, aided = (
        hqam.json(f"{line} {flag}")["points"][0]["layers"]["base"] for flag in ("", "--delay-prior")
    )
    assert aided["ber"] < without["ber"] / 4
    assert aided["fer"] < without["fer"]
