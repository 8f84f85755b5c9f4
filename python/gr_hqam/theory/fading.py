"""The distribution of the gain g = w / SNR that a link's combiner delivers."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import gammaincinv

from gr_hqam.channel.fading import Channel
from gr_hqam.core.arguments import Reals
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.link.flat import Link

Transform = Callable[[Reals], Reals]


def gamma_shape(link: Link) -> float | None:
    """The shape of g if it is gamma distributed. Its mean is always `link.rx`."""
    single_stage = link.fading == "cascaded" and link.stages == 1
    rayleigh = link.fading == "rician" and link.k_factor == 0
    is_gamma = link.fading == "nakagami" or single_stage or rayleigh
    return link.m * link.tx * link.rx if is_gamma else None


def log_transform(link: Link) -> Transform:
    """x -> ln E exp(-x g)."""
    paths, tx, k = link.tx * link.rx, link.tx, link.k_factor
    if link.fading == "none":
        return lambda x: -link.rx * x
    if shape := gamma_shape(link):
        return lambda x: -shape * np.log1p(x * (link.rx / shape))
    if link.fading == "rician":
        return lambda x: -paths * (np.log1p(x / tx / (k + 1)) + k * x / (tx * (k + 1) + x))
    one_path = _cascade_transform(link.m, link.stages)
    return lambda x: paths * one_path(x / tx)


@lru_cache(maxsize=8)
def _cascade_transform(m: float, stages: int) -> Transform:
    """A table of the transform: a convolution in log power for all stages but the last."""
    from scipy.interpolate import CubicSpline
    from scipy.special import logsumexp

    step = 0.25 / math.sqrt(m)
    logs = np.arange(-90 / m - 14 / math.sqrt(m), 5 / math.sqrt(m), step)
    single = np.exp(m * (logs - np.expm1(logs)))
    mass = np.ones(1)
    for _ in range(stages - 1):
        mass = np.convolve(mass, single / single.sum())
    powers = np.exp(logs[0] * (stages - 1) + step * np.arange(mass.size))
    log_x = np.arange(-12, 100, 0.1)
    table = logsumexp(-m * np.log1p(np.outer(np.exp(log_x), powers) / m), b=mass, axis=1)
    spline = CubicSpline(log_x, np.log(-table))

    def transform(x: Reals) -> Reals:
        inside = np.log(np.clip(x, math.exp(log_x[0]), math.exp(log_x[-1])))
        return np.where(inside > log_x[0] + 1e-9, -np.exp(spline(inside)), -x)

    return transform


def gain_quantiles(link: Link, probabilities: Reals) -> Reals:
    """Exact for Nakagami fading. For the other kinds they come from 2^18 draws of the channel."""
    if link.fading == "none":
        return np.full(probabilities.shape, float(link.rx))
    if shape := gamma_shape(link):
        return np.asarray(gammaincinv(shape, probabilities)) * (link.rx / shape)
    count = 1 << 18
    channel = Channel(**{**link.channel_settings(), "block_length": 1, "doppler": 0})
    power = np.abs(channel.send(np.zeros((link.tx, count)))[1]) ** 2
    gains = np.sort(power.sum(axis=(0, 1), dtype=float)) / link.tx
    return np.interp(probabilities, (np.arange(count) + 0.5) / count, gains)


def shared_fraction(link: Link) -> float:
    """The fraction of symbols whose I and Q go through the same fade."""
    ssd = link.ssd
    if ssd is None or link.fading == "none":
        return 1.0
    if link.doppler:
        raise ValueError(
            "doppler leaves the fades of I and Q partly correlated, which only a plain "
            "simulation can follow"
        )
    return _shared_fraction(link.fade_length, ssd.depth, ssd.scheme)


@lru_cache(maxsize=64)  # A search asks again for each angle, and an interleaver may be deep.
def _shared_fraction(length: int, depth: int, scheme: str) -> float:
    ssd = Interleaver(depth, scheme)
    # I and Q share a fade unless a boundary between fades lies between them. Boundaries fall
    # on every multiple of `step` in a block equally often.
    step = math.gcd(length, ssd.block_size)
    i_times = np.arange(ssd.block_size)
    first, last = np.sort([i_times, ssd.q_times(i_times)], axis=0)
    splitting = np.minimum((last // step - first // step) * (step / length), 1)
    return float(1 - splitting.mean())
