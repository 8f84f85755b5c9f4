"""The fading channel."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Samples,
    as_choice,
    as_float,
    as_int,
    as_int_at_least,
    as_reals,
    as_samples,
    as_seed,
    as_vector,
)

FADINGS = ("none", "nakagami", "rician", "cascaded")


class Channel(_kernels.Channel):
    """Fading and noise between `tx` (1 or 2) and `rx` (1 to 16) antennas.

    Every path has mean power 1, and `snr_db` is Es/N0 per receive antenna. `fading` is one of:

    - "none": every gain is 1.
    - "nakagami": the power is gamma with shape `m` >= 0.5; 1 is Rayleigh fading.
    - "rician": `k_factor` is the direct power over the scattered power.
    - "cascaded": the product of `stages` Nakagami gains.

    A gain is held for `block_length` symbols; 0 means `tx`, which keeps an Alamouti pair together.
    Blocks are independent, unless `doppler` (the largest shift over the symbol rate) makes
    Rayleigh or Rician gains follow Clarke's spectrum.

    `delays`, in samples, make each path a delay line whose taps fade independently, with the mean
    powers `powers_db` (equal by default; they are scaled to sum to 1). Without Doppler such a path
    never changes, unless `block_length` is given. Only its first tap has a Rician direct part.

    >>> y, h = Channel(snr_db=20, rx=2).send([1, 1j, -1])
    >>> y.shape, h.shape
    ((2, 3), (2, 1, 3))
    """

    def __init__(
        self,
        snr_db: float = 20.0,
        m: float = 1.0,
        seed: int = 0,
        tx: int = 1,
        rx: int = 1,
        fading: str = "nakagami",
        k_factor: float = 0.0,
        stages: int = 2,
        block_length: int = 0,
        doppler: float = 0.0,
        delays: Sequence[float] = (0,),
        powers_db: Sequence[float] | None = None,
    ) -> None:
        places = [
            as_int("delays", delay) for delay in as_vector("delays", as_reals("delays", delays))
        ]
        levels = np.zeros(len(places)) if powers_db is None else as_reals("powers_db", powers_db)
        if levels.shape != (len(places),) or not np.all(np.abs(levels) <= 300):
            raise ValueError(
                f"powers_db must be {len(places)} numbers within 300 dB (got {powers_db})"
            )
        super().__init__(
            as_float("snr_db", snr_db),
            as_float("m", m),
            as_seed("seed", seed),
            as_int("tx", tx),
            as_int("rx", rx),
            as_choice("fading", fading, FADINGS),
            as_float("k_factor", k_factor),
            as_int("stages", stages),
            as_int("block_length", block_length),
            as_float("doppler", doppler),
            places,
            (10 ** (levels / 10)).tolist(),
        )

    def send(
        self, x: ArrayLike, position: int = 0, before: ArrayLike | None = None
    ) -> tuple[Samples, Samples]:
        """`y` of shape (rx, n) and the gains `h` of shape (rx, tx, n), from `x` of shape (tx, n).

        The channel has no state: `position` says where in the stream `x` starts, and the same
        position gives the same gains and noise. With several taps, `h` is (rx, tx, n, taps), and
        `before` is what was sent just before `x`; silence by default.
        """
        streams = np.atleast_2d(as_samples("x", x))
        if streams.ndim != 2:
            raise ValueError(f"x must have one row per antenna (got shape {streams.shape})")
        if self.memory:
            earlier = (
                streams[:, :0] if before is None else np.atleast_2d(as_samples("before", before))
            )
            silence = np.zeros((len(streams), self.memory), np.complex64)
            streams = np.hstack([np.hstack([silence, earlier])[:, -self.memory :], streams])
        y, h = self._run(streams, as_int_at_least("position", position, 0))
        return y, h.reshape(self.rx, self.tx, -1, self.taps) if self.taps > 1 else h
