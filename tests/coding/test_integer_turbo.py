import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gr_hqam as hq
from support.coding import llrs_and_worse, lte_permutation


def lte(size):
    return hq.Code("turbo:13,15@1/3", size, permutation=lte_permutation(size))


CODES = [
    lte(512),
    hq.Code("turbo", 256),
    hq.Code("turbo", 1041, terminated=False),
    hq.Code("turbo", 1099, 2500, interleaver_seed=1),
    hq.Code("turbo@1/3", 2063),
    hq.Code("turbo:13,15", 777, 5000, interleaver_seed=2),
]


def errors(bits, data):
    """Of bits, and of frames."""
    return np.array([np.sum(bits != data), np.any(bits != data, axis=1).sum()])


@pytest.mark.parametrize(
    ("code", "iterations", "channel", "snr_db"),
    [
        (lte(6144), 6, "white", -4.3),
        (hq.Code("turbo", 1001), 1, "white", 0),
        (hq.Code("turbo", 1001), 8, "white", -1.2),
        (hq.Code("turbo", 1001, terminated=False), 4, "white", -1.5),
        (hq.Code("turbo:13,15", 300), 4, "white", -1.5),
        (hq.Code("turbo", 1536, 7000, interleaver_seed=1), 4, "rayleigh", -4),
        (hq.Code("turbo", 1536), 4, "rayleigh", 1),
        (hq.Code("turbo:13,15", 1536), 4, "slow", 3),
        (hq.Code("turbo", 1536), 4, "halves", -3),
        (hq.Code("turbo@1/3", 1536), 4, "jammed", -2.5),
        (hq.Code("turbo", 1536), 4, "pinned", -7),
    ],
    ids=str,
)
def test_it_loses_less_than_a_tenth_of_a_decibel_at_any_scale(
    rng, code, iterations, channel, snr_db
):
    data = rng.integers(2, size=(400_000 // code.data_bits, code.data_bits))
    llrs, worse = llrs_and_worse(code.encode(data), channel, snr_db, rng)
    allowed = errors(code.decode_soft(worse, "maxlog", iterations).bits, data)
    assert allowed[1] > 30
    for scale in (1, 3e-15, 7e12):
        ours = errors(code.decode(llrs * np.float32(scale), "maxlog", iterations), data)
        assert np.all(ours <= allowed)


def test_lte_frames_are_seldom_lost_at_eight_tenths_of_a_decibel(rng):
    """Without the scaling by 3/4, 6 % are: 18 of these."""
    code = lte(6144)
    data = rng.integers(2, size=(300, 6144), dtype=np.uint8)
    llrs, _ = llrs_and_worse(code.encode(data), "white", 0.8 + 10 * np.log10(code.rate), rng)
    assert errors(code.decode(llrs, iterations=6, early_stop=False), data)[1] <= 2


@pytest.mark.parametrize("code", CODES, ids=str)
def test_bits_are_the_same_alone_in_a_batch_and_on_every_target(rng, code, every_target):
    llrs = rng.normal(size=(7, code.code_bits)) * np.exp(rng.normal(0, 1, (7, code.code_bits)))
    llrs[1] = np.sign(llrs[1])
    llrs[2, ::3], llrs[3, ::2], llrs[4] = np.nan, np.inf * llrs[3, ::2], 0
    llrs[5] *= np.logspace(-30, 30, code.code_bits)
    together = code.decode(llrs)
    hq.set_simd_target(hq.simd_targets()[-1])
    assert_array_equal([code.decode(frame) for frame in llrs], together)


@pytest.mark.parametrize("code", CODES, ids=str)
def test_certainties_do_not_overflow(rng, code):
    data = np.stack([np.zeros(code.data_bits), np.ones(code.data_bits), np.zeros(code.data_bits)])
    data[2] = rng.integers(2, size=code.data_bits)
    for size in (np.inf, 3e38, 1.99, 1e-29):
        llrs = np.where(code.encode(data.astype(int)), size, -size)
        llrs[:, 50:-50:97] = np.nan
        assert_array_equal(code.decode(llrs, iterations=20, early_stop=False), data)


@pytest.mark.parametrize("size", [512, 1000, 1039])
def test_the_tail_corrects_an_error_that_each_window_alone_would_accept(size):
    """At rate 1/2, two neighbouring 1s can set off a cycle of which only the tail sends a trace."""
    code = hq.Code("turbo", size, permutation=np.arange(size))
    pairs = (np.eye(size, dtype=int) + np.eye(size, k=1, dtype=int))[: size - 20]
    words = code.encode(pairs)
    words[:, 3::4] = words[:, 2 * size :] = 0
    llrs = np.where(words[words.sum(axis=1) < 6], 0.1, -1.0)
    llrs[:, 3 : 2 * size : 4] = 0  # The second encoder, which would show the cycle, is not heard.
    assert len(llrs) > size / 3
    assert not code.decode_soft(llrs, "maxlog").bits.any()
    # Only an error across the edge of two windows is missed.
    assert code.decode(llrs).any(axis=1).sum() <= 2 * 15
