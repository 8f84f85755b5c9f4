import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from support import oracles

pytestmark = pytest.mark.usefixtures("every_target")

SQUARE = [
    *(hq.Constellation(order, 2, angle) for order in (4, 16, 64, 256, 1024) for angle in (0, 17.3)),
    hq.Constellation(16, 0.4, 90),
    hq.Constellation(16, 1, -135),
    hq.Constellation.from_gaps([5, 0.5, 2], [1, 3, 0.7], angle=33),
    hq.Constellation.from_gaps([30, 10], [20, 20], normalise=False),
]
ALL = [
    *SQUARE,
    hq.Constellation(32, 1, 31.7),
    hq.Constellation.from_points([1, -1j]),
    hq.Constellation.from_points(oracles.complex_normal(np.random.default_rng(1), 512)),
]
ROTATED = hq.Constellation(16, 2, 21.8)


def assert_most_likely(c, z, w, labels):
    """Equal to brute force, except where two points tie to float32's precision."""
    cost = oracles.costs(c.exact_points, z, w)
    chosen, least = cost[np.arange(z.size), labels], cost.min(axis=1)
    assert_allclose(chosen, least, rtol=2e-5, atol=1e-5)


@pytest.mark.parametrize("c", ALL, ids=repr)
@pytest.mark.parametrize("method", ["ml", "exhaustive"])
def test_labels_equal_brute_force(rng, c, method):
    for snr_db in (-10, 12, 30):
        _, z, w = oracles.noisy_symbols(rng, c.exact_points, 701, snr_db)
        labels = hq.detect(c, z, w, method)
        assert labels.dtype == (np.uint16 if c.order > 256 else np.uint8)
        assert_most_likely(c, z, w, labels)


@pytest.mark.parametrize("c", SQUARE, ids=repr)
def test_two_stage_follows_the_published_rule(rng, c):
    _, z, w = oracles.noisy_symbols(rng, c.exact_points, 1001, 12)
    z[::5] *= 1000  # These take the float64 path.
    expected = oracles.two_stage(c.exact_points, c.angle, z, w)
    assert_array_equal(hq.detect(c, z, w, "two-stage"), expected)


@pytest.mark.parametrize("c", ALL, ids=repr)
@pytest.mark.parametrize("method", ["exact", "maxlog"])
@pytest.mark.parametrize("prior_size", [0, 4, 3000])
def test_llrs_equal_brute_force(rng, c, method, prior_size):
    for snr_db in (0, 15, 40):
        _, z, w = oracles.noisy_symbols(rng, c.exact_points, 37, snr_db)
        priors = rng.normal(0, prior_size, (z.size, c.bits)).astype("f") if prior_size else None
        expected = oracles.llrs_from_costs(oracles.costs(c.exact_points, z, w), method, priors)
        llrs = hq.llr(c, z, w, method, priors)
        assert llrs.dtype == np.float32
        # float32 resolves the cost of a far point to about 1e-7 of its size.
        slack = 3e-4 + 1e-6 * c.energy * abs(w)[:, None] + 1e-5 * abs(expected)
        assert (abs(llrs - expected) <= slack).all()


@pytest.mark.parametrize("c", [ROTATED, hq.Constellation.dvbt2(256), ALL[-1]], ids=repr)
def test_exact_llrs_hold_from_no_weight_to_a_huge_one(rng, c):
    _, z, w = oracles.noisy_symbols(rng, c.exact_points, 300, 10)
    for weight in (0, 1e-6, 1, 1e4, 1e6, 1e7, 1e9, 1e12, 1e22):
        weights = w * np.float32(weight / 10)
        expected = oracles.llrs_from_costs(oracles.costs(c.exact_points, z, weights), "exact", None)
        slack = 3e-5 + 1e-6 * c.energy * abs(weights)[:, None] + 1e-5 * abs(expected)
        assert (abs(hq.llr(c, z, weights) - expected) <= slack).all(), weight


def test_llrs_are_calibrated(rng):
    labels, z, w = oracles.noisy_symbols(rng, ROTATED.exact_points, 100_000, 8)
    llrs, bits = hq.llr(ROTATED, z, w).ravel(), oracles.label_bits(4)[labels].ravel()
    wrong = 1 / (1 + np.exp(abs(llrs).astype(float)))
    # The four bits of a symbol may fail together, which at worst doubles the deviation.
    assert abs(np.sum((llrs > 0) != bits) - wrong.sum()) < 3 * 2 * np.sqrt(wrong.sum())


@pytest.mark.parametrize("c", [ROTATED, hq.Constellation(64), hq.Constellation(32)], ids=repr)
def test_every_length_and_alignment_gives_the_same_bits(rng, c):
    _, z, w = oracles.noisy_symbols(rng, c.exact_points, 60, 10)
    priors = rng.normal(size=(60, c.bits)).astype("f")
    whole = hq.detect(c, z, w), hq.llr(c, z, w, "maxlog"), hq.llr(c, z, w, priors=priors)
    for length in range(50):
        cut = slice(length % 7, length % 7 + length)
        assert_array_equal(hq.detect(c, z[cut], w[cut]), whole[0][cut])
        assert_array_equal(hq.llr(c, z[cut], w[cut], "maxlog"), whole[1][cut])
        assert_array_equal(hq.llr(c, z[cut], w[cut], priors=priors[cut]), whole[2][cut])


