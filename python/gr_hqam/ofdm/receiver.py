"""Receivers that demap, decode and estimate the channel in turn (Azad and Sadough, 2018)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.core.arguments import (
    as_choice,
    as_int,
    as_reals,
    as_samples,
)
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.ofdm.cells import NO_PRIORS
from gr_hqam.ofdm.frame import Frame, checked_frame
from gr_hqam.ofdm.iteration import METRICS, ReceiverLoop, Reception
from gr_hqam.ofdm.prior import DelayPrior

RECEIVERS = tuple(METRICS)
SCHEDULES = ("listed", "fresh")


@dataclass(frozen=True)
class Receiver:
    """Decodes frames without being told the noise level, or the channel unless it is "perfect".

    - "perfect" is given the channel.
    - "pilot" trusts the pilots' estimate, and "pilot-aware" allows for its error.
    - "vbem" and "vbem-improved" refine it from the data, as published. `schedule` "fresh" has them
      use each pass's decoding at once; "listed" waits a pass, as the published listing does.
    - "leave-one-out" refines it too, and shows each cell an estimate made without that cell.

    `method` is "exact" or "maxlog". `prior` says that the channel is a few echoes.
    """

    frame: Frame
    kind: str = "leave-one-out"
    iterations: int = 3
    prior: DelayPrior | None = None
    method: str = "exact"
    schedule: str = "listed"

    def __post_init__(self) -> None:
        checked_frame(self.frame)
        as_choice("receiver", self.kind, RECEIVERS)
        as_choice("decoder", self.method, LLR_METHODS)
        as_choice("schedule", self.schedule, SCHEDULES)
        if not 1 <= as_int("iterations", self.iterations) <= 100:
            raise ValueError(f"iterations must be 1 to 100 (got {self.iterations})")
        if self.prior is not None and getattr(self.prior, "carriers", 0) != self.frame.carriers:
            raise ValueError(f"prior must be a DelayPrior for {self.frame.carriers} carriers")

    def receive(
        self,
        cells: ArrayLike,
        channel: ArrayLike | None = None,
        noise_variance: ArrayLike | None = None,
    ) -> Reception:
        """`cells` is (frames, rx, *frame.shape), at any scale. Any not finite count as 0.

        `channel`, for the "perfect" receiver only, is (frames, rx, tx, carriers). A caller that
        has measured each frame's `noise_variance` may pass it, as a start.
        """
        samples = as_samples("cells", cells)
        if samples.shape[2:] != self.frame.shape or not 1 <= samples.shape[1] <= 16:
            raise ValueError(
                f"cells must be frames x 1 to 16 antennas x {self.frame.shape} "
                f"(got {samples.shape})"
            )
        if (channel is None) == (self.kind == "perfect"):
            raise ValueError("channel is needed by the 'perfect' receiver, and by no other")
        gains = None if channel is None else as_samples("channel", channel)
        shape = (*samples.shape[:2], self.frame.tx, self.frame.carriers)
        if gains is not None and (gains.shape != shape or not np.isfinite(gains).all()):
            raise ValueError(f"channel must be finite and have shape {shape} (got {gains.shape})")
        noise = None if noise_variance is None else as_reals("noise_variance", noise_variance)
        if noise is not None and not (noise.shape in ((), shape[:1]) and np.all(noise >= 0)):
            raise ValueError("noise_variance must be one number, 0 or more, or one for each frame")
        if not len(samples):
            bits = {
                layer: np.empty((0, size), np.uint8) for layer, size in self.frame.data_bits.items()
            }
            return Reception(bits, np.empty(shape, np.complex64), NO_PRIORS, {})
        return ReceiverLoop(self, samples, gains, noise).run()
