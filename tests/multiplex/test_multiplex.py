import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gr_hqam as hq
from gr_hqam.multiplex.multiplex import OrderWarning
from support import oracles

Q = oracles.gaussian_tail


def ordered_gaps(rng, rows, columns):
    return np.sort(rng.uniform(0.1, 5, rows * columns))[::-1].reshape(rows, columns)


def mean_power(wide, narrow):
    return wide**2 / 2 + wide * narrow + narrow**2


def peak_power(wide, narrow):
    return 2 * (wide / 2 + narrow) ** 2


def test_16_qam_follows_the_closed_forms(rng):
    wide, narrow = gaps = ordered_gaps(rng, 2, 5)
    k = np.sqrt(2 * 10**1.5 / mean_power(*gaps).mean())
    first = (Q(k * wide / 2) + Q(k * (wide / 2 + narrow))) / 2
    second = Q(k * narrow / 2) + (Q(k * (wide + narrow / 2)) - Q(k * (wide + 1.5 * narrow))) / 2
    multiplex = hq.Multiplex(gaps)
    assert_allclose(multiplex.ber(15), [*first, *second])
    assert 10 ** (multiplex.papr_db / 10) == pytest.approx(
        peak_power(*gaps).max() / mean_power(*gaps).mean()
    )


def test_the_ordering_theorem(rng):
    for _ in range(200):
        rates = hq.Multiplex(ordered_gaps(rng, 2, rng.integers(2, 7))).ber(np.arange(-20, 31))
        assert (np.diff(rates) >= 0).all()


@pytest.mark.parametrize("level_bits", [(1, 1), (1, 2), (2, 1)])
@pytest.mark.parametrize("columns", [2, 3, 4])
def test_the_permutation_theorem(rng, level_bits, columns):
    def powers(wide, narrow):
        levels = [
            oracles.axis_levels(np.repeat(pair, level_bits))
            for pair in zip(wide, narrow, strict=True)
        ]
        return np.mean(np.square(levels)), np.max(np.square(levels))

    for _ in range(20):
        wide, narrow = gaps = ordered_gaps(rng, 2, columns)
        mean, peak = np.min(
            [powers(wide, order) for order in itertools.permutations(narrow)], axis=0
        )
        assert hq.Multiplex(gaps, "permuted", level_bits).papr_db == pytest.approx(
            10 * np.log10(peak / mean)
        )


@pytest.mark.parametrize("columns", [2, 4, 6])
def test_the_pairing_theorem(rng, columns):
    orders = np.array(list(itertools.permutations(range(columns))))
    for _ in range(20):
        gaps = ordered_gaps(rng, 2, columns)
        for scheme, axes in (
            ("asymmetric", gaps),
            ("permuted-asymmetric", (gaps[0], gaps[1, ::-1])),
        ):
            least = (
                peak_power(*axes)[orders].reshape(len(orders), -1, 2).mean(axis=2).max(axis=1).min()
            )
            assert 10 ** (hq.Multiplex(gaps, scheme).papr_db / 10) == pytest.approx(
                least / mean_power(*axes).mean()
            )
        assert_allclose(hq.Multiplex(gaps, "asymmetric").ber(12), hq.Multiplex(gaps).ber(12))


def test_constant_power():
    multiplex = hq.Multiplex.constant_power([1.3, 1.0, 0.7])
    assert_allclose([np.mean(abs(c.exact_points) ** 2) for c in multiplex.constellations], 1)


def test_classes_out_of_order_are_reported():
    with pytest.warns(OrderWarning, match="class 1 has a higher BER than class 2"):
        rates = hq.Multiplex([[4, 3.9], [3, 1]], "permuted").ber(5)
    assert_allclose(rates[:2], [0.0913, 0.0717], atol=1e-4)
    with pytest.warns(OrderWarning, match="class 2 has a smaller gap"):
        hq.Multiplex([[4, 1], [2, 0.5]])


@pytest.mark.parametrize(
    ("gaps", "scheme", "cause"),
    [
        ([[1, 2], [3]], "symmetric", "rows of numbers"),
        ([[-1]], "symmetric", "not negative"),
        ([[3, 2, 1]], "asymmetric", "even number"),
        ([[1]] * 6, "symmetric", "1 to 5 bit levels"),
    ],
)
def test_bad_gaps_name_the_cause(gaps, scheme, cause):
    with pytest.raises(ValueError, match=cause):
        hq.Multiplex(gaps, scheme)
