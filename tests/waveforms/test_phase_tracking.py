"""The receiver must undo a phase that is known to the test and not to it."""

import numpy as np
import pytest

from gr_hqam import modem
from support.air import transmission, with_noise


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
