"""Importance sampling of the uncoded link.

A sample picks a pair of points (x, x + d), and draws the weights and the noise from the
distribution that Chernoff's bound for that pair implies: each axis fades by the factor that makes
the mistake likeliest, and the noise is centred on the midpoint. Relative to the true distribution
that one has density exp(-(cost(x + d) - cost(x)) / 2) / C(d), with C the bound. A sample counts
as the true density over that of the whole mixture, which is unbiased. On an ML error it cannot
exceed the summed bounds, whatever the diversity order.

The weights are drawn as a combiner would deliver them, so only the detector kernel runs.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import logsumexp

from gr_hqam._kernels import noise_variance
from gr_hqam.channel.fading import Channel
from gr_hqam.core.arguments import Indices, Points, Reals
from gr_hqam.core.estimates import Tally
from gr_hqam.core.randomness import random_bytes, random_gaussian
from gr_hqam.detection.detectors import detect
from gr_hqam.link.flat import Link
from gr_hqam.simulation.trial import Tallies, add_tallies
from gr_hqam.theory.fading import gamma_shape, log_transform, shared_fraction
from gr_hqam.theory.pairs import bit_error_shares

# Unbiased samples keep any sample from counting more than 1 / _PLAIN.
_PLAIN = 0.1
_TABLE_CELLS = 1 << 17


@dataclass(frozen=True)
class ImportanceTrial:
    link: Link
    snr_db: float
    seed: int
    counts_frames = False
    step_units = 1
    algorithms = ("importance",)

    def __post_init__(self) -> None:
        if self.link.fading == "cascaded" and not gamma_shape(self.link):
            raise ValueError("importance needs Nakagami, Rician or no fading (got cascaded)")
        if self.link.nary:
            raise ValueError("importance has no biased distribution for N-ary Alamouti")

    @property
    def unit_bits(self) -> int:
        return self.link.constellation.bits

    @property
    def batch_units(self) -> int:
        return (1 << 22) // max(self.link.constellation.order, 16)

    @cached_property
    def bursts(self) -> dict[str, float]:
        worst = np.max([mixture.bursts for mixture in self._mixtures().values()], axis=0)
        return dict(zip(self.link.layer_bits, map(_rounded, worst), strict=True))

    def run(self, first: int, count: int) -> Tallies:
        step = _TABLE_CELLS // self.link.constellation.order
        total: Tallies = {}
        for position in range(first, first + count, step):
            total = add_tallies(total, self._sample(position, min(step, first + count - position)))
        return total

    def _mixtures(self) -> dict[bool, "_Mixture"]:
        """By whether a symbol's two axes share one fade."""
        shared = shared_fraction(self.link)
        kinds = [kind for kind, share in ((True, shared), (False, 1 - shared)) if share]
        return {kind: _mixture(self.link, self.snr_db, kind) for kind in kinds}

    def _sample(self, position: int, count: int) -> Tallies:
        link, constellation = self.link, self.link.constellation
        words = random_bytes(16 * count, self.seed, 0, 16 * position).view(np.uint64) >> np.uint64(
            11
        )
        pick, kind = words.reshape(count, 2).T * 2.0**-53
        is_shared = kind < shared_fraction(link)
        noise = random_gaussian(count, self.seed, 1, position)

        errors, ratios = np.zeros((len(link.layer_bits), count)), np.zeros(count)
        widths = np.array(list(link.layer_bits.values()))[:, None]
        for shared, mixture in self._mixtures().items():
            sent, difference = mixture.pick(pick)
            tilts = np.array([difference.real, difference.imag]) ** 2 / 4
            w = self._weights(tilts.sum(axis=0, keepdims=True) if shared else tilts, position)
            w_i, w_q = w[0], w[-1]
            offset = difference / 2 + noise.real / np.sqrt(w_i) + 1j * noise.imag / np.sqrt(w_q)
            z = constellation.exact_points[sent] + offset
            wrong_bits = sent ^ detect(constellation, z, w_i + 1j * w_q, link.detector)
            wrong = np.flatnonzero((wrong_bits != 0) & (is_shared == shared))
            errors[:, wrong] = np.rint(bit_error_shares(constellation, wrong_bits[wrong]) * widths)
            ratios[wrong] = mixture.ratio(sent[wrong], offset[wrong], w_i[wrong], w_q[wrong])
        return {
            layer: Tally(
                count * bits,
                count,
                int(row.sum()),
                _rounded(row @ ratios),
                _rounded(row**2 @ ratios**2),
            )
            for (layer, bits), row in zip(link.layer_bits.items(), errors, strict=True)
        }

    def _weights(self, tilts: Reals, position: int) -> Reals:
        """Weights whose density is the true one times exp(-tilt x weight), a row for each fade."""
        link, snr = self.link, 1 / noise_variance(self.snr_db)
        fades, count = tilts.shape
        if link.fading == "none":
            return np.full(tilts.shape, snr * link.rx)
        if shape := gamma_shape(link):
            _, h = Channel(m=shape, seed=self.seed, rx=fades).send(np.zeros(count), position)
            power: Reals = np.abs(h[:, 0].astype(complex)) ** 2
            return power * (snr * link.rx) / (1 + tilts * (snr * link.rx / shape))
        # A tilted Rician gain is Gaussian still, with its mean and its variance shrunk alike.
        paths, k = link.tx * link.rx, link.k_factor
        shrink = 1 / (1 + tilts * (snr / link.tx / (k + 1)))[..., None]
        scatter = np.array(
            [
                random_gaussian(count * paths, self.seed, 2 + fade, position * paths).reshape(
                    count, paths
                )
                for fade in range(fades)
            ]
        )
        gains = np.sqrt(k) * shrink + np.sqrt(shrink) * scatter
        return np.asarray(np.sum(np.abs(gains) ** 2, axis=2) * (snr / link.tx / (k + 1)))


