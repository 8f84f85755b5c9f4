import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gr_hqam import _kernels, relay
from gr_hqam.relay import Network
from support import oracles

GAINS = (0.4094, 0.6185, 24.076, 1.0242, 0.112)
TABLE_4_2 = [
    [0.1676, 0.1629, 0.1630, 0.1684, 0.1807, 0.2074],
    [0.1473, 0.1439, 0.1455, 0.1524, 0.1666, 0.1956],
    [0.1286, 0.1269, 0.1303, 0.1390, 0.1552, 0.1867],
    [0.1120, 0.1124, 0.1177, 0.1284, 0.1467, 0.1809],
    [0.0980, 0.1007, 0.1081, 0.1211, 0.1416, 0.1784],
    [0.0873, 0.0925, 0.1025, 0.1179, 0.1409, 0.1805],
]


def test_table_4_2():
    rho = np.sqrt(1 / np.linspace(0.56, 0.96, 6) - 1)
    published, optimal = (
        np.mean(relay.ber("df", GAINS, 5, 5, rho, rho[:, None], combiner), axis=0)
        for combiner in ("published", "optimal")
    )
    assert_allclose(published, TABLE_4_2, atol=1e-4)
    assert optimal[5, 0] == pytest.approx(0.0808, abs=1e-4)


def levels(rho, snr):
    """By axis label, in standard deviations of the noise."""
    return np.array([1 + rho, 1 - rho, -1 - rho, rho - 1]) * np.sqrt(snr / (1 + rho**2))


def nearest_point_rate(points, bit):
    """Integrates along lines in the plane, on each of which the decision regions are intervals."""
    turned = points * np.exp(0.7j)
    rows = np.linspace(-14, 14, 20_001)[:, None]
    total = 0
    for sent in range(4):
        others = turned - turned[sent]
        slope, height = others.real, abs(others) ** 2 / 2 - rows * others.imag
        for label in (label for label in range(4) if (label ^ sent) >> bit & 1):
            rest = np.arange(4) != label
            rise, cuts = slope[label] - slope[rest], height[:, [label]] - height[:, rest]
            low = np.max(np.where(rise > 0, cuts / rise, -np.inf), axis=1)
            high = np.maximum(np.min(np.where(rise < 0, cuts / rise, np.inf), axis=1), low)
            tail = oracles.gaussian_tail
            mass = np.where(low > 0, tail(low) - tail(high), tail(-high) - tail(-low))
            total += mass @ np.exp(-(rows[:, 0] ** 2) / 2) * 28 / 20_000 / np.sqrt(2 * np.pi) / 4
    return total


@pytest.mark.parametrize("scheme", ["df", "user"])
def test_joint_detection_equals_numerical_integration(rng, scheme):
    for _ in range(25):
        gains, (rho, relay_rho) = rng.exponential(size=5), rng.uniform(0.05, 0.95, 2)
        es, er = 10 ** rng.uniform(-1, 1.8, 2)
        second = 0 if scheme == "user" else relay_rho
        relayed = [er * gains[3], er * gains[4] * (scheme == "df")]
        expected = [
            nearest_point_rate(levels(rho, es * gains[k]) + 1j * levels(second, relayed[k]), 1 - k)
            for k in (0, 1)
        ]
        assert_allclose(relay.ber(scheme, gains, es, er, rho, relay_rho), expected, rtol=1e-5)


@pytest.mark.parametrize("rho", [0, 0.3, 1])
def test_equal_spacings_add_their_snrs(rho):
    su1, su2, sr, ru1, ru2 = GAINS
    added = relay.ber("direct", (7 * su1 + 3 * ru1, 7 * su2 + 3 * ru2, 0, 0, 0), 1, 0, rho)
    assert_allclose(relay.ber("df", GAINS, 7, 3, rho), added, rtol=1e-6)
    assert_allclose(
        relay.ber("df", GAINS, 7, 0, rho, 0.9), relay.ber("direct", GAINS, 7, 9, rho), rtol=1e-6
    )
    through = [
        7 * gs + 7 * sr * 3 * gr / (7 * sr + 3 * gr + 1) for gs, gr in ((su1, ru1), (su2, ru2))
    ]
    assert_allclose(
        relay.ber("af", GAINS, 7, 3, rho), relay.ber("direct", (*through, 0, 0, 0), 1, 0, rho)
    )


