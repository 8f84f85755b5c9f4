import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import gr_hqam as hq
from support.oracles import complex_normal


@pytest.mark.parametrize(
    ("depth", "scheme", "q_from"),
    [
        (1, "swap", [1, 0]),
        (2, "swap", [2, 3, 0, 1]),
        (3, "swap", [3, 4, 5, 0, 1, 2]),
        (2, "cyclic", [1, 0]),
        (4, "cyclic", [3, 0, 1, 2]),
    ],
)
def test_where_each_q_goes(depth, scheme, q_from):
    times = np.arange(2 * len(q_from))
    interleaver = hq.Interleaver(depth, scheme)
    cells = interleaver.interleave(times + 1j * times)
    assert_array_equal(cells.real, times)
    assert_array_equal(cells.imag, q_from + [len(q_from) + k for k in q_from])
    assert_array_equal(cells.imag[interleaver.q_times(times)], times)


@given(st.integers(2, 9), st.sampled_from(["swap", "cyclic"]), st.integers(0, 70))
def test_weights_travel_with_their_components(depth, scheme, length):
    interleaver = hq.Interleaver(depth, scheme)
    x = complex_normal(np.random.default_rng(length), length).astype(np.complex64)
    cells = interleaver.interleave(x)
    z, w = interleaver.deinterleave(cells, 2 * cells)
    assert_array_equal(z[:length], x)
    assert_array_equal(w, 2 * z)


@pytest.mark.usefixtures("every_target")
class TestAntennas:
    def test_alamouti_code(self):
        x = hq.alamouti_encode([1 + 2j, 3 + 4j, 5j]) * 2**0.5
        assert_allclose(x, [[1 + 2j, -3 + 4j, 5j, 0], [3 + 4j, 1 - 2j, 0, -5j]], rtol=1e-6)

    @pytest.mark.parametrize("rx", [1, 3, 16])
    def test_mrc_is_least_squares(self, rng, rx):
        for length in range(36):
            y, h = complex_normal(rng, 2, rx, length)
            z, w = hq.mrc_combine(y, h, snr_db=10)
            fitted = [np.linalg.lstsq(h[:, [k]], y[:, k], rcond=None)[0][0] for k in range(length)]
            assert_allclose(z, fitted, rtol=1e-5, atol=1e-6)
            assert_allclose(w, (10 + 10j) * np.sum(abs(h) ** 2, axis=0), rtol=1e-5)

    @pytest.mark.parametrize("rx", [1, 3, 16])
    def test_alamouti_is_least_squares(self, rng, rx):
        for pairs in range(36):
            y, h = complex_normal(rng, rx, 2 * pairs), complex_normal(rng, rx, 2, pairs)
            z, w = hq.alamouti_combine(y, h.repeat(2, axis=2), snr_db=10)
            for k in range(pairs):
                matrix = np.vstack([h[..., k], h[:, ::-1, k].conj() * [1, -1]]) / 2**0.5
                samples = np.concatenate([y[:, 2 * k], y[:, 2 * k + 1].conj()])
                fitted = np.linalg.lstsq(matrix, samples, rcond=None)[0]
                assert_allclose(z[2 * k : 2 * k + 2], fitted, rtol=1e-5, atol=2e-6)
                information = 10 * np.diag(matrix.conj().T @ matrix).real
                assert_allclose(w[2 * k : 2 * k + 2], (1 + 1j) * information, rtol=1e-5)

    @pytest.mark.parametrize(("tx", "combine"), [(1, hq.mrc_combine), (2, hq.alamouti_combine)])
    def test_a_broken_antenna_is_left_out_and_a_dead_channel_erases(self, rng, tx, combine):
        y, h = complex_normal(rng, 2, 8), complex_normal(rng, 2, tx, 8)
        both, alone = np.array(combine(y, h, 10)), np.array(combine(y[1], h[1], 10))
        y[0, :2], h[0, 0, 2:4], h[..., 4:6] = np.nan, np.inf, 0
        damaged = np.array(combine(y, h, 10))
        assert_array_equal(damaged[:, :4], alone[:, :4])
        assert not damaged[:, 4:6].any()
        assert_array_equal(damaged[:, 6:], both[:, 6:])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hq.Interleaver(0), "depth must be 1 to"),
        (lambda: hq.Interleaver(1, "cyclic"), "depth must be 2 to"),
        (lambda: hq.mrc_combine(np.ones((17, 2)), np.ones((17, 2)), 0), "rx must be 1 to 16"),
        (lambda: hq.mrc_combine(np.ones((2, 3)), np.ones((3, 2)), 0), "h must have shape"),
        (lambda: hq.alamouti_combine(np.ones(3), np.ones((2, 3)), 0), "must be even"),
        (lambda: hq.mrc_combine([1], [1], np.nan), "snr_db must be"),
    ],
)
def test_bad_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("doppler", [0.01, 1e-4])
def test_the_chosen_depth_is_the_first_zero_of_clarkes_correlation(doppler):
    [zero] = special.jn_zeros(0, 1) / (2 * np.pi * doppler)
    assert hq.Link(angle=20, doppler=doppler).ssd.depth == pytest.approx(zero, abs=1)
