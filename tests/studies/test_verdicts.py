"""An interval comes from the samples, a tolerance from the rule, and a verdict from the two."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from gr_hqam.studies.reproduce import cooperation, diversity, findings, multilevel, nary, ofdm
from gr_hqam.studies.reproduce.findings import Effort, Finding, Value, about
from gr_hqam.studies.reproduce.layout import Column, Gain, Reading
from gr_hqam.studies.reproduce.series import Series
from gr_hqam.studies.reproduce.sources import FlatSimulation, Theory
from gr_hqam.studies.reproduce.workspace import Workspace
from support import oracles


def test_a_difference_takes_each_side_from_the_right_ends():
    assert Value(10, 7, 15).minus(Value(4, -8, 8)) == pytest.approx((6, 6 - 5, 6 + 13))


def test_a_difference_has_the_spread_of_sampled_differences(rng):
    differences = rng.normal(5, 0.3, 200_000) - rng.normal(2, 0.4, 200_000)
    ours = about(5, 1.96 * 0.3).minus(about(2, 1.96 * 0.4))
    assert ours == pytest.approx(np.quantile(differences, [0.5, 0.025, 0.975]), abs=0.01)


@pytest.mark.parametrize(
    ("ours", "up_to", "verdict", "difference"),
    [
        (about(3.4, 0.1), None, "holds", 0.4),
        (about(2.6), None, "holds", -0.4),
        (about(3.4, 0.2), None, "cannot tell", 0.4),
        (about(3.0, 0.6), None, "cannot tell", 0),
        (about(3.7, 0.3), None, "cannot tell", 0.7),
        (about(3.7, 0.1), None, "does not hold", 0.7),
        (about(2.3, 0.1), None, "does not hold", -0.7),
        (about(3.9, 0.5), 4, "holds", 0),
        (about(4.7, 0.1), 4, "does not hold", 0.7),
        (Value(3, 2.9, math.inf), None, "cannot tell", 0),
        (about(math.nan), None, "cannot tell", math.nan),
    ],
)
def test_verdicts(ours, up_to, verdict, difference):
    finding = Finding("", 3, ours, 0.5, up_to=up_to)
    assert (finding.verdict, finding.difference) == (
        verdict,
        pytest.approx(difference, nan_ok=True),
    )


def test_like_claims_have_like_tolerances():
    class Straight:
        def table(self, _):
            return type("Any", (dict,), {"__missing__": lambda *_: [0.5, 1e-9]})(x=[0, 50])

    found = [
        claim.finding(Straight())
        for module in (cooperation, diversity, multilevel, nary, ofdm)
        for claims in (*(figure.all_claims for figure in module.PAPER.figures), module.PAPER.tables)
        for claim in claims
        if claim.published is not None
    ]
    in_db = {each.tolerance for each in found if each.unit and "approximation" not in each.claim}
    rates = [each for each in found if "BER" in each.claim and not each.unit]
    assert (in_db, {round(each.tolerance / each.published, 9) for each in rates}) == ({0.5}, {0.25})


def test_a_gain_and_a_rate_against_closed_forms():
    one, two = (Column(Theory({"rx": rx}, (0, 50, 0.5)), "base") for rx in (1, 2))
    workspace = Workspace(Effort(True, 1, None))
    rate = oracles.qam16_ber_faded(1, 20, rx=2)[0]
    needed = optimize.brentq(lambda snr: oracles.qam16_ber_faded(1, snr)[0] - rate, 20, 50)
    for gain in (Gain("", 9, two, one, snr_db=20), Gain("", 9, two, one, level=rate)):
        assert gain.finding(workspace).ours == pytest.approx([needed - 20] * 3, abs=0.01)
        assert gain.mark(workspace) == pytest.approx(
            (needed - 9, needed - 9, rate, needed), rel=1e-3
        )
    between = oracles.qam16_ber_faded(1, 20.2, rx=2)[0]
    assert Reading("", 1, two, 20.2).finding(workspace).ours.value == pytest.approx(
        between, rel=1e-3
    )


def test_a_published_range_is_judged_as_a_range():
    column = Column(Theory({}, (20, 20, 1)), "base")
    rate = oracles.qam16_ber_faded(1, 20)[0]
    finding = Reading("", (rate / 2, 2 * rate), column, 20).finding(
        Workspace(Effort(True, 1, None))
    )
    assert (finding.verdict, finding.difference) == ("holds", 0)


def test_the_rate_over_all_bits_weighs_each_layer_by_its_bits():
    table = Theory({"order": 64, "fading": "none"}, (20, 20, 1)).compute(Effort(True, 1, None))
    # Gray-labelled 64-QAM, from the distances to the boundaries of each of an axis' three bits.
    tails = oracles.gaussian_tail(np.array([1, 3, 5, 9, 13]) * math.sqrt(100 / 21))
    assert table["all"] == pytest.approx([tails @ [7, 6, -1, 1, -1] / 12], rel=1e-3)


def test_a_rate_between_two_points_is_read_on_the_logarithmic_axis():
    rates = np.array([1e-2, 1e-4])
    assert Series(np.array([0.0, 2]), rates, rates / 2, 2 * rates).at(1) == pytest.approx(
        (1e-3, 5e-4, 2e-3)
    )


def test_the_interval_of_a_crossing_covers_the_truth_and_is_not_idle(rng):
    snrs, bits = np.arange(0.0, 9), 10**5
    found = []
    for errors in rng.poisson(bits * 10 ** (-1 - snrs / 2.25), (1000, snrs.size)):
        low, high = stats.gamma.ppf(0.025, errors + 1e-9), stats.gamma.ppf(0.975, errors + 1)
        found.append(Series(snrs, errors / bits, low / bits, high / bits).reaches(1e-3))
    value, low, high = np.array(found).T
    assert np.mean((low < 4.5) & (high > 4.5)) > 0.94
    assert np.mean(high - low) / 2 < 1.6 * 1.96 * value.std()


def test_an_interval_shrinks_with_the_samples():
    def width(bits):
        column = Column(FlatSimulation({}, (10, 20, 5), 0, bits), "base")
        ours = column.series(Workspace(Effort(True, 1, None))).reaches(0.02)
        return ours.high - ours.low

    assert width(1e5) / width(9e5) == pytest.approx(3, rel=0.15)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ([1e-1, 1e-2, 1e-4], 1.5),
        ([1e-1, 1e-1, 2e-2], None),
        ([1e-1, 1e-2, 0], None),
        ([0] * 3, None),
    ],
)
def test_a_level_that_the_points_do_not_place_is_unknown(rates, expected):
    value = Series(np.arange(3.0), *(np.array(rates, float) for _ in range(3))).reaches(1e-3).value
    assert math.isnan(value) if expected is None else value == pytest.approx(expected)


def test_a_threshold_is_found_from_a_poor_guess():
    def simulate(snrs):
        rates = [10 ** (-snr / 5 - (snr / 20) ** 2) for snr in snrs]
        layers = [{"base": {"ber": rate, "low": 0.9 * rate, "high": 1.1 * rate}} for rate in rates]
        return {
            "points": [
                {"snr_db": snr, "layers": layer} for snr, layer in zip(snrs, layers, strict=True)
            ]
        }

    value, low, high = findings.threshold(simulate, "base", 1e-5, 12, 1)
    assert low < 20 < high
    assert value == pytest.approx(20, abs=0.05)