def _rounded(value: float) -> float:
    """NumPy's exp differs in the last bit between CPUs, which should not show in a result."""
    return float(f"{value:.8e}")


class _Mixture:
    """The biased distribution. Rows are sent points, and columns are the differences d."""

    def __init__(self, link: Link, snr_db: float, shared: bool) -> None:
        constellation = link.constellation
        points, labels = constellation.exact_points, np.arange(constellation.order)
        # After the other points come the mirror images in the two axes, and the point itself.
        column = points[:, None]
        self._differences = np.hstack(
            [points - column, -2 * column.real, -2j * column.imag, 0 * column]
        )
        x_i, x_q = (
            part**2 / 4 / noise_variance(snr_db)
            for part in (self._differences.real, self._differences.imag)
        )
        transform = log_transform(link)
        log_bounds = transform(x_i + x_q) if shared else transform(x_i) + transform(x_q)

        # Each layer gets an equal share. So does a wrong sign of z, which misleads the two-stage
        # detector even where ML would be right.
        layers = len(link.layer_bits)
        harm = np.zeros((layers + (link.detector == "two-stage"), *self._differences.shape))
        harm[:layers, :, :-3] = bit_error_shares(constellation, labels[:, None] ^ labels)
        harm[layers:, :, -3:-1] = 1
        with np.errstate(divide="ignore"):
            log_harm = np.log(harm)
            log_totals = logsumexp(log_harm + log_bounds, axis=(1, 2)) - np.log(
                (1 - _PLAIN) / len(harm)
            )
            # ln(probability of a column / its bound)
            self._log_odds = logsumexp(log_harm - log_totals[:, None, None], axis=0)
        self._log_odds[:, -1] = np.log(_PLAIN / points.size)
        self._cumulative = np.cumsum(np.exp(self._log_odds + log_bounds))

        worst = np.maximum(log_totals[:layers], log_totals[layers:].max(initial=-np.inf))
        widths = np.array(list(link.layer_bits.values()))
        self.bursts = widths * np.clip(np.exp(worst) / points.size, 1e-150, 1 / _PLAIN)

    def pick(self, uniform: Reals) -> tuple[Indices, Points]:
        cells = np.searchsorted(self._cumulative, uniform * self._cumulative[-1], side="right")
        return cells // self._differences.shape[1], self._differences.ravel()[cells]

    def ratio(self, sent: Indices, offset: Points, w_i: Reals, w_q: Reals) -> Reals:
        """The true density over the mixture's, for z = x + `offset`."""
        d = self._differences[sent]
        extra_cost = w_i[:, None] * d.real * (d.real - 2 * offset.real[:, None])
        extra_cost += w_q[:, None] * d.imag * (d.imag - 2 * offset.imag[:, None])
        log_density = logsumexp(self._log_odds[sent] - extra_cost / 2, axis=1)
        return np.asarray(np.exp(-log_density) / len(self._differences))


_mixture = lru_cache(maxsize=8)(_Mixture)
