import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from support import oracles


@pytest.mark.parametrize("order", [16, 64, 256, 1024])
@pytest.mark.parametrize(("alpha", "angle"), [(1, 0), (2.5, 21.8), (0.3, -400)])
def test_points_follow_the_definition(order, alpha, angle):
    gaps = [alpha] + [1] * (order.bit_length() // 2 - 1)
    points = hq.Constellation(order, alpha, angle).points
    assert points.dtype == np.complex64
    assert_allclose(points, oracles.square_points(gaps, gaps, angle), atol=2e-7)


@pytest.mark.parametrize(
    ("order", "alpha", "energy"), [(16, 1, 10), (16, 2, 20), (16, 4, 52), (64, 4, 108)]
)
def test_energy_before_scaling(order, alpha, energy):
    innermost = abs(hq.Constellation(order, alpha).exact_points.real).min()
    assert innermost == pytest.approx(alpha / energy**0.5)


@pytest.mark.parametrize(
    ("order", "base_bits", "gaps_i", "gaps_q"),
    [(64, 4, [3, 3, 1], [3, 3, 1]), (4, 1, [3], [1]), (16, 4, [1, 1], [1, 1])],
)
def test_alpha_widens_the_gaps_of_the_base_bits(order, base_bits, gaps_i, gaps_q):
    c = hq.Constellation(order, 3, base_bits=base_bits)
    assert_allclose(c.exact_points, oracles.square_points(gaps_i, gaps_q), atol=1e-12)
    assert sum(c.layer_masks.values()) == order - 1


def test_own_gaps():
    c = hq.Constellation.from_gaps([5, 0.5, 2], [1, 3, 0.1], angle=10)
    assert_allclose(c.exact_points, oracles.square_points([5, 0.5, 2], [1, 3, 0.1], 10))
    assert hq.Constellation.from_gaps([2, 2], normalise=False).points[0] == 3 + 3j


def test_cross_32_is_the_cross_and_nearly_gray():
    grid = hq.Constellation(32).exact_points * 20**0.5
    odd = range(-5, 6, 2)
    assert set(np.round(grid)) == {complex(i, q) for i in odd for q in odd if abs(i * q) < 25}
    first, second = np.nonzero(np.isclose(abs(grid[:, None] - grid), 2))
    assert np.mean([int(label).bit_count() for label in first ^ second]) < 1.16


def test_a_new_angle_replaces_the_old_one():
    c = hq.Constellation(16, 2, 30).with_angle(10)
    assert_array_equal(c.points, hq.Constellation(16, 2, 10).points)


@pytest.mark.parametrize(
    "c",
    [
        hq.Constellation(64, 2, 5, 4),
        hq.Constellation.from_gaps([3, 1], [2, 1], 7, normalise=False),
        hq.Constellation.from_points([1, 2j, -3, 4], 9, 1),
    ],
    ids=repr,
)
def test_pickling(c):
    copy = pickle.loads(pickle.dumps(c))
    assert_array_equal(copy.points, c.points)
    assert copy.layer_bits == c.layer_bits


def test_published_angles():
    angles = [hq.published_angle(16, alpha) for alpha in (1, 2, 4)]
    assert_allclose(angles, [14.036, 21.801, 29.745], atol=1e-3)
    projections = np.sort(hq.Constellation(64, angle=hq.published_angle(64)).exact_points.real)
    assert np.ptp(np.diff(projections)) < 1e-12


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        *[({"order": order}, "order must be") for order in (8, 0, -16, 4096, 16.5, "16", 10**30)],
        *[({"alpha": alpha}, "alpha must be") for alpha in (0, -1, np.nan, np.inf, 1j, None)],
        ({"angle": np.nan}, "angle must be"),
        ({"base_bits": 5}, "base_bits must be 1 to 4"),
    ],
)
def test_bad_settings_name_the_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        hq.Constellation(**settings)


@pytest.mark.parametrize(
    ("points", "cause"),
    [([1, 2, 3], "must number"), ([1, 2, 1, 3], "labels 0 and 2"), ([1, np.nan], "finite")],
)
def test_bad_points_name_the_cause(points, cause):
    with pytest.raises(ValueError, match=cause):
        hq.Constellation.from_points(points)
