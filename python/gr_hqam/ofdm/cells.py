"""Received cells, and the two directions between them and the symbols.

Cells are held as (rx, frames, carriers, time), so that Alamouti pairs are neighbours. A block is
one cell, or one such pair.
"""

from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Floats, Samples
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.ofdm.frame import Frame

_NO_SAMPLES = np.empty(0, np.complex64)
NO_PRIORS = np.empty(0, np.float32)


class Belief(NamedTuple):
    """Of the channel. The last axis has one entry, or one for each block."""

    mean: Samples
    """(rx, tx, frames, carriers, blocks)"""
    variance: Floats
    """(frames, carriers, blocks)"""


class Metric(NamedTuple):
    """The arguments of the kernel that weighs points; see include/hqam/uncertain.h."""

    z: Samples
    w: Samples
    spread: Samples = _NO_SAMPLES
    misfit: Samples = _NO_SAMPLES
    dimensions: float = 0.5
    one_cell: bool = True


class Evidence(NamedTuple):
    """What each block says of the channel."""

    matched: Samples
    """(rx, tx, frames, carriers, blocks): E conj(sent) x received."""
    energy: Floats
    """(frames, carriers, blocks): E |sent|^2 on one antenna."""


def power_of(samples: Samples) -> Floats:
    return np.asarray(samples.real**2 + samples.imag**2)


def matched_filter(sent: Samples, received: Samples, tx: int) -> Samples:
    """Each block's matched filter for each transmit antenna, given the symbols before Alamouti."""
    if tx == 1:
        return np.asarray(sent.conj() * received)[:, None]
    u1, u2 = sent[..., ::2] * 0.5**0.5, sent[..., 1::2] * 0.5**0.5
    r1, r2 = received[..., ::2], received[..., 1::2]
    return np.stack([u1.conj() * r1 - u2 * r2, u2.conj() * r1 + u1 * r2], axis=1)


class Cells:
    """The data cells of some frames, or only their first few symbols."""

    def __init__(self, frame: Frame, samples: Samples) -> None:
        self._frame, self._y = frame, np.ascontiguousarray(samples)
        self._ssd = Interleaver(samples[0, 0].size // 2) if frame.ssd else None
        # What the other symbols that share a block are expected to put on one antenna.
        others = frame.tx - 1 + 0.5 * bool(frame.ssd)
        self.shared_energy = others * frame.constellation.energy / frame.tx

    def plain(self, belief: Belief, noise: Floats) -> Metric:
        """Takes the estimate for the truth. `noise` is (frames, 1, 1)."""
        z, w = self._combine(belief)
        return Metric(self._symbols(z), self._symbols(w * (1 / noise)))

    def mean_field(self, belief: Belief, noise: Floats) -> Metric:
        """Charges each point for the estimate's variance times its energy, which shrinks z."""
        z, w = self._combine(belief)
        widened = w.real + len(self._y) * self._per_cell(belief.variance)
        return Metric(self._symbols(z * (w.real / widened)), self._symbols(widened / noise))

    def aware(self, belief: Belief, noise: Floats) -> Metric:
        """Averages the likelihood over the channel: the estimate's error counts as noise."""
        frame, (z, w) = self._frame, self._combine(belief)
        variance = self._per_cell(belief.variance)
        floor = noise + variance * self.shared_energy
        unexplained = self._block_sums(power_of(self._y).sum(axis=0) - w.real * power_of(z))
        misfit = self._per_cell(unexplained.clip(0)) / (2 * frame.tx * floor)
        spread = np.broadcast_to(variance / (frame.tx * floor), z.shape)
        streams = [self._symbols(stream) for stream in (z, w.real / floor, spread, misfit)]
        return Metric(
            streams[0], streams[1], streams[2], streams[3], len(self._y) / 2, not self._ssd
        )

    def evidence(self, metric: Metric, priors: Floats) -> Evidence:
        _, means, powers, _ = _kernels.weigh_points(
            self._frame.constellation, *metric, priors, False
        )
        if self._ssd:
            means, powers = self._ssd._interleave(means), self._ssd._interleave(powers)
        shape, tx = self._y.shape[1:], self._frame.tx
        energy = self._block_sums((powers.real + powers.imag).reshape(shape)) / tx
        return Evidence(matched_filter(means.reshape(shape), self._y, tx), energy)

    def _combine(self, belief: Belief) -> tuple[Samples, Samples]:
        """(z, w) at N0 = 1."""
        rx, tx = belief.mean.shape[:2]
        gains = np.repeat(belief.mean, self._y.shape[-1] // belief.mean.shape[-1], axis=-1)
        combine = _kernels.combine_alamouti if tx == 2 else _kernels.combine_mrc
        z, w = combine(self._y.reshape(rx, -1), gains.reshape(rx, tx, -1), 0.0)
        return z.reshape(self._y.shape[1:]), w.reshape(self._y.shape[1:])

    def _symbols(self, cells: Samples | Floats) -> Samples:
        """In the order of the labels. A real value applies to both axes."""
        both = np.asarray(
            cells if np.iscomplexobj(cells) else cells * np.complex64(1 + 1j), np.complex64
        )
        return self._ssd._deinterleave(both) if self._ssd else both

    def _block_sums(self, values: Floats) -> Floats:
        return values[..., ::2] + values[..., 1::2] if self._frame.tx == 2 else values

    def _per_cell(self, values: Floats) -> Floats:
        return values if values.shape[-1] == 1 or self._frame.tx == 1 else values.repeat(2, axis=-1)
