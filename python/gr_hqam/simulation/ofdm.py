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
from gr_hqam.core.algorithms import code_algorithm
from gr_hqam.core.arguments import Bytes, Samples, as_int, as_int_at_least
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.link.flat import Link
from gr_hqam.ofdm import DelayPrior, Frame, Receiver
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.trial import FrameTrial

MAX_TAPS = 256
_LINK_FIELDS = ("order", "alpha", "angle", "base_bits", "tx", "rx", "points")
_GAIN_STREAM, _NOISE_STREAM = 8, 9


@dataclass(frozen=True)
class OfdmLink:
    """Describes a coded OFDM link in Rayleigh fading. The defaults are Azad and Sadough's.

    Args:
        link: The constellation and the antennas. Its other settings must keep their defaults.
        code: The name of the base layer's `Code`.
        refinement_code: The name of the refinement's code, if it is another.
        receiver: The kind of `ofdm.Receiver`.
        iterations: The number of passes of demapping and decoding.
        schedule: "listed" or "fresh", as in `ofdm.Receiver`.
        decoder: "exact" or "maxlog".
        taps: The number of equally strong echoes, up to 256. With 0 each subcarrier fades
            independently.
        delay_prior: Whether the receiver is told the number of echoes.
        carriers: The number of subcarriers.
        symbols: The number of OFDM symbols of data in a frame.

    >>> round(OfdmLink(Link(alpha=2), receiver="pilot").snr_over_ebn0_db, 2)
    2.9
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
        most_taps = min(as_int_at_least("carriers", self.carriers, 1), MAX_TAPS)
        if not 0 <= as_int("taps", self.taps) <= most_taps:
            raise ValueError(f"taps must be 0 to {most_taps} (got {self.taps})")
        if self.delay_prior and not self.taps:
            raise ValueError("delay_prior needs a number of taps")
        _receiver(self)

    def config(self) -> dict[str, Any]:
        """Returns the link's settings as a dictionary that can be saved as JSON."""
        own = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)[1:]}
        return {name: self.link.config()[name] for name in _LINK_FIELDS} | own

    @property
    def snr_over_ebn0_db(self) -> float:
        """Es/N0 minus Eb/N0, in dB. The energy of pilots, parity and tails is charged to data."""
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
    """Simulates coded OFDM with channel estimation, and measures its bit and frame error rates.

    Args:
        links: One `OfdmLink` or several.
        snr_db: Values of Es/N0 in dB, or an `Snrs` for Eb/N0.
        seed: One seed, or several to repeat the sweep with.
        run: When to stop, and where to work. The default is 10 % precision, or 2e7 bits.

    Returns:
        The results document that docs/formats.md describes, with a point for each link and SNR.

    >>> results = ber_ofdm(OfdmLink(), snr_db=40, run=Run(max_bits=30_000))
    >>> results["points"][0]["layers"]["base"]["errors"]
    0
    """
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

    @property
    def algorithms(self) -> tuple[str, ...]:
        codes = _receiver(self.ofdm).frame.codes.values()
        return ("ofdm", *(code_algorithm(code.name) for code in codes))

    @property
    def fade_share(self) -> float:
        return min(2 / self.ofdm.taps, 1.0) if self.ofdm.taps else 0.0

    @property
    def bursts(self) -> dict[str, float]:
        # Without echoes a fade takes one subcarrier, and a convolutional decoder soon recovers.
        is_local = not self.ofdm.taps and "turbo" not in self.algorithms
        share = min(4 / self.ofdm.carriers, 1.0) if is_local else 1.0
        return {layer: max(share * most, 1.0) for layer, most in super().bursts.items()}

    @property
    def frame_values(self) -> int:
        frame, link = _receiver(self.ofdm).frame, self.ofdm.link
        paths = link.tx * link.rx
        per_cell = max(paths, link.constellation.bits) * math.prod(frame.shape)
        return per_cell + 2 * self.ofdm.delay_prior * int(self.ofdm.taps) * frame.carriers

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
