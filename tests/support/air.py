"""Transmissions for tests, and impairments in plain NumPy."""

import numpy as np
from scipy import signal

from gr_hqam import modem
from support.oracles import complex_normal

LAYERS = ("base", "refinement")


def transmission(rng, mode, frames):
    """The samples, and each layer's packets."""
    packets = {
        layer: [rng.bytes(size) for _ in range(frames)] for layer, size in mode.capacities.items()
    }
    outboxes = {layer: modem.Outbox(messages) for layer, messages in packets.items()}
    return modem.Modulator(mode, outboxes).next_frames(frames), packets


def delivered(frames):
    layers = {layer for frame in frames for layer in frame.payloads}
    return {layer: [frame.payloads.get(layer) for frame in frames] for layer in layers}


def with_noise(rng, samples, snr_db, power=0.04):
    return samples + complex_normal(rng, *samples.shape) * (power * 10 ** (-snr_db / 10)) ** 0.5


def with_clock_offset(samples, ppm):
    """Sixteen times oversampled, and then interpolated along straight lines."""
    fine = signal.resample(
        np.pad(samples, (0, -samples.size % 4096 + 4096)),
        16 * (samples.size + -samples.size % 4096 + 4096),
    )
    return np.interp(
        16 * (1 + ppm * 1e-6) * np.arange(samples.size + 200), np.arange(fine.size), fine
    )


def impaired(rng, x, snr_db, offset=0.0, ppm=0.0, echoes=((0, 1),), dc=0.0, gain=1.0, start=0):
    taps = np.zeros(33, complex)
    for delay, strength in echoes:
        taps[delay] = strength
    y = np.pad(np.convolve(x, taps / np.linalg.norm(taps)), (start, 0))
    y = with_clock_offset(y, ppm) if ppm else y
    return gain * (
        with_noise(rng, y * np.exp(2j * np.pi * offset * np.arange(y.size)), snr_db) + dc
    )
