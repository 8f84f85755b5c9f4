import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import gr_hqam as hq


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize(
    ("seed", "stream", "counter", "words"),
    [
        # Known answers for threefry4x32-13 from Random123's kat_vectors.
        (0, 0, 0, "531c7e4f 39491ee5 2c855a92 3d6abf9a"),
        (1, 0, 1, "bb9799a3 99c96b85 147cb42b 41c4d9f0"),
        (1 << 32, 0, 1 << 32, "f2ec5347 87e3be56 ed0d2f4f c549203a"),
        (0, 1, 1, "babf5878 38c2494e 3019c043 1e0b2b9b"),
        (0, 1 << 32, 1 << 32, "3b00082e f3111cc6 67f122b1 a4c02cec"),
    ],
)
def test_the_generator_is_threefry(seed, stream, counter, words):
    block = hq.random_bytes(16, seed, stream, 16 * counter).view(np.uint32)
    assert " ".join(f"{word:08x}" for word in block) == words


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("draw", [hq.random_bytes, hq.random_gaussian])
@pytest.mark.parametrize("start", [0, 2**33 - 40, 2**36 - 300])
def test_any_stretch_can_be_made_alone(draw, start):
    whole = draw(700, 5, position=start)
    for length in range(0, 300, 7):
        assert_array_equal(draw(length, 5, position=start + length), whole[length : 2 * length])


@pytest.mark.usefixtures("every_target")
def test_power_is_the_inverse_distribution_of_the_random_word():
    """Sample by sample, so both tails are checked without waiting for them to fill."""
    count = 1 << 21
    word = hq.random_bytes(8 * count, 3).view(np.uint32)[::2]
    power = abs(hq.random_gaussian(count, 3).astype(complex)) ** 2
    beyond = np.where(word & 1, -np.expm1(-power), np.exp(-power))
    assert_allclose(beyond * 2**32, (word >> 1) + 0.5, rtol=5e-6, atol=0.5)
    # The draws nearest the ends get 32 more bits, so they do not sit on the grid.
    fractions = beyond[word < 2**15] * 2**32 % 1
    assert fractions.size > 8
    assert np.ptp(fractions) > 0.5


@pytest.mark.usefixtures("every_target")
def test_samples_are_white_and_gaussian():
    x = hq.random_gaussian(200_000, 0, variance=2).astype(complex)
    for part in (x.real, x.imag, (x.real + x.imag) / 2**0.5):
        assert stats.kstest(part, "norm").pvalue > 1e-3
    others = [np.roll(x, lag) for lag in (1, 2, 16, 32)] + [x.conj()]
    others += [hq.random_gaussian(x.size, *key, variance=2) for key in ((1, 0), (0, 1))]
    for other in others:
        assert abs(np.vdot(x, other)) / 2 < 4 * x.size**0.5


@pytest.mark.long
def test_the_tail_goes_on_past_six_sigma():
    chunk, chunks = 1 << 15, 1 << 16
    extremes = []
    for index in range(chunks):
        x = hq.random_gaussian(chunk, 1, position=index * chunk, variance=2)
        parts = x.view(np.float32)
        if max(parts.max(), -parts.min()) > 5:
            extremes.extend(abs(parts[abs(parts) > 5]))
    assert max(extremes) > 6
    for sigma in (5, 5.5, 6):
        expected = 2 * chunk * chunks * 2 * stats.norm.sf(sigma)
        low, high = stats.poisson.interval(0.999, expected)
        assert low <= np.sum(np.array(extremes) > sigma) <= high


def test_targets_with_fused_multiply_add_agree_to_the_bit():
    fused = [name for name in hq.simd_targets() if name.startswith(("AVX", "NEON"))]
    if len(fused) < 2:
        pytest.skip("this CPU has one such target at most")
    outputs = []
    for name in fused:
        hq.set_simd_target(name)
        channels = hq.Channel(m=0.6, rx=2), hq.Channel(doppler=0.01, rx=2)
        outputs.append([hq.mrc_combine(*c.send(np.ones(50_000)), 20) for c in channels])
    hq.set_simd_target("")
    assert_array_equal(outputs[0], outputs[1])