@pytest.mark.parametrize(
    "c", [ROTATED, hq.Constellation(16), hq.Constellation(16, 1, 90)], ids=repr
)
@pytest.mark.parametrize(
    ("stream", "value"),
    [*(("w", bad) for bad in (0, -1, np.nan, np.inf)), ("z", np.nan), ("z", -np.inf)],
)
def test_a_bad_value_erases_its_axis_alone(rng, c, stream, value):
    _, z, w = oracles.noisy_symbols(rng, c.exact_points, 99, 15)
    damaged = {"z": z, "w": w}[stream]
    damaged.real[::3] = damaged.imag[::4] = value
    assert_most_likely(c, z, w, hq.detect(c, z, w))
    for method in ("exact", "maxlog"):
        llrs = hq.llr(c, z, w, method)
        expected = oracles.llrs_from_costs(oracles.costs(c.exact_points, z, w), method)
        assert_allclose(llrs, expected, rtol=1e-5, atol=2e-4)
        assert not llrs[::12].any()


any_float = st.floats(width=32)


@settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.differing_executors]
)
@given(st.sampled_from(SQUARE[:6] + ALL[-5:-1]), st.tuples(*[any_float] * 5))
def test_no_input_gives_a_nan_or_touches_a_neighbour(c, values):
    z, w = np.full(3, 0.3 - 0.8j, np.complex64), np.full(3, 9 + 4j, np.complex64)
    z[1], w[1] = complex(*values[:2]), complex(*values[2:4])
    priors = np.zeros((3, c.bits), "f")
    priors[1, 0] = values[4]
    for method in ("exact", "maxlog"):
        for known in (None, priors):
            llrs = hq.llr(c, z, w, method, known)
            assert np.isfinite(llrs).all()
            assert_array_equal(llrs[0], llrs[2])
    assert hq.detect(c, z, w).max() < c.order


@pytest.mark.parametrize("factor", [1e-36, 1e-25, 1e25, 1e34])
def test_decisions_do_not_depend_on_the_scale_of_the_weights(rng, factor):
    _, z, w = oracles.noisy_symbols(rng, ROTATED.exact_points, 500, 10)
    scaled = (w.astype(complex) * factor).astype(np.complex64)
    assert_array_equal(hq.detect(ROTATED, z, scaled), hq.detect(ROTATED, z, w))


@pytest.mark.parametrize("size", [1e3, 1e9, 1e30])
def test_a_huge_symbol_goes_to_the_corner_that_faces_it(size):
    corners = ROTATED.points[[0, 4, 8, 12]]
    assert hq.detect(ROTATED, corners * np.float32(size)).tolist() == [0, 4, 8, 12]


def test_a_nearly_dead_axis_still_breaks_a_tie():
    # At 45 degrees the points of a diagonal share their I.
    c = hq.Constellation(4, angle=45)
    assert hq.detect(c, c.points, 1e6 + 1e-3j).tolist() == [0, 1, 2, 3]


def test_shapes_strides_and_real_weights(rng):
    z = oracles.complex_normal(rng, 6, 8)[::2, ::-1]
    expected = hq.llr(ROTATED, z.ravel(), np.full(z.size, 5 + 5j))
    assert_array_equal(hq.llr(ROTATED, z, 5.0), expected.reshape(3, 8, 4))
    assert_array_equal(hq.llr(ROTATED, z, 5, scale=-2), -2 * expected.reshape(3, 8, 4))
    assert hq.detect(ROTATED, z, 5).shape == (3, 8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hq.detect(ROTATED, [1, 2, 3], [1, 2]), "w must be"),
        (lambda: hq.detect(ROTATED, [1], 1, "best"), "method must be one of ml"),
        (lambda: hq.detect(hq.Constellation(32), [1], 1, "two-stage"), "needs square"),
        (lambda: hq.detect("16qam", [1]), "must be a gr_hqam.Constellation"),
        (lambda: hq.llr(ROTATED, ["a"]), "z must hold numbers"),
        (lambda: hq.llr(ROTATED, [1], priors=[0, 0]), "priors must have shape"),
        (lambda: hq.llr(ROTATED, [1], scale=np.nan), "scale must be"),
    ],
)
def test_bad_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    "function", [hq.detect, hq.llr, lambda _, z, w: hq.Interleaver().deinterleave(z, w)]
)
def test_weights_with_no_imaginary_part_get_a_warning(function, recwarn):
    c, h = hq.Constellation(16), np.array([0.3 + 0.7j, -1.1 + 0.2j], np.complex64)
    for sound in (abs(h) ** 2, abs(h) ** 2 * (1 + 1j), [0j, 0j], [1, 1 + 1j]):
        function(c, h, sound)
    assert not recwarn
    with pytest.warns(UserWarning, match="erases every Q"):
        function(c, h, h * h.conj() / 0.1)
