"""The receiver must undo a phase that is known to the test and not to it."""

import numpy as np
import pytest

from gr_hqam import modem
from gr_hqam.waveforms import Deframer, Framer
from support import motion
from support.air import transmission, with_noise
from support.conditions import shares
from support.stream_link import joined


def plotted(samples):
    frames = modem.Demodulator(with_symbols=True).feed(samples, last=True)
    return frames, np.array([frame.symbols for frame in frames])


@pytest.mark.parametrize("waveform", [1, 2])
@pytest.mark.parametrize("radians", [-0.8, 0.8])
def test_a_phase_that_swings_within_a_frame_is_followed(rng, waveform, radians):
    mode = modem.Mode(waveform=waveform)
    [x], packets = transmission(rng, mode, 4)
    swing = radians * np.sin(2 * np.pi * np.arange(x.size) / mode.frame_samples) ** 2
    frames, symbols = plotted(with_noise(rng, x * np.exp(1j * swing), 35))
    assert [frame.payloads["refinement"] for frame in frames] == packets["refinement"]

    # Left alone, the swing turns these symbols by 0.3 to 0.8 radians.
    _, still = plotted(x)
    turns = np.angle(np.sum((symbols * still.conj()).reshape(4, 8, -1), axis=-1))
    assert np.ptp(turns, axis=1).max() < 0.04
    assert abs(turns).max() < 0.15


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(("prefix", "rx"), [(32, 1), (80, 1), (32, 2)])
def test_phase_noise_leaks_less_than_a_common_phase_would_leave(rng, mirrored, prefix, rx):
    framer, linewidth = Framer(prefix=prefix), 5e-5
    items = np.exp(2j * np.pi * rng.random(20 * framer.frame_items))
    x = motion.with_phase_noise(rng, motion.shifted(framer.feed(items), 0.03), linewidth)
    x = (motion.swapped(x) if mirrored else x).repeat(rx, axis=0)
    y, h = joined(Deframer(rx=rx).feed(motion.noisy(rng, x, 40), last=True))
    leaked = np.mean(abs(y - h[:, 0] * items) ** 2) / np.mean(abs(h) ** 2)

    # A random walk of variance v strays from its mean by v / 6, and from its chord by v / 12.
    walk = 2 * np.pi * linewidth * 256
    assert leaked < walk / 9


@pytest.mark.parametrize(
    ("doppler", "snr_db", "linewidth", "least"),
    [(0, 13.5, 1e-5, 0.9), (1e-4, 20, 1e-5, 0.88), (2e-4, 25, 1e-5, 0.7), (2e-4, 25, 5e-5, 0.5)],
)
def test_phase_noise_is_told_from_noise_and_from_fading(rng, doppler, snr_db, linewidth, least):
    x, packets = transmission(rng, modem.Mode(), 100)
    x = motion.faded(rng, x, doppler, motion.TU6)[0] if doppler else x
    y = motion.noisy(rng, motion.with_phase_noise(rng, x, linewidth), snr_db)
    assert shares(modem.Demodulator().feed(y, last=True), packets)[1] >= least
