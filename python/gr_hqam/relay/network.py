"""The settings of a relay network, and its choice of alpha and energy for each fading block."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Reals, as_choice, as_float, as_int, as_reals

LINKS = ("su1", "su2", "sr", "ru1", "ru2")
SCHEMES = ("direct", "user", "df", "af")
COMBINERS = ("optimal", "published")
GEOMETRIES = {
    "G1": (1, 1, 0.25, 0.9, 0.9),
    "G2": (1, 1, 0.6, 0.6, 0.6),
    "G3": (1, 1, 0.7, 0.4, 0.4),
    "G4": (1, 0.7, 0.25, 0.9, 0.55),
}
CRC_BITS = 32
MAX_ALPHA = 1e5
"""A plan's alpha goes no higher. At this value the points are practically those of QPSK."""


class Plan(NamedTuple):
    """What `Network.plan` chose, and the error rates to expect. Each has a value for each block.

    Attributes:
        alpha: The alpha of the station's constellation.
        relay_alpha: The alpha of the relay's constellation.
        es: The station's energy per symbol, for N0 = 1.
        er: The relay's energy per symbol. It is 0 where the relay is to stay silent.
        base: The uncoded bit error rate at u1, given that the relay is silent when a CRC fails.
        refinement: The same at u2.
        assumed_base: The rate at u1 if the relay always decoded correctly, as Sallam assumes.
        assumed_refinement: The same at u2.

    >>> plan = Network("df", mode="uniform").plan([[1, 2, 50, 3, 3]], snr_db=20)
    >>> plan.alpha.tolist(), plan.es.round(3).tolist(), plan.er.round(3).tolist()
    ([1.0], [50.0], [50.0])
    """

    alpha: Reals
    relay_alpha: Reals
    es: Reals
    er: Reals
    base: Reals
    refinement: Reals
    assumed_base: Reals
    assumed_refinement: Reals


