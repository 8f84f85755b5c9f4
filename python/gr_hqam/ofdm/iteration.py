"""The loop that demaps, decodes and learns the channel in turn."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Bytes,
    Floats,
    Reals,
    Samples,
)
from gr_hqam.ofdm.cells import NO_PRIORS, Belief, Cells, Evidence, Metric, matched_filter, power_of
from gr_hqam.ofdm.frame import Frame
from gr_hqam.ofdm.prior import DelayPrior, IndependentPrior, Prior

MetricOf = Callable[[Cells, Belief, Floats], Metric]

# Each receiver has one metric for demapping, and a second if it learns the channel from the data.
METRICS: dict[str, tuple[MetricOf, MetricOf | None]] = {
    "perfect": (Cells.plain, None),
    "pilot": (Cells.plain, None),
    "pilot-aware": (Cells.aware, None),
    "vbem": (Cells.plain, Cells.mean_field),
    "vbem-improved": (Cells.plain, Cells.aware),
    "leave-one-out": (Cells.aware, Cells.aware),
}

# Below this fraction of the received power, float32 cannot tell noise from rounding.
_LEAST_NOISE = 1e-6
_PRIOR_LIMIT = 30


class Reception(NamedTuple):
    """What a `Receiver` found in some frames.

    Attributes:
        bits: For each layer, the decoded data bits, shaped (frames, data bits).
        channel: The estimated gains, shaped (frames, rx, tx, carriers).
        noise_variance: The estimated N0 of each frame, on the scale of the received cells.
        llrs: For each layer, the log-likelihood ratios of the code bits from the demapper's last
            pass, shaped (frames, code bits).

    >>> from gr_hqam import Constellation, ofdm
    >>> frame = ofdm.Frame(Constellation(4), carriers=16, symbols=4)
    >>> cells = frame.transmit({"base": np.ones((3, frame.data_bits["base"]), np.uint8)})
    >>> reception = ofdm.Receiver(frame).receive(cells)
    >>> reception.bits["base"].shape, reception.channel.shape, reception.noise_variance.shape
    ((3, 62), (3, 1, 1, 16), (3,))
    """

    bits: dict[str, Bytes]
    channel: Samples
    noise_variance: Floats
    llrs: dict[str, Floats]


def _normalised(samples: Samples) -> tuple[Samples, Floats]:
    """Returns the frames scaled to unit power, and the RMS amplitude that each had."""

    def amplitudes(values: Samples, dtype: type) -> Floats:
        parts: Floats = (
            np.ascontiguousarray(values)
            .reshape(len(values), -1)
            .view(np.float32)
            .astype(dtype, copy=False)
        )
        return np.asarray(np.sqrt(2 * np.einsum("ij,ij->i", parts, parts) / parts.shape[1]))

    size = amplitudes(samples, np.float32).astype(np.float32)
    if not np.all((size > 1e-15) & (size < 1e15)):
        samples = np.where(np.isfinite(samples), samples, np.complex64(0))
        size = amplitudes(samples, float).clip(1e-37, 1e37).astype(np.float32)
    return samples * (1 / size)[:, None, None, None], size


class LoopSettings(Protocol):
    """The settings of a Receiver that the loop reads."""

    @property
    def frame(self) -> Frame: ...
    @property
    def kind(self) -> str: ...
    @property
    def iterations(self) -> int: ...
    @property
    def prior(self) -> DelayPrior | None: ...
    @property
    def method(self) -> str: ...
    @property
    def schedule(self) -> str: ...


class ReceiverLoop:
    """The state of a receiver while it works on one batch of frames, each at unit power."""

    def __init__(
        self, receiver: LoopSettings, samples: Samples, channel: Samples | None, noise: Reals | None
    ) -> None:
        self._receiver, frame = receiver, receiver.frame
        self._prior: Prior = receiver.prior or IndependentPrior()
        scaled, self._scale = _normalised(samples)
        self._y: Samples = scaled.transpose(1, 0, 3, 2)
        self._cells = Cells(frame, self._y[..., frame.tx :])
        self._pilot_matched = matched_filter(frame.pilots, self._y[..., : frame.tx], frame.tx)[
            ..., 0
        ]
        self._true_channel = (
            None if channel is None else channel.transpose(1, 2, 0, 3) / self._scale[:, None]
        )

        if noise is None:
            self._noise = self._initial_noise()
        else:
            relative = noise / self._scale / self._scale.astype(float)
            self._noise = relative.clip(_LEAST_NOISE, 1).astype(np.float32)[:, None]
        self._belief = self._estimate_from_pilots(
            self._noise, least_squares=receiver.kind == "pilot"
        )
        # The two differ only for "leave-one-out", which hides each block from its own estimate.
        self._demapper_belief = self._belief
        self._totals = Evidence(self._pilot_matched, np.ones_like(self._noise))

    def run(self) -> Reception:
        """Makes all the passes, and returns the estimates on the scale of the received cells."""
        receiver = self._receiver
        demap_metric, learn_metric = METRICS[receiver.kind]
        fresh = receiver.schedule == "fresh" or receiver.kind == "leave-one-out"
        priors, metric = NO_PRIORS, None
        for remaining in reversed(range(int(receiver.iterations))):
            if metric is None or learn_metric:
                metric = demap_metric(self._cells, self._demapper_belief, self._noise[..., None])
            llrs, earlier_priors = self._demap(metric, priors), priors
            bits, priors = self._decode(llrs, soft=bool(remaining or learn_metric))
            if learn_metric:
                if learn_metric is not demap_metric:
                    metric = learn_metric(
                        self._cells, self._demapper_belief, self._noise[..., None]
                    )
                self._update_estimates(
                    self._cells.evidence(metric, priors if fresh else earlier_priors)
                )
        channel = self._belief.mean[..., 0] * self._scale[:, None]
        with np.errstate(over="ignore"):
            noise = self._noise[:, 0] * self._scale * self._scale
        return Reception(bits, channel.transpose(2, 0, 1, 3), noise, llrs)

    def _path_power(self, noise: Floats) -> Floats:
        """Returns the mean power of a path, from the received power less the noise."""
        return np.maximum(1 - noise, 0.05) / self._receiver.frame.constellation.energy

    def _estimate_from_pilots(self, noise: Floats, least_squares: bool = False) -> Belief:
        if self._true_channel is not None:
            return Belief(
                self._true_channel[..., None],
                np.zeros((*self._true_channel.shape[2:], 1), np.float32),
            )
        mean, variance = self._prior.posterior(
            self._pilot_matched, np.ones_like(noise), noise, self._path_power(noise)
        )
        if least_squares and not self._receiver.prior:
            mean = self._pilot_matched
        return Belief(mean[..., None], np.broadcast_to(variance, mean.shape[2:])[..., None])

    def _initial_noise(self) -> Floats:
        """Estimates N0 from the pilots if the prior allows, or else by the data's likelihood."""
        left = self._prior.noise_left(self._pilot_matched)
        if left is not None:
            return left.clip(_LEAST_NOISE, 1)
        frames = self._y.shape[1]
        coarse = np.linspace(np.log(0.7), np.log(_LEAST_NOISE), 10, dtype=np.float32)
        best = coarse[
            np.argmin(
                [self._negative_log_likelihood(np.full(frames, guess), 256) for guess in coarse],
                axis=0,
            )
        ]
        step = 0.7
        below, middle, above = (
            self._negative_log_likelihood(best + offset, 1024) for offset in (-step, 0, step)
        )
        shift = 0.5 * (below - above) / np.maximum(below - 2 * middle + above, 1e-6)
        return np.asarray(
            np.exp(best + step * shift.clip(-1.5, 1.5))[:, None].clip(_LEAST_NOISE, 1)
        )

    def _negative_log_likelihood(self, log_noise: Floats, cells: int) -> Floats:
        """Returns each frame's mean of -ln p(cell) at this ln N0, over about `cells` cells."""
        frame, noise = self._receiver.frame, np.exp(log_noise)[:, None]
        blocks = max(cells // (frame.carriers * frame.tx), 1)
        sample = self._y[..., frame.tx : frame.tx * (1 + blocks)]
        belief, part = self._estimate_from_pilots(noise), Cells(frame, sample)
        metric = part.aware(belief, noise[..., None])
        costs = _kernels.weigh_points(frame.constellation, *metric, NO_PRIORS, False)[3]
        # The kernel leaves out the likelihood's constant factor, which depends on N0.
        floor = noise + belief.variance[..., 0] * part.shared_energy
        return np.asarray(
            costs.reshape(len(noise), -1).mean(axis=1) + len(sample) * np.log(floor).mean(axis=1)
        )

    def _demap(self, metric: Metric, priors: Floats) -> dict[str, Floats]:
        frame = self._receiver.frame
        if metric.spread.size:
            llrs = _kernels.weigh_points(frame.constellation, *metric, priors, True)[0]
        else:
            llrs = _kernels.demap(
                frame.constellation, metric.z, metric.w, self._receiver.method, priors, 1
            )
        layers = zip(
            frame.codes.items(), _kernels.split_llrs(frame.constellation, llrs), strict=False
        )
        return {layer: values.reshape(-1, code.code_bits) for (layer, code), values in layers}

    def _decode(self, llrs: dict[str, Floats], soft: bool) -> tuple[dict[str, Bytes], Floats]:
        """Returns each layer's data bits and, if `soft`, the priors for the next pass."""
        codes, method = self._receiver.frame.codes, self._receiver.method
        if not soft:
            hard_method = method if method == "exact" else None
            return {
                layer: code.decode(llrs[layer], hard_method) for layer, code in codes.items()
            }, NO_PRIORS
        decoded = {layer: code.decode_soft(llrs[layer], method) for layer, code in codes.items()}
        widths = self._receiver.frame.constellation.layer_bits
        extrinsics = [
            result.extrinsics.reshape(-1, widths[layer]) for layer, result in decoded.items()
        ]
        priors = np.concatenate(extrinsics, axis=1)
        return {layer: result.bits for layer, result in decoded.items()}, priors.clip(
            -_PRIOR_LIMIT, _PRIOR_LIMIT, out=priors
        )

    def _update_estimates(self, blocks: Evidence) -> None:
        """Updates the estimates of the channel and the noise with what the data cells say."""
        data = Evidence(blocks.matched.sum(axis=-1), blocks.energy.sum(axis=-1))
        now = Evidence(self._pilot_matched + data.matched, 1 + data.energy)
        # As published, the improved receiver adds the same cells to its belief again on every pass.
        recounts = self._receiver.kind == "vbem-improved"
        self._totals = (
            Evidence(self._totals.matched + data.matched, self._totals.energy + data.energy)
            if recounts
            else now
        )
        noise = self._noise
        mean, variance = self._prior.posterior(*self._totals, noise, self._path_power(noise))
        self._demapper_belief = self._belief = Belief(mean[..., None], variance[..., None])
        if self._receiver.kind == "leave-one-out":
            precision = (noise / variance)[..., None]
            without = np.maximum(precision - blocks.energy, 1e-3)
            self._demapper_belief = Belief(
                (mean[..., None] * precision - blocks.matched) * (1 / without),
                noise[..., None] / without,
            )

        # N0 is the mean of |y - h s|^2 over the cells, the possible symbols and the channel.
        gain = (power_of(mean) + variance) * now.energy - 2 * (mean.conj() * now.matched).real
        cells = len(self._y) * self._y[0, 0].size
        self._noise = (
            (1 + gain.sum(axis=(0, 1, 3), dtype=float)[:, None] / cells)
            .clip(_LEAST_NOISE, 1)
            .astype(np.float32)
        )
