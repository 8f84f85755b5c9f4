"""The description of a flat-fading link, shared by flowgraphs, the simulator and the theory."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gr_hqam.channel.fading import Channel
from gr_hqam.core.arguments import as_choice, as_float, as_int, as_reals
from gr_hqam.detection.detectors import DETECTORS, detect
from gr_hqam.diversity.nary import FRAME_SYMBOLS, NaryAlamouti
from gr_hqam.diversity.ssd import SCHEMES, Interleaver
from gr_hqam.mapping.constellation import Constellation

INTERLEAVERS = ("auto", "none", *SCHEMES)

# In Doppler periods: where the gain's autocorrelation is first zero, and a time after which the
# errors that it causes can be taken as independent.
_DECORRELATION = 0.3827
_INDEPENDENCE = 20
_SLOWEST_DOPPLER = 1e-12


@dataclass(frozen=True)
class Link:
    """Everything about a link but its SNR and its seed. See Constellation, Channel, Interleaver.

    `interleaver` "auto" is "swap" if the constellation is rotated, and "none" if not. `depth` 0
    picks the least depth at which I and Q fade independently. `phases` above 1 is N-ary Alamouti.
    `points`, as (I, Q) pairs by label, replace QAM.

    >>> Link(alpha=2, angle=21.8, tx=2).ssd.block_size
    4
    """

    order: int = 16
    alpha: float = 1.0
    angle: float = 0.0
    base_bits: int = 2
    interleaver: str = "auto"
    depth: int = 0
    tx: int = 1
    rx: int = 1
    fading: str = "nakagami"
    m: float = 1.0
    k_factor: float = 0.0
    stages: int = 2
    block_length: int = 0
    doppler: float = 0.0
    detector: str = "ml"
    phases: int = 1
    points: Sequence[Sequence[float]] | None = None

    def __post_init__(self) -> None:
        # 2 and 2.0 must describe the same link, also once it is saved.
        for field in dataclasses.fields(self):
            if convert := {int: as_int, float: as_float}.get(field.type):  # type: ignore[arg-type]
                object.__setattr__(self, field.name, convert(field.name, getattr(self, field.name)))
        if self.points is not None:
            pairs = as_reals("points", self.points)
            if pairs.shape[1:] != (2,) or self.alpha != 1:
                raise ValueError("points must be (I, Q) pairs, and leave no room for an alpha")
            object.__setattr__(self, "points", tuple(map(tuple, pairs.tolist())))
            object.__setattr__(self, "order", len(pairs))
            object.__setattr__(self, "base_bits", self.constellation.base_bits)
        detect(self.constellation, (), method=as_choice("detector", self.detector, DETECTORS))
        if 0 < self.doppler < _SLOWEST_DOPPLER:
            raise ValueError(
                f"doppler must be 0 or at least {_SLOWEST_DOPPLER} (got {self.doppler})"
            )
        if self.fade_length % self.tx:
            raise ValueError(
                f"block_length must be even with two antennas (got {self.block_length}), "
                "or an Alamouti pair would straddle two fades"
            )
        if self.ssd is None and self.depth:
            raise ValueError("depth needs an interleaver; give an angle, or choose 'swap'")
        if self.nary and (self.tx != 2 or self.detector != "ml"):
            raise ValueError("phases needs two transmit antennas and the 'ml' detector")
        if self.nary and self.ssd and (self.ssd.scheme, self.ssd.depth) != ("swap", 2):
            raise ValueError(
                "phases needs the block-of-four interleaver ('swap', depth 2), or none"
            )

    def replace(self, **changes: Any) -> "Link":
        return dataclasses.replace(self, **changes)

    def config(self) -> dict[str, Any]:
        """The fields, for JSON. ``Link(**link.config())`` is the same link."""
        return dataclasses.asdict(self) | {"points": self.points and list(map(list, self.points))}

    @cached_property
    def constellation(self) -> Constellation:
        if self.points is not None:
            listed = [complex(*pair) for pair in self.points]
            return Constellation.from_points(listed, self.angle, self.base_bits)
        return Constellation(self.order, self.alpha, self.angle, self.base_bits)

    @cached_property
    def nary(self) -> NaryAlamouti | None:
        return None if self.phases == 1 else NaryAlamouti(self.phases, self.ssd is not None)

    @cached_property
    def ssd(self) -> Interleaver | None:
        depth = self.depth
        if not depth and self.interleaver != "cyclic":
            blocks = _DECORRELATION / (self.doppler * self.fade_length) if self.doppler else 1
            depth = self.fade_length * max(round(blocks), 1)
            if self.fading == "none" or self.phases > 1:
                depth = self.tx
        return choose_interleaver(self.constellation, self.interleaver, depth)

    def channel_settings(self) -> dict[str, Any]:
        names = ("m", "tx", "rx", "fading", "k_factor", "stages", "block_length", "doppler")
        return {name: getattr(self, name) for name in names}

    def channel(self, snr_db: float, seed: int = 0) -> Channel:
        return Channel(snr_db, seed=seed, **self.channel_settings())

    @property
    def layer_bits(self) -> dict[str, int]:
        """The bits that each layer has in one frame."""
        widths = self.constellation.layer_bits.items()
        layers = {layer: width * self.frame_symbols for layer, width in widths}
        return layers | ({"phase": self.nary.phase_bits} if self.nary else {})

    @property
    def frame_symbols(self) -> int:
        return FRAME_SYMBOLS if self.nary else 1

    @property
    def rate(self) -> float:
        """Bits per channel use."""
        return sum(self.layer_bits.values()) / self.frame_symbols

    @property
    def snr_over_ebn0_db(self) -> float:
        return 10 * math.log10(self.rate)

    @cached_property
    def fade_length(self) -> int:
        """The symbols for which a gain is held."""
        return self.channel(0).block_length

    @property
    def block_symbols(self) -> int:
        """The transmitter works on blocks of this many symbols."""
        return math.lcm(self.frame_symbols, self.tx, self.ssd.block_size if self.ssd else 1)

    @property
    def group_symbols(self) -> int:
        """Errors in different groups of this many symbols are independent."""
        if self.fading == "none":
            return self.frame_symbols
        group = math.lcm(self.block_symbols, self.fade_length)
        return group * math.ceil(_INDEPENDENCE / (self.doppler * group)) if self.doppler else group

    def group_bits(self, layer: str) -> int:
        return self.group_symbols // self.frame_symbols * self.layer_bits[layer]

    def burst_bits(self, layer: str) -> float:
        """The errors that one dead fade causes: half the bits of the symbols that it touches."""
        fade = math.ceil(1 / self.doppler) if self.doppler else self.fade_length
        symbols = min(self.group_symbols, max(2 * fade, self.frame_symbols))
        return max(symbols / self.frame_symbols * self.layer_bits[layer] / 2, 1.0)


def choose_interleaver(constellation: Constellation, scheme: str, depth: int) -> Interleaver | None:
    """The Interleaver that one of INTERLEAVERS stands for."""
    if as_choice("interleaver", scheme, INTERLEAVERS) == "auto":
        scheme = "swap" if constellation.is_rotated else "none"
    return None if scheme == "none" else Interleaver(depth, scheme)