@pytest.mark.parametrize("scheme", ["direct", "user", "df", "af"])
@pytest.mark.parametrize("combiner", ["optimal", "published"])
def test_dead_links_are_a_coin_toss(scheme, combiner):
    assert_allclose(relay.ber(scheme, [0] * 5, 5, 5, 0.4, 0.7, combiner), 0.5, atol=1e-6)


def dense_grid(network, gains, energy, steps):
    """The least expected mean BER, with the relay's CRC failures written out afresh."""
    axis, free_power = np.linspace(0.002, 0.998, steps), network.mode == "mpo"
    rho, relay_rho, share = np.meshgrid(
        axis, axis if network.scheme == "df" else [0], np.r_[axis, 1] if free_power else [0.5]
    )
    es = energy * (1 if network.scheme == "direct" else share)
    helped = np.mean(
        relay.ber(network.scheme, gains, es, energy - es, rho, relay_rho, network.combiner), axis=0
    )
    if network.scheme in ("direct", "af"):
        return helped.min()
    at_relay = np.array(
        relay.ber("direct", [gains[1 if network.scheme == "user" else 2]] * 5, es, 0, rho)
    )
    if network.rule == "published":
        return np.where((at_relay < 1 / 1536).all(axis=0), helped, np.inf).min()
    fails = -np.expm1(1536 * np.log1p(-at_relay).sum(axis=0))
    return np.min(
        helped + fails * (np.mean(relay.ber("direct", gains, es, 0, rho), axis=0) - helped)
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("scheme", "mode", "steps"),
    [
        ("direct", "mo", 999),
        ("af", "mpo", 90),
        ("user", "mpo", 60),
        ("df", "mo", 60),
        ("df", "mpo", 18),
    ],
)
@pytest.mark.parametrize(("combiner", "rule"), [("optimal", "safe"), ("published", "published")])
def test_the_optimiser_is_within_one_per_cent_of_a_dense_grid(
    rng, scheme, mode, steps, combiner, rule
):
    for geometry, snr_db in itertools.product(relay.GEOMETRIES, (0, 10, 20, 30)):
        network = Network(scheme, mode, geometry, combiner=combiner, rule=rule)
        for gains in rng.exponential(network.mean_gains, (4, 5)):
            plan, best = (
                network.plan(gains, snr_db),
                dense_grid(network, gains, 10 ** (snr_db / 10), steps),
            )
            found = np.mean(plan[6:] if rule == "published" else plan[4:6])
            assert found <= 1.01 * best + 1e-250, (geometry, snr_db, gains)


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("method", ["exact", "maxlog"])
def test_joint_llrs_equal_brute_force(rng, method):
    slots, cost = [], 0
    for rho in (0.7, 0.1):
        points = oracles.square_points(*[[1 - rho, rho]] * 2)
        _, z, w = oracles.noisy_symbols(rng, points, 99, 8)
        z.real[::7], w.imag[::5] = np.nan, 0
        slots += [rho, z, w]
        cost = cost + oracles.costs(points, z, w)
    assert_allclose(
        _kernels.joint_llrs(*slots, method), oracles.llrs_from_costs(cost, method), atol=1e-4
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: relay.ber("cf", GAINS, 1, 1, 0.5), "scheme must be"),
        (lambda: relay.ber("df", GAINS[:4], 1, 1, 0.5), "gains must be five"),
        (lambda: relay.ber("df", [-1] * 5, 1, 1, 0.5), "gains must be power"),
        (lambda: relay.ber("df", GAINS, 1, 1, 2), "rho must be"),
        (lambda: Network(geometry="G9"), "geometry must be"),
    ],
)
def test_bad_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
