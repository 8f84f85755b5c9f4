import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gr_hqam as hq
from support.coding import llrs_and_worse

NAMES = ["133,171", "171,133@3/4", "117,155", "133,171,165", "171,133@7/8"]


def float_decoder(code, llrs):
    """The signs of max-log BCJR are the most likely path."""
    return code.decode_soft(llrs, "maxlog").bits


def stream(name, llrs, cuts=()):
    decoder = hq.StreamDecoder(name)
    return np.concatenate([*map(decoder.decode, np.split(llrs, cuts)), decoder.flush()])


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("terminated", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_it_finds_the_most_likely_path_at_every_length(rng, name, terminated):
    for size in (*range(64, 70), 1700):
        repeats = hq.Code(name, size).code_bits + 11
        code = hq.Code(name, size, *((repeats, 5) if size % 2 else ()), terminated=terminated)
        llrs = rng.integers(-2000, 2001, (17, code.code_bits)).astype("f")
        ours, best = (
            np.sum(code.encode(bits) * llrs, axis=1)
            for bits in (code.decode(llrs), float_decoder(code, llrs / 1024))
        )
        # Where two paths tie, the signs of BCJR can be a mixture that is worse than either.
        assert np.all(ours >= best)
        assert np.mean(ours == best) > 0.8


@pytest.mark.parametrize(
    ("name", "channel", "snr_db"),
    [
        ("133,171", "white", -1.5),
        ("133,171", "rayleigh", 1),
        ("133,171", "slow", 20),
        ("133,171", "jammed", 0.5),
        ("133,171", "pinned", -7),
        ("133,171,165", "rayleigh", -2),
        ("171,133@7/8", "white", 3),
    ],
)
def test_it_loses_less_than_a_tenth_of_a_decibel_at_any_scale(rng, name, channel, snr_db):
    code = hq.Code(name, 2000)
    data = rng.integers(2, size=(96, 2000))
    llrs, worse = llrs_and_worse(code.encode(data), channel, snr_db, rng)
    allowed = np.sum(float_decoder(code, worse) != data)
    assert allowed > 100
    for scale in (1, 3e-15, 7e12):
        assert np.sum(code.decode(llrs * np.float32(scale)) != data) <= allowed


@pytest.mark.parametrize("name", NAMES)
def test_bits_are_the_same_alone_in_a_batch_and_on_every_target(rng, name, every_target):
    code = hq.Code(name, 1001, terminated="@" not in name)
    llrs = rng.normal(size=(19, code.code_bits)) * np.exp(rng.normal(0, 3, (19, code.code_bits)))
    llrs[1] = np.sign(llrs[1])
    llrs[2, ::3], llrs[3, ::2], llrs[4] = np.nan, np.inf * llrs[3, ::2], 0
    llrs[5] *= np.logspace(-30, 30, code.code_bits)
    together, streamed = code.decode(llrs), stream(name, llrs.ravel())
    hq.set_simd_target(hq.simd_targets()[-1])
    assert_array_equal([code.decode(frame) for frame in llrs], together)
    assert_array_equal(stream(name, llrs.ravel()), streamed)


@pytest.mark.parametrize("name", NAMES)
def test_certainties_and_lost_bits_are_taken(rng, name):
    code = hq.Code(name, 2100, terminated=False)
    data = rng.integers(2, size=2100)
    for size in (np.inf, 3e38, 1e-29):
        llrs = np.where(code.encode(data), size, -size)
        llrs[50:-50:97] = np.nan
        assert_array_equal(code.decode(llrs), data)
        assert_array_equal(stream(name, llrs), data)


@pytest.mark.parametrize(("name", "snr_db"), [("171,133", -1.5), ("171,133@7/8", 3)])
def test_a_stream_is_decoded_as_well_as_a_frame_wherever_it_starts_or_is_cut(rng, name, snr_db):
    code = hq.Code(name, 70_000, terminated=False)
    data = rng.integers(2, size=(1, 70_000))
    llrs = llrs_and_worse(code.encode(data), "white", snr_db, rng)[0][0, code.code_bits // 10 :]
    framed = code.decode(np.pad(llrs, (code.code_bits // 10, 0)))[7000:]
    whole = stream(name, llrs)
    assert np.sum(whole != framed) < np.sum(framed != data[0, 7000:]) / 20
    cuts = np.sort([*rng.integers(llrs.size, size=300), *range(1530, 1540), 1536])
    assert_array_equal(stream(name, llrs, cuts), whole)
    drifting = stream(name, llrs * np.logspace(-3, 3, llrs.size))
    assert np.sum(drifting != framed) < np.sum(framed != data[0, 7000:]) / 5


def test_flushing_gives_a_bit_for_each_step_and_starts_anew(rng):
    decoder = hq.StreamDecoder("171,133@3/4")
    assert decoder.flush().size == 0
    for size in (30, 767, 768, 769, 1537):
        data = rng.integers(2, size=size)
        llrs = 2.0 * hq.Code("171,133@3/4", size, terminated=False).encode(data) - 1
        bits = np.concatenate([decoder.decode(llrs), decoder.flush()])
        assert bits.size == size
        assert_array_equal(bits[20:], data[20:])


@pytest.mark.parametrize("name", ["5,7", "rsc:133,171", "turbo", "132,171", "133,171,165,117"])
def test_a_stream_of_another_code_is_refused(name):
    with pytest.raises(ValueError, match="such as 133,171, to be decoded as a stream"):
        hq.StreamDecoder(name)
