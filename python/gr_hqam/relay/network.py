"""The network's settings, and its choice for each block."""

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
"""As good as QPSK."""


class Plan(NamedTuple):
    """An entry for each block."""

    alpha: Reals
    relay_alpha: Reals
    es: Reals
    er: Reals
    """0 where the relay is to stay silent."""
    base: Reals
    """The expected BER at u1, with the relay silent whenever its CRC fails."""
    refinement: Reals
    """The same at u2."""
    assumed_base: Reals
    """With the relay taken as right, as the source does."""
    assumed_refinement: Reals


@dataclass(frozen=True)
class Network:
    """`scheme`: "direct"; "user", where u2 resends the base layer; or a relay, "df" or "af".

    `mode`: "uniform"; "mo", which chooses the spacing; or "mpo", which splits the energy too.
    `geometry`: G1 to G4, or five distances. For "user", ru1 is the distance from u2 to u1.
    `combiner` and `rule`: "published" selects the source's receivers, and its rule for the relay.
    `code`: "none" or "turbo". Each user gets `block_bits` bits a block, the last 32 a CRC.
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
        return np.array(self.geometry) ** -self.path_loss

    @property
    def data_bits(self) -> int:
        return self.block_bits - CRC_BITS

    @property
    def symbols(self) -> int:
        return self.block_bits // (1 if self.code == "turbo" else 2)

    @property
    def snr_over_ebn0_db(self) -> float:
        """The second slot's time is not charged."""
        return 10 * math.log10(2 * self.data_bits / self.symbols)

    def config(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {"geometry": list(self.geometry)}

    def hears_relay(self, user: int) -> bool:
        return self.scheme in ("df", "af") or (self.scheme == "user" and user == 1)

    def plan(self, gains: ArrayLike, snr_db: float) -> Plan:
        """The best choice for each row of five gains, at (Es + Er) / N0 = `snr_db`.

        It minimises the mean of the two users' uncoded BERs, also when there is a code.
        """
        rows = checked_gains(gains)
        decisions = _kernels.relay_decide(
            self.scheme,
            self.combiner == "optimal",
            self.mode != "uniform",
            self.mode == "mpo",
            self.rule == "safe",
            self.block_bits,
            rows.reshape(-1, 5),
            1 / _kernels.noise_variance(as_float("snr_db", snr_db)),
        )
        decisions[:, :2] = 1 / decisions[:, :2].clip(1 / (MAX_ALPHA + 1)) - 1
        return Plan(*decisions.T.reshape(8, *rows.shape[:-1]))


def checked_gains(gains: ArrayLike) -> Reals:
    rows = as_reals("gains", gains)
    if rows.shape[-1:] != (5,):
        raise ValueError(f"gains must be five: {', '.join(LINKS)} (got shape {rows.shape})")
    return rows


def checked_network(network: object) -> Network:
    if isinstance(network, Network):
        return network
    raise ValueError(f"network must be a gr_hqam.relay.Network (got {type(network).__name__})")
