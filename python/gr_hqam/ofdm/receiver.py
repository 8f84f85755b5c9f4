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
    """Decodes OFDM frames, and estimates their channel and noise level as it does so.

    The kinds of receiver differ in how they learn the channel:

    - "perfect" is given the true channel.
    - "pilot" takes the pilots' estimate as exact, and "pilot-aware" allows for its error.
    - "vbem" and "vbem-improved" refine the estimate from the decoded data. They are Azad and
      Sadough's variational Bayesian expectation-maximisation (VBEM) receivers, as published.
    - "leave-one-out" also refines it, and demaps each cell with an estimate that was made without
      that cell.

    Args:
        frame: The transmitter's frame.
        kind: One of the kinds above.
        iterations: The number of passes of demapping and decoding, 1 to 100.
        prior: The knowledge that the channel is a few echoes. Without it, each subcarrier's gain
            is estimated separately.
        method: "exact" or "maxlog", for the demapper and the decoder.
        schedule: When the two VBEM receivers use a pass's decoding to refine the channel: "fresh"
            in the same pass, or "listed" in the next one, as the published listing does.

    >>> from gr_hqam import Constellation
    >>> receiver = Receiver(Frame(Constellation(16, alpha=2)), kind="pilot-aware", iterations=2)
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
        """Decodes a batch of frames.

        Args:
            cells: The received cells at any scale, shaped (frames, rx, OFDM symbols, subcarriers).
                A cell that is not finite counts as 0.
            channel: The true gains, shaped (frames, rx, tx, carriers). The "perfect" receiver needs
                them, and the others refuse them.
            noise_variance: N0 on the scale of `cells`, if it has been measured: one number, or one
                for each frame. The receiver then starts from it.

        Returns:
            The data bits of each layer, with the estimates of the channel and the noise.

        >>> from gr_hqam import Constellation
        >>> frame = Frame(Constellation(4), carriers=16, symbols=4, data_bits={"base": 4})
        >>> cells = 0.5j * frame.transmit({"base": [[1, 0, 1, 1]]})
        >>> Receiver(frame).receive(cells).bits
        {'base': array([[1, 0, 1, 1]], dtype=uint8)}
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
        return ReceiverLoop(self, samples, channel=gains, noise=noise).run()
