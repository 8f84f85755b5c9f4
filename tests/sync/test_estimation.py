"""The front end on grids that none of our waveforms has, with signals made in plain NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gr_hqam import sync
from gr_hqam.sync import Grid, PilotComb
from support import motion

SMALL = Grid(128, 16, -50, 100, [PilotComb(34)], pilot_amplitude=4 / 3)
LARGE = Grid(1024, 128, -400, 801, [PilotComb(201, spacing=4, period=3)])
TWO = Grid(256, 16, -96, 192, [PilotComb(48, 0, 4, 2), PilotComb(48, 2, 4, 2)])


def transmitted(rng, grid, symbols):
    """The cells and the samples of each antenna, at the nominal power."""
    pilots, tx = grid.pilot_mask(symbols), len(grid.combs)
    data = np.exp(2j * np.pi * rng.random(pilots.shape)) / tx**0.5
    cells = np.where(pilots.any(axis=0), pilots * grid.pilot_amplitude, data)
    bins = np.zeros((tx, symbols, grid.fft_size), complex)
    bins[..., grid.lowest_bin + np.arange(grid.carriers)] = cells
    useful = np.fft.ifft(bins, norm="ortho") * motion.POWER**0.5
    return cells, np.concatenate([useful[..., -grid.prefix :], useful], axis=-1).reshape(tx, -1)


def estimated(samples, grid, symbols):
    return sync.estimate_channel(sync.read_symbols(samples, grid, grid.prefix // 2, symbols), grid)


def noise_left(found, cells):
    return abs(found.y - (found.h * cells).sum(axis=1)) ** 2


@pytest.mark.parametrize("mirrored", [False, True])
def test_symbols_are_those_of_numpys_fft(rng, mirrored):
    samples = motion.gaussian(rng, 2, 1000)
    still = samples[:, 7:] * np.exp(-2j * np.pi * 0.0123 * np.arange(993))
    windows = (still.conj() if mirrored else still)[:, : 6 * 144].reshape(2, 6, 144)[..., :128]
    expected = np.fft.fft(windows, norm="ortho")[..., np.arange(-50, 50)]
    assert_allclose(sync.read_symbols(samples, SMALL, 7, 6, 0.0123, mirrored), expected, atol=1e-5)


@pytest.mark.parametrize("size", [8192, 8196])
def test_long_transforms_are_those_of_numpy_too(rng, every_target, size):
    """They are joined from four shorter ones."""
    grid = sync.Grid(size, 0, -4000, 8000, [sync.PilotComb(100)])
    samples = motion.gaussian(rng, 1, size)
    expected = np.fft.fft(samples, norm="ortho")[:, np.arange(-4000, 4000)]
    assert_allclose(sync.read_symbols(samples, grid, 0, 1)[0], expected, atol=1e-5)


def test_a_repeated_half_is_found_with_its_offset(rng):
    samples = motion.gaussian(rng, 2, 20_000) * 0.2
    for start in (3008, 11_200):
        samples[:, start + 64 : start + 128] = samples[:, start : start + 64]
    found = sync.find_repeats(motion.noisy(rng, motion.shifted(samples, 0.004), 10), 64, 0.6)
    assert [repeat.position for repeat in found] == [3008, 11_200]
    assert_allclose([repeat.offset for repeat in found], 0.004, atol=2e-4)
    assert_allclose([repeat.correlation for repeat in found], 10 / 11, atol=0.05)


def test_the_prefixes_give_the_offset_nearest_to_the_guess(rng):
    samples = motion.noisy(rng, motion.shifted(transmitted(rng, SMALL, 80)[1], 0.0321), 10)
    assert sync.prefix_offset(samples, SMALL, guess=0.03) == pytest.approx(0.0321, abs=5e-5)


@pytest.mark.parametrize(("grid", "doppler"), [(SMALL, 1e-4), (LARGE, 1e-5), (TWO, 5e-5)])
@pytest.mark.parametrize("snr_db", [10, 25])
def test_the_noise_that_is_left_has_variance_one(rng, grid, doppler, snr_db):
    cells, samples = transmitted(rng, grid, 96)
    heard = motion.faded(rng, samples, doppler, ((0, 0), (2, -3), (5, -6)), rx=2)[0]
    found = estimated(motion.noisy(rng, heard, snr_db), grid, 96)
    assert noise_left(found, cells).mean() == pytest.approx(1, abs=0.15)
    true_db = snr_db + 10 * np.log10(
        np.mean(abs(heard) ** 2) / np.mean(abs(samples) ** 2) / len(cells)
    )
    assert true_db - 1.5 < 10 * np.log10(found.snr) < true_db + 0.3


def test_the_measurements(rng):
    samples = motion.echoed(transmitted(rng, LARGE, 61)[1], 30, 0.5j)
    samples = motion.shifted(motion.reclocked(samples, 20), 1e-5)
    found = estimated(motion.noisy(rng, samples, 25), LARGE, 60)
    assert found.offset == pytest.approx(1e-5, abs=2e-7)
    assert found.clock_error == pytest.approx(20e-6, abs=2e-6)
    assert found.delay == pytest.approx(64 + 15, abs=3)
    assert 30 < found.delay_span < 45
    assert found.doppler < 2e-6


def test_noisy_antennas_symbols_and_carriers_get_small_gains(rng):
    cells = transmitted(rng, SMALL, 96)[0]
    deviations = np.full((2, 96, 100), 0.03)
    deviations[1] *= 10
    deviations[0, 40] = deviations[0, :, 70:73] = 0.5
    found = sync.estimate_channel(cells + deviations * motion.gaussian(rng, 2, 96, 100), SMALL, 0)
    gains = abs(found.h[:, 0])
    assert np.median(gains[1]) == pytest.approx(1 / 0.3, rel=0.1)
    assert np.median(gains[0]) > 20
    assert max(np.median(gains[0, 40]), np.median(gains[0, :, 70:73])) < 5


@pytest.mark.parametrize("level", [0, 1])
def test_without_pilots_nothing_is_heard(rng, level):
    found = sync.estimate_channel(level * motion.gaussian(rng, 1, 40, 100), SMALL)
    assert not any([found.heard, found.y.any(), found.h.any()])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Grid(64, 65, -24, 49, [PilotComb(17)]), "prefix must be 0 to fft_size"),
        (lambda: Grid(64, 16, -24, 49, [PilotComb(18)]), "pilots must be on"),
        (lambda: Grid(64, 16, -24, 49, [PilotComb(17, advance=2)]), "no factor in common"),
        (lambda: Grid(64, 16, -24, 49, [(17,)]), "combs must be a list"),
        (lambda: Grid(2**40, 16, -24, 49, [PilotComb(17)]), "fft_size must be at most"),
        (lambda: sync.estimate_channel(np.ones((1, 6, 100)), SMALL), "multiple of 4 symbols"),
        (lambda: sync.estimate_channel(np.ones((8, 100)), SMALL), "cells must be shaped"),
        (lambda: sync.estimate_channel(np.full((1, 8, 100), np.nan), SMALL), "must be finite"),
        (lambda: sync.read_symbols(np.ones(280), SMALL, 9, 2), "samples must hold 2 symbols"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
