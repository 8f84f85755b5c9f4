"""bench/conditions.py measures the same over 300 frames, and in pairs."""

import numpy as np
import pytest

from gr_hqam import modem
from support import motion
from support.air import transmission
from support.conditions import CONDITIONS, delivered_in, shares


def hear(samples, packets):
    return shares(modem.Demodulator(len(samples)).feed(samples, last=True), packets)


@pytest.mark.parametrize("name", CONDITIONS)
def test_each_condition(rng, name):
    frames = 300 if "15 dB" in name else 60
    assert all(np.greater_equal(delivered_in(rng, [name], frames), CONDITIONS[name].least))


@pytest.mark.parametrize(
    "names",
    [
        ("TU6, 100 Hz", "three tones"),
        ("TU6, 100 Hz", "offset -9 %"),
        ("TU6, 100 Hz", "phase noise"),
        ("crashes", "neighbour"),
        ("gain steps", "I and Q swapped"),
    ],
    ids=" and ".join,
)
def test_pairs(rng, names):
    assert all(np.greater_equal(delivered_in(rng, names, 40), (0.98, 0.95)))


def test_the_long_echo_in_motion_leaves_most_of_the_refinement(rng):
    base, refinement = delivered_in(rng, ["TU6, 100 Hz", "echo at 64 samples"], 300)
    assert base >= 0.98
    assert refinement >= 0.7


def test_tones_that_phase_noise_has_widened_cost_only_their_surroundings(rng):
    x, packets = transmission(rng, modem.Mode(), 60)
    crowded = motion.with_tones(rng, x, np.array([-0.25, 0.05, 0.3]), 3)
    y = motion.noisy(rng, motion.with_phase_noise(rng, crowded, 5e-5), 25)
    assert all(np.greater_equal(hear(y, packets), (0.98, 0.85)))


def test_a_noisy_antenna_does_no_harm(rng):
    x, packets = transmission(rng, modem.Mode(), 100)
    y = motion.noisy(rng, x.repeat(2, axis=0), [12.5, -7.5])
    both, alone = hear(y, packets), hear(y[:1], packets)
    assert 0.3 < alone[1] < 0.95
    assert all(np.greater_equal(both, np.subtract(alone, 0.02)))


def in_motion(mode, snr_db):
    rng = np.random.default_rng(1)
    x, packets = transmission(rng, mode, 100)
    return hear(motion.noisy(rng, motion.faded(rng, x, 1e-4)[0], snr_db), packets)[1]


def test_alamouti_and_ssd_keep_their_gains_in_motion():
    assert in_motion(modem.Mode(tx=2), 17) > in_motion(modem.Mode(), 17) + 0.1
    plain, rotated = (modem.Mode(angle=angle, code="133,171@7/8") for angle in (0, 21.8))
    assert in_motion(rotated, 27) > in_motion(plain, 27) + 0.1


def test_the_spectrum_is_45_db_down(rng):
    from scipy import signal

    [x], _ = transmission(rng, modem.Mode(), 20)
    frequencies, density = signal.welch(x, nperseg=1024, return_onesided=False, detrend=False)
    inside = density[abs(frequencies) < 0.4].mean()
    assert density[abs(frequencies) >= 0.45].max() < inside * 10**-4.5


def test_the_default_mode_carries_560_kbit():
    mode = modem.Mode()
    assert 8e6 * min(mode.capacities.values()) / mode.frame_samples >= 560e3
