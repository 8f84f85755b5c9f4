"""One fading block of the relay network, sent again and again with new bits and new noise."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam._kernels import noise_variance
from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes, as_float, as_vector
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.mapping.constellation import LAYERS, Constellation
from gr_hqam.relay import signals
from gr_hqam.relay.network import LINKS, Network, checked_gains
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.trial import FrameTrial

_FIRST_NOISE_STREAM = 8


@dataclass(frozen=True)
class RelayBlock:
    """Describes a decode-and-forward network whose gains and spacings are given, and not drawn.

    The station has half of the energy. The relay has the other half, and makes no errors.

    Args:
        gains: The power gains of the five `relay.LINKS`, each from 1e-10 to 1e10.
        alpha: The alpha of the station's constellation.
        relay_alpha: The alpha of the relay's constellation, or None if the relay is silent.
        code: "none" or "turbo".
        combiner: "optimal" or "published", as in `relay.Network`.

    >>> RelayBlock([1, 1, 10, 2, 2], alpha=2, relay_alpha=1, code="turbo").network.symbols
    1536
    """

    gains: Sequence[float]
    alpha: float = 1.0
    relay_alpha: float | None = 1.0
    code: str = "none"
    combiner: str = "optimal"

    def __post_init__(self) -> None:
        gains = as_vector("gains", checked_gains(self.gains))
        if not np.all((gains >= 1e-10) & (gains <= 1e10)):
            raise ValueError(f"gains must be from 1e-10 to 1e10 (got {gains.tolist()})")
        object.__setattr__(self, "gains", tuple(gains.tolist()))
        Constellation(16, self.alpha)
        if self.relay_alpha is not None:
            Constellation(16, as_float("relay_alpha", self.relay_alpha))
        self.network.config()

    @property
    def network(self) -> Network:
        """A network with this block's code and combiner."""
        return Network(code=self.code, combiner=self.combiner)

    @property
    def snr_over_ebn0_db(self) -> float:
        """The SNR minus Eb/N0, in dB, as for a `relay.Network`."""
        return self.network.snr_over_ebn0_db

    def config(self) -> dict[str, Any]:
        """Returns the block's settings as a dictionary that can be saved as JSON."""
        return dataclasses.asdict(self) | {"gains": list(self.gains)}


def ber_relay_block(
    blocks: RelayBlock | Sequence[RelayBlock],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int] = 0,
    run: Run | None = None,
) -> results.Document:
    """Simulates given gains and spacings bit by bit. It does for codes what `relay.ber` cannot.

    Args:
        blocks: One `RelayBlock` or several.
        snr_db: Values of (Es + Er) / N0 in dB, or an `Snrs` for Eb/N0.
        seed: One seed, or several to repeat the sweep with.
        run: When to stop, and where to work. The default is 10 % precision, or 1e7 bits.

    Returns:
        The results document that docs/formats.md describes: the base layer at u1, and the
        refinement at u2.

    >>> block = RelayBlock([1, 1, 1, 1, 1], relay_alpha=None)
    >>> base = ber_relay_block(block, snr_db=13.01)["points"][0]["layers"]["base"]
    >>> base["low"] < 0.0393 < base["high"]
    True
    """
    run = run or Run(max_bits=10**7)
    return simulate("ber relay block", RelayBlockTrial, blocks, snr_db, seed, run)


@dataclass
class RelayBlockTrial(FrameTrial):
    block: RelayBlock
    snr_db: float
    seed: int

    @property
    def data_bits(self) -> dict[str, int]:
        return dict.fromkeys(LAYERS, self.block.network.data_bits)

    @property
    def algorithms(self) -> tuple[str, ...]:
        return ("relay", "turbo") if self.block.code == "turbo" else ("relay",)

    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        block, network = self.block, self.block.network
        code = signals.block_code(network)
        labels = code.encode(np.stack([sent[layer] for layer in LAYERS], axis=1))
        energy = 0.5 / noise_variance(self.snr_db)

        def hear(link: str, alpha: float) -> signals.Observation:
            index = LINKS.index(link)
            gain, stream = block.gains[index], _FIRST_NOISE_STREAM + index
            position = first * network.symbols
            noise = random_gaussian(labels.size, self.seed, stream, position, 1 / gain)
            z = signals.modulate_block(labels.ravel(), alpha, energy) + noise
            return signals.Observation(z, np.array([gain * (1 + 1j)], np.complex64))

        relay_alpha = block.relay_alpha
        plan = signals.BlockPlan(block.alpha, relay_alpha or 1, energy, energy, block.gains[2])
        received = {}
        for index, layer in enumerate(LAYERS):
            relayed = hear(f"ru{index + 1}", relay_alpha) if relay_alpha else None
            llrs = signals.combine(network, hear(f"su{index + 1}", block.alpha), relayed, plan)
            bits = code.decode(llrs.reshape(len(labels), -1))
            received[layer] = bits[:, index, : network.data_bits]
        return received
