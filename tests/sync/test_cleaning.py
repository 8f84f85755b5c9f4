import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gr_hqam import sync
from support import motion

COUNT = 120_000


@pytest.fixture
def signal(rng):
    return motion.gaussian(rng, 1, COUNT) * np.float32(motion.POWER**0.5)


def left_over_db(dirty, signal):
    error = (sync.clean(dirty, 256) - signal)[:, 2000:-2000]
    return 10 * np.log10(np.mean(abs(error) ** 2) / motion.POWER)


@pytest.mark.parametrize("count", [0, 1023, 1024, 16385, COUNT])
def test_a_clean_signal_passes_unchanged(signal, count):
    assert_array_equal(sync.clean(signal[0, :count], 256), signal[0, :count])


def test_what_is_not_a_number_becomes_zero(signal):
    dirty, places = signal.copy(), [0, 5000, 70_001, COUNT - 1]
    dirty[0, places] = [np.nan, np.inf, 1e30j, -np.inf]
    signal[0, places] = 0
    assert_array_equal(sync.clean(dirty, 256), signal)


def test_a_dc_offset_is_removed(signal):
    assert left_over_db(signal + np.complex64(3 - 2j), signal) < -35


@pytest.mark.parametrize("level_db", [-5, 10, 30])
def test_tones_are_cut_out(rng, signal, level_db):
    dirty = motion.with_tones(rng, signal, [-0.3137, 0.0712, 0.25], level_db)
    assert left_over_db(dirty, signal) < -15


def test_tones_stay_without_notches(rng, signal):
    dirty = motion.with_tones(rng, signal, [0.1], 0).astype(np.complex64)
    assert_array_equal(sync.clean(dirty, 256, notches=False), dirty)


def test_a_strong_neighbour_is_cut_out(rng, signal):
    # The signal's own share of that band goes with it.
    assert left_over_db(motion.with_neighbour(rng, signal), signal) < -9


def test_crashes_are_blanked(rng, signal):
    dirty = motion.with_crashes(rng, signal, level_db=30, every=6000)
    assert np.mean(abs(dirty - signal) ** 2) > 5 * motion.POWER
    assert left_over_db(dirty, signal) < -17


def test_the_fft_size_is_checked(signal):
    with pytest.raises(ValueError, match="fft_size must be a multiple of 16"):
        sync.clean(signal, 100)
