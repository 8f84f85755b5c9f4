"""A channel with fading, echoes and Gaussian noise, between any of the antennas."""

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
    """Fading and Gaussian noise between transmit and receive antennas.

    Every path from one antenna to another has a mean power of 1, and fades independently.

    Args:
        snr_db: Es/N0 at each receive antenna, in dB, for a total sent energy of 1.
        m: The Nakagami shape, 0.5 or more. 1 is Rayleigh fading, and more is milder.
        seed: It selects the gains and the noise. 0 is an ordinary seed.
        tx: The number of transmit antennas, 1 or 2.
        rx: The number of receive antennas, 1 to 16.
        fading: "nakagami", "rician", "cascaded" for a product of Nakagami gains, or "none" for
            gains that are all 1.
        k_factor: For "rician", the direct power divided by the scattered power; not in dB. Only the
            first tap has a direct part.
        stages: For "cascaded", the number of gains that are multiplied.
        block_length: The number of symbols for which a gain is held. 0 means `tx`, which keeps an
            Alamouti pair together; with several taps and no Doppler it means for ever.
        doppler: The largest Doppler shift divided by the symbol rate. Above 0, Rayleigh or Rician
            gains follow Clarke's spectrum. At 0, each block fades independently.
        delays: The delay of each tap of a path, in whole samples. The taps fade independently.
        powers_db: The relative mean power of each tap, in dB. They are equal by default, and are
            scaled to add up to 1. `delay_profile` gives standard ones.

    Attributes:
        taps: The number of taps in a path.
        memory: The longest delay, in samples.

    >>> channel = Channel(snr_db=20, rx=2, delays=[0, 3], powers_db=[0, -6])
    >>> channel.taps, channel.memory
    (2, 3)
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
        tap_delays = [
            as_int("delays", delay) for delay in as_vector("delays", as_reals("delays", delays))
        ]
        levels = (
            np.zeros(len(tap_delays)) if powers_db is None else as_reals("powers_db", powers_db)
        )
        if levels.shape != (len(tap_delays),) or not np.all(np.abs(levels) <= 300):
            raise ValueError(
                f"powers_db must be {len(tap_delays)} numbers within 300 dB (got {powers_db})"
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
            tap_delays,
            (10 ** (levels / 10)).tolist(),
        )

    def send(
        self, x: ArrayLike, position: int = 0, before: ArrayLike | None = None
    ) -> tuple[Samples, Samples]:
        """Passes samples through the channel.

        The channel keeps no state: the same position always has the same gains and noise.

        Args:
            x: What is sent, shaped (tx, symbols). For one antenna, one dimension will do.
            position: The index in the whole stream of the first sample of `x`.
            before: What was sent just before `x`, with a row for each antenna. Its echoes reach
                into `y` if there are delays. The default is silence.

        Returns:
            The received samples y, shaped (rx, symbols), and the gains h, shaped (rx, tx, symbols).
            With several taps, h is shaped (rx, tx, symbols, taps). Both are complex64.

        >>> y, h = Channel(snr_db=20, rx=2).send([1, 1j, -1])
        >>> y.shape, h.shape
        ((2, 3), (2, 1, 3))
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
