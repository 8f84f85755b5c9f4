"""Coded OFDM, simulated after the FFT. The channel is drawn anew for each frame."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam._kernels import noise_variance
from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes, Samples, as_int
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.link.flat import Link
from gr_hqam.ofdm import DelayPrior, Frame, Receiver
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.trial import FrameTrial

_LINK_FIELDS = ("order", "alpha", "angle", "base_bits", "tx", "rx", "points")
_GAIN_STREAM, _NOISE_STREAM = 8, 9


@dataclass(frozen=True)
class OfdmLink:
    """Azad and Sadough's experiment by default. See ofdm.Frame and ofdm.Receiver.

    `link` gives the constellation and the antennas. The fading is Rayleigh: independent on each
    subcarrier, or from `taps` equally strong echoes. `delay_prior` tells the receiver of those.
    """

    link: Link = dataclasses.field(default_factory=Link)
    code: str = "5,7"
    refinement_code: str | None = None
    receiver: str = "leave-one-out"
    iterations: int = 3
    schedule: str = "listed"
    decoder: str = "exact"
    taps: int = 0
    delay_prior: bool = False
    carriers: int = 128
    symbols: int = 40

    def __post_init__(self) -> None:
        if self.link != Link(**{name: getattr(self.link, name) for name in _LINK_FIELDS}):
            raise ValueError(f"link must set only {', '.join(_LINK_FIELDS)} for OFDM")
        if not 0 <= as_int("taps", self.taps) <= as_int("carriers", self.carriers):
            raise ValueError(f"taps must be 0 to {self.carriers} (got {self.taps})")
        if self.delay_prior and not self.taps:
            raise ValueError("delay_prior needs a number of taps")
        _receiver(self)

    def config(self) -> dict[str, Any]:
        own = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)[1:]}
        return {name: self.link.config()[name] for name in _LINK_FIELDS} | own

    @property
    def snr_over_ebn0_db(self) -> float:
        """Pilots and tails are charged."""
        frame = _receiver(self).frame
        return 10 * math.log10(sum(frame.data_bits.values()) / math.prod(frame.shape))


@lru_cache(maxsize=16)
def _receiver(ofdm: OfdmLink) -> Receiver:
    codes = {"base": ofdm.code, "refinement": ofdm.refinement_code or ofdm.code}
    frame = Frame(ofdm.link.constellation, codes, ofdm.carriers, ofdm.symbols, ofdm.link.tx)
    prior = (
        DelayPrior(ofdm.taps, np.arange(frame.carriers) / frame.carriers)
        if ofdm.delay_prior
        else None
    )
    return Receiver(frame, ofdm.receiver, ofdm.iterations, prior, ofdm.decoder, ofdm.schedule)


def ber_ofdm(
    links: OfdmLink | Sequence[OfdmLink],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int] = 0,
    run: Run | None = None,
) -> results.Document:
    """Bit and frame error rates of each link at each SNR."""
    return simulate("ber ofdm", OfdmTrial, links, snr_db, seed, run or Run(max_bits=2 * 10**7))


@dataclass
class OfdmTrial(FrameTrial):
    ofdm: OfdmLink
    snr_db: float
    seed: int

    @property
    def data_bits(self) -> dict[str, int]:
        return _receiver(self.ofdm).frame.data_bits

    @property
    def batch_units(self) -> int:
        return 4 * self.step_units

    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        receiver, rx, taps = _receiver(self.ofdm), self.ofdm.link.rx, int(self.ofdm.taps)
        x = receiver.frame.transmit(sent)
        frames, tx, _, carriers = x.shape

        def draw(stream: int, variance: float, *shape: int) -> Samples:
            size = math.prod(shape)
            return random_gaussian(
                frames * size, self.seed, stream, first * size, variance
            ).reshape(frames, *shape)

        h = draw(_GAIN_STREAM, 1 / max(taps, 1), rx, tx, taps or carriers)
        if taps:
            h = np.fft.fft(h, carriers).astype(np.complex64)
        y = draw(_NOISE_STREAM, noise_variance(self.snr_db), rx, *x.shape[2:])
        for antenna in range(tx):
            y += h[:, :, antenna, None] * x[:, None, antenna]
        return receiver.receive(y, h if receiver.kind == "perfect" else None).bits
