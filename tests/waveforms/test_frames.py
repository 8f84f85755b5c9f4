"""What the framer sends."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import gr_hqam as hq
from gr_hqam.waveforms import Deframer, Framer, pattern
from support import frames, motion


def test_the_check_sum_is_that_of_rfc_4880():
    assert frames.crc24(b"123456789").hex() == "21cf02"


@pytest.mark.parametrize(
    ("tx", "prefix", "symbols"), [(1, 32, 60), (2, 32, 15), (1, 80, 10), (2, 48, 20)]
)
def test_frames_built_from_the_definition(rng, tx, prefix, symbols):
    items = motion.gaussian(rng, 3, tx, 192 * symbols) / tx**0.5
    expected = [frames.frame(1, part, prefix, number, 0.1) for number, part in enumerate(items)]
    samples = Framer(tx, prefix, symbols, 0.1).feed(np.hstack(items))
    assert_allclose(samples, np.hstack(expected), atol=1e-6)


def test_a_late_frame_built_from_the_definition_is_received(rng):
    items = np.exp(2j * np.pi * rng.random((1, 1920)))
    (piece,) = Deframer(align=1).feed(frames.frame(1, items, number=4_000_000_123), last=True)
    assert piece.first_item == 4_000_000_123 * 1920
    assert_allclose(piece.y / piece.h[0], items, atol=0.05)


def test_frames_of_a_later_format_are_named(rng):
    deframer = Deframer()
    assert not deframer.feed(frames.frame(9, motion.gaussian(rng, 1, 1920)), last=True)
    assert "later release" in deframer.status().problem


@pytest.mark.parametrize("tx", [1, 2])
@pytest.mark.parametrize("constant", [False, True])
def test_the_spectrum_and_the_peaks(rng, tx, constant):
    items = np.ones((tx, 115_200)) if constant else motion.gaussian(rng, tx, 115_200)
    samples = Framer(tx).feed(items / tx**0.5)
    assert items.size / samples.size >= 0.6
    assert abs(samples).max() < 0.9
    assert np.sum(abs(samples) ** 2) / samples.shape[1] == pytest.approx(0.04, rel=0.02)
    frequencies, power = signal.welch(samples, 1, "blackmanharris", 1024, return_onesided=False)
    outside, inside = power[:, abs(frequencies) >= 0.45], power[:, abs(frequencies) < 0.4]
    assert 10 * np.log10(outside.max() / inside.mean()) < -45


def test_wild_items_give_finite_samples_below_one():
    samples = Framer().feed([np.nan, np.inf, 1e30, 1e5, 1], last=True)
    assert abs(samples).max() < 1


def test_the_pattern_built_from_the_definition():
    for stream, layer in ((16, "base"), (17, "refinement")):
        bits = np.resize(np.unpackbits(hq.random_bytes(8191, 5, stream))[:65521], 200_000)
        assert_array_equal(pattern(199_997, layer, 5, packed=False, first=3), bits[3:])
        assert_array_equal(pattern(24_990, layer, 5, first=10), np.packbits(bits)[10:])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tx": 3}, "tx must be"),
        ({"prefix": 40}, "prefix must be 32, 48, 64 or 80"),
        ({"symbols": 62}, "symbols must be a multiple of 5"),
        ({"tx": 2, "prefix": 64, "symbols": 25}, "symbols must be a multiple of 10"),
        ({"symbols": 2**40}, "symbols must be 10 to 260"),
        ({"level": 0}, "level must be above 0"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        Framer(**settings)
