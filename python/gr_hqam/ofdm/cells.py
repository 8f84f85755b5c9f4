"""Turns received cells into symbols given the channel, and into evidence of it given the symbols.

Cells are shaped (rx, frames, carriers, time), so that the two of an Alamouti pair are neighbours.
A block is one cell with one transmit antenna, and one such pair with two.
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
    """An estimate of the channel. The last axes have one entry for the frame, or one a block.

    Attributes:
        mean: The gains, shaped (rx, tx, frames, carriers, blocks).
        variance: The variance of their error, shaped (frames, carriers, blocks).
    """

    mean: Samples
    variance: Floats


class Metric(NamedTuple):
    """Equalised symbols with their reliability, from which the likelihood of each point follows.

    The fields are the arguments of the kernel `weigh_points`, whose header gives the formula. With
    only z and w, they are what `gr_hqam.llr` takes.
    """

    z: Samples
    w: Samples
    spread: Samples = _NO_SAMPLES
    misfit: Samples = _NO_SAMPLES
    dimensions: float = 0.5
    one_cell: bool = True


class Evidence(NamedTuple):
    """What each block of received cells says about the channel.

    Attributes:
        matched: The expected value of conj(sent) x received, shaped
            (rx, tx, frames, carriers, blocks).
        energy: The expected energy that one antenna sent, shaped (frames, carriers, blocks).
    """

    matched: Samples
    energy: Floats


def power_of(samples: Samples) -> Floats:
    """Returns |x|^2 for each sample, without taking a square root."""
    return np.asarray(samples.real**2 + samples.imag**2)


def matched_filter(sent: Samples, received: Samples, tx: int) -> Samples:
    """Correlates each received block with what each transmit antenna sent.

    `sent` holds the symbols before Alamouti's code. The result has a second axis for `tx`.
    """
    if tx == 1:
        return np.asarray(sent.conj() * received)[:, None]
    u1, u2 = sent[..., ::2] * 0.5**0.5, sent[..., 1::2] * 0.5**0.5
    r1, r2 = received[..., ::2], received[..., 1::2]
    return np.stack([u1.conj() * r1 - u2 * r2, u2.conj() * r1 + u1 * r2], axis=1)


class Cells:
    """The received data cells of some frames, or of the first few OFDM symbols of each.

    `plain`, `mean_field` and `aware` equalise them, and differ in how they treat the error of the
    channel estimate. Each takes that estimate and the noise variance, shaped (frames, 1, 1).
    """

    def __init__(self, frame: Frame, samples: Samples) -> None:
        self._frame, self._y = frame, np.ascontiguousarray(samples)
        self._ssd = Interleaver(samples[0, 0].size // 2) if frame.ssd else None
        # This is the mean energy, on one antenna, of the other symbols that share a symbol's block.
        others = frame.tx - 1 + 0.5 * bool(frame.ssd)
        self.shared_energy = others * frame.constellation.energy / frame.tx

    def plain(self, belief: Belief, noise: Floats) -> Metric:
        """Equalises as if the channel estimate were exact."""
        z, w = self._combine(belief)
        return Metric(self._deinterleave(z), self._deinterleave(w * (1 / noise)))

    def mean_field(self, belief: Belief, noise: Floats) -> Metric:
        """Adds the estimate's variance times a point's energy to its cost, which shrinks z."""
        z, w = self._combine(belief)
        widened = w.real + len(self._y) * self._per_cell(belief.variance)
        return Metric(
            self._deinterleave(z * (w.real / widened)), self._deinterleave(widened / noise)
        )

    def aware(self, belief: Belief, noise: Floats) -> Metric:
        """Averages the likelihood over the channel, so that the estimate's error acts as noise."""
        frame, (z, w) = self._frame, self._combine(belief)
        variance = self._per_cell(belief.variance)
        floor = noise + variance * self.shared_energy
        unexplained = self._block_sums(power_of(self._y).sum(axis=0) - w.real * power_of(z))
        misfit = self._per_cell(unexplained.clip(0)) / (2 * frame.tx * floor)
        spread = np.broadcast_to(variance / (frame.tx * floor), z.shape)
        return Metric(
            z=self._deinterleave(z),
            w=self._deinterleave(w.real / floor),
            spread=self._deinterleave(spread),
            misfit=self._deinterleave(np.broadcast_to(misfit, z.shape)),
            dimensions=len(self._y) / 2,
            one_cell=not self._ssd,
        )

    def evidence(self, metric: Metric, priors: Floats) -> Evidence:
        """Averages over the points that may have been sent, to learn about the channel."""
        _, means, powers, _ = _kernels.weigh_points(
            self._frame.constellation, *metric, priors, False
        )
        if self._ssd:
            means, powers = self._ssd._interleave(means), self._ssd._interleave(powers)
        shape, tx = self._y.shape[1:], self._frame.tx
        energy = self._block_sums((powers.real + powers.imag).reshape(shape)) / tx
        return Evidence(matched_filter(means.reshape(shape), self._y, tx), energy)

    def _combine(self, belief: Belief) -> tuple[Samples, Samples]:
        """Combines the antennas, and returns z and w for N0 = 1."""
        rx, tx = belief.mean.shape[:2]
        gains = np.repeat(belief.mean, self._y.shape[-1] // belief.mean.shape[-1], axis=-1)
        combine = _kernels.combine_alamouti if tx == 2 else _kernels.combine_mrc
        z, w = combine(self._y.reshape(rx, -1), gains.reshape(rx, tx, -1), 0.0)
        return z.reshape(self._y.shape[1:]), w.reshape(self._y.shape[1:])

    def _deinterleave(self, cells: Samples | Floats) -> Samples:
        """Puts cells back in the order of the symbols. A real value applies to both axes."""
        both = np.asarray(
            cells if np.iscomplexobj(cells) else cells * np.complex64(1 + 1j), np.complex64
        )
        return self._ssd._deinterleave(both) if self._ssd else both

    def _block_sums(self, values: Floats) -> Floats:
        return values[..., ::2] + values[..., 1::2] if self._frame.tx == 2 else values

    def _per_cell(self, values: Floats) -> Floats:
        return values if values.shape[-1] == 1 or self._frame.tx == 1 else values.repeat(2, axis=-1)
