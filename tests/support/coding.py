"""Channels on which the integer decoders are compared with the float ones."""

import numpy as np


def gains(channel, shape, rng):
    """The power gain of each code bit."""
    frames, size = shape
    if channel == "white":
        return np.ones(shape)
    if channel == "rayleigh":
        return rng.exponential(size=shape)
    if channel == "slow":  # Fades of 100 code bits, with no interleaver to spread them.
        return rng.exponential(size=(frames, size // 100 + 1)).repeat(100, axis=1)[:, :size]
    if channel == "halves":  # One half of the frame is 25 dB stronger than the other.
        return np.where(np.arange(size) < size // 2, 316.0, 1.0) * np.ones(shape)
    weak, strong = {"jammed": (1e-12, 1.0), "pinned": (1.0, 1e9)}[channel]
    return np.where(rng.random(shape) < {"jammed": 0.25, "pinned": 0.6}[channel], weak, strong)


def lte_permutation(size):
    """The quadratic permutation polynomial of 3GPP TS 36.212."""
    first, second = {512: (31, 64), 6144: (263, 480)}[size]
    steps = np.arange(size)
    return (first * steps + second * steps**2) % size


def bpsk_llrs(coded, snrs, noise):
    """The true LLRs at each bit's Es/N0, given noise of unit variance."""
    return (4 * snrs * (2.0 * coded - 1) + np.sqrt(8 * snrs) * noise).astype(np.float32)


def llrs_and_worse(coded, channel, snr_db, rng):
    """The LLRs at `snr_db`, and with the same fades and noise at 0.1 dB less."""
    snrs = gains(channel, coded.shape, rng) * 10 ** (snr_db / 10)
    noise = rng.standard_normal(coded.shape, np.float32)
    return bpsk_llrs(coded, snrs, noise), bpsk_llrs(coded, snrs * 10**-0.01, noise)