@dataclass(frozen=True)
class Network:
    """Describes a station that sends to two users, u1 and u2, and the help that it gets.

    Args:
        scheme: What happens in the second time slot. With "df" a relay decodes and forwards, and
            with "af" it amplifies and forwards. With "user", u2 resends the base layer to u1.
            With "direct" nothing is sent.
        mode: What is optimised for each fading block: nothing with "uniform", the modulation's
            alpha with "mo", and also the split of energy between station and relay with "mpo".
        geometry: "G1" to "G4" from GEOMETRIES, or the lengths of the five LINKS, from 0.01 to 100.
            For the scheme "user", ru1 is the distance from u2 to u1.
        path_loss: The exponent, 0 to 5. A link's mean gain is its length to the power -path_loss.
        combiner: How a user joins the two slots: "optimal", or "published" for Sallam's sums.
        rule: How the plan treats a relay's errors. "safe" counts the probability that the relay's
            CRC fails. "published" only asks for less than one error a block at the relay.
        code: "none" or "turbo".
        block_bits: The number of bits that each user gets in a fading block: a multiple of 8 from
            64 to 65536. The last 32 are a CRC.

    >>> network = Network("df", mode="mpo", geometry="G2")
    >>> network.data_bits, network.symbols
    (1504, 768)
    """

    scheme: str = "df"
    mode: str = "mo"
    geometry: str | Sequence[float] = "G1"
    path_loss: float = 3.5
    combiner: str = "optimal"
    rule: str = "safe"
    code: str = "none"
    block_bits: int = 1536

    def __post_init__(self) -> None:
        as_choice("scheme", self.scheme, SCHEMES)
        as_choice("mode", self.mode, ("uniform", "mo", "mpo"))
        as_choice("combiner", self.combiner, COMBINERS)
        as_choice("rule", self.rule, ("safe", "published"))
        as_choice("code", self.code, ("none", "turbo"))
        named = isinstance(self.geometry, str)
        distances = as_reals(
            "geometry", GEOMETRIES.get(str(self.geometry).upper(), ()) if named else self.geometry
        )
        if distances.shape != (5,) or not np.all((distances >= 0.01) & (distances <= 100)):
            raise ValueError(
                f"geometry must be G1 to G4, or the distances {', '.join(LINKS)}, from 0.01 to 100 "
                f"(got {self.geometry})"
            )
        object.__setattr__(self, "geometry", tuple(distances.tolist()))
        object.__setattr__(self, "block_bits", as_int("block_bits", self.block_bits))
        if not 0 <= as_float("path_loss", self.path_loss) <= 5:
            raise ValueError(f"path_loss must be an exponent from 0 to 5 (got {self.path_loss:g})")
        if not 64 <= self.block_bits <= 65536 or self.block_bits % 8:
            raise ValueError(
                f"block_bits must be a multiple of 8, 64 to 65536 (got {self.block_bits})"
            )

    @property
    def mean_gains(self) -> Reals:
        """The mean power gain of each of the five LINKS."""
        return np.array(self.geometry) ** -self.path_loss

    @property
    def data_bits(self) -> int:
        """The number of bits that each user gets in a fading block, without the CRC."""
        return self.block_bits - CRC_BITS

    @property
    def symbols(self) -> int:
        """The number of 16-QAM symbols in a fading block."""
        return self.block_bits // (1 if self.code == "turbo" else 2)

    @property
    def snr_over_ebn0_db(self) -> float:
        """The SNR minus Eb/N0, in dB, over the data bits of both users.

        The SNR already holds the energy of both time slots, so a symbol that is resent counts once.
        """
        return 10 * math.log10(2 * self.data_bits / self.symbols)

    def config(self) -> dict[str, Any]:
        """Returns the network's arguments as a dictionary that can be saved as JSON.

        >>> network = Network("af", geometry="G3")
        >>> Network(**network.config()) == network
        True
        """
        return dataclasses.asdict(self) | {"geometry": list(self.geometry)}

    def hears_relay(self, user: int) -> bool:
        """Says whether a user receives anything in the second time slot.

        Args:
            user: 1 or 2.

        Returns:
            True for both users of a relay, and for u1 alone when u2 does the relaying.

        >>> Network("user").hears_relay(1), Network("user").hears_relay(2)
        (True, False)
        """
        return self.scheme in ("df", "af") or (self.scheme == "user" and user == 1)

    def plan(self, gains: ArrayLike, snr_db: float) -> Plan:
        """Chooses alpha and the energies for each fading block, as far as the mode allows.

        The choice minimises the mean of the two users' uncoded bit error rates, also when the
        network has a code.

        Args:
            gains: The power gains of the five LINKS, shaped (5,) or (blocks, 5).
            snr_db: (Es + Er) / N0 in dB: the energy per symbol of station and relay together.

        Returns:
            The choices and their error rates, each in the shape of `gains` without its last axis.

        >>> plan = Network("df", mode="mpo").plan([0.41, 0.62, 24, 1.02, 0.11], snr_db=20)
        >>> round(float(plan.es + plan.er)), bool(plan.es > plan.er)
        (100, True)
        """
        rows = checked_gains(gains)
        optimal, safe = self.combiner == "optimal", self.rule == "safe"
        free_spacing, free_power = self.mode != "uniform", self.mode == "mpo"
        policy = (self.scheme, optimal, free_spacing, free_power, safe, self.block_bits)
        energy = 1 / _kernels.noise_variance(as_float("snr_db", snr_db))
        decisions = _kernels.relay_decide(*policy, rows.reshape(-1, 5), energy)
        # The kernel gives the two spacings as rho = 1 / (alpha + 1).
        decisions[:, :2] = 1 / decisions[:, :2].clip(1 / (MAX_ALPHA + 1)) - 1
        return Plan(*decisions.T.reshape(8, *rows.shape[:-1]))


def checked_gains(gains: ArrayLike) -> Reals:
    """Returns the gains as floats, and refuses them unless their last axis has five."""
    rows = as_reals("gains", gains)
    if rows.shape[-1:] != (5,):
        raise ValueError(f"gains must be five: {', '.join(LINKS)} (got shape {rows.shape})")
    return rows


def checked_network(network: object) -> Network:
    """Returns a Network as it is, and refuses anything else."""
    if isinstance(network, Network):
        return network
    raise ValueError(f"network must be a gr_hqam.relay.Network (got {type(network).__name__})")
