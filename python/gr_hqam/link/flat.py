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

# The gain's autocorrelation has its first zero after this many Doppler periods.
_DECORRELATION_PERIODS = 0.3827
# Errors that are this many Doppler periods apart are taken as independent.
_INDEPENDENCE_PERIODS = 20
_SLOWEST_DOPPLER = 1e-12


@dataclass(frozen=True)
class Link:
    """Describes an uncoded link in flat fading: everything about it but its SNR and its seed.

    The simulator, the formulas and the optimisers all take one.

    Args:
        order: The number of points of the `Constellation`.
        alpha: The distance between quadrants divided by the distance between points inside one.
        angle: The constellation's counter-clockwise rotation, in degrees.
        base_bits: How many bits of a label belong to the base layer.
        interleaver: The scheme of the `Interleaver`: "swap", "cyclic" or "none". "auto" is "swap"
            if the constellation is rotated, and "none" if not.
        depth: The interleaver's depth, in symbols. For "swap", 0 picks the least depth at which I
            and Q fade independently.
        tx: The number of transmit antennas: 1, or 2 for Alamouti's code.
        rx: The number of receive antennas, 1 to 16.
        fading: "none", "nakagami", "rician" or "cascaded", as in `Channel`.
        m: The Nakagami shape, 0.5 or more. 1 is Rayleigh fading.
        k_factor: For "rician", the direct power divided by the scattered power; not in dB.
        stages: For "cascaded", the number of gains that are multiplied.
        block_length: The number of symbols for which a gain is held. 0 means `tx`.
        doppler: The largest Doppler shift divided by the symbol rate. 0 makes blocks independent.
        detector: "ml", "two-stage" or "exhaustive", as in `detect`.
        phases: 1 for the ordinary link, or 2, 4, 8 or 16 for `NaryAlamouti`, which needs two
            transmit antennas.
        points: A constellation to use instead of QAM, as (I, Q) pairs in the order of their labels.

    >>> link = Link(alpha=2, angle=21.8, tx=2)
    >>> link.layer_bits, link.ssd.block_size
    ({'base': 2, 'refinement': 2}, 4)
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
        """Makes a copy with some settings changed.

        Args:
            **changes: New values for any of the arguments of `Link`.

        Returns:
            The new link.

        >>> Link(alpha=2).replace(rx=4) == Link(alpha=2, rx=4)
        True
        """
        return dataclasses.replace(self, **changes)

    def config(self) -> dict[str, Any]:
        """Returns the link's arguments as a dictionary that can be saved as JSON.

        >>> link = Link(order=64, rx=2)
        >>> Link(**link.config()) == link
        True
        """
        return dataclasses.asdict(self) | {"points": self.points and list(map(list, self.points))}

    @cached_property
    def constellation(self) -> Constellation:
        """The constellation that is sent, with its rotation."""
        if self.points is not None:
            listed = [complex(*pair) for pair in self.points]
            return Constellation.from_points(listed, angle=self.angle, base_bits=self.base_bits)
        return Constellation(
            self.order, alpha=self.alpha, angle=self.angle, base_bits=self.base_bits
        )

    @cached_property
    def nary(self) -> NaryAlamouti | None:
        """The N-ary Alamouti scheme, or None if `phases` is 1."""
        return None if self.phases == 1 else NaryAlamouti(self.phases, self.ssd is not None)

    @cached_property
    def ssd(self) -> Interleaver | None:
        """The interleaver for signal space diversity, with its depth chosen; None if unused."""
        depth = self.depth
        if not depth and self.interleaver != "cyclic":
            blocks = (
                _DECORRELATION_PERIODS / (self.doppler * self.fade_length) if self.doppler else 1
            )
            depth = self.fade_length * max(round(blocks), 1)
            if self.fading == "none" or self.phases > 1:
                depth = self.tx
        return choose_interleaver(self.constellation, self.interleaver, depth)

    def channel_settings(self) -> dict[str, Any]:
        """Returns the arguments of the link's `Channel` or `fading_channel`, but SNR and seed.

        >>> Channel(snr_db=10, **Link(rx=3).channel_settings()).rx
        3
        """
        names = ("m", "tx", "rx", "fading", "k_factor", "stages", "block_length", "doppler")
        return {name: getattr(self, name) for name in names}

    def channel(self, snr_db: float, seed: int = 0) -> Channel:
        """Makes the link's channel.

        Args:
            snr_db: Es/N0 at each receive antenna, in dB.
            seed: It selects the gains and the noise.

        Returns:
            The channel.

        >>> y, h = Link(rx=3).channel(snr_db=10).send([1, -1])
        >>> y.shape
        (3, 2)
        """
        return Channel(snr_db, seed=seed, **self.channel_settings())

    @property
    def layer_bits(self) -> dict[str, int]:
        """The number of bits that each layer has in a frame of `frame_symbols` symbols."""
        widths = self.constellation.layer_bits.items()
        layers = {layer: width * self.frame_symbols for layer, width in widths}
        return layers | ({"phase": self.nary.phase_bits} if self.nary else {})

    @property
    def frame_symbols(self) -> int:
        """The number of symbols that are detected together: 4 for N-ary Alamouti, or else 1."""
        return FRAME_SYMBOLS if self.nary else 1

    @property
    def rate(self) -> float:
        """The number of bits, of all layers, that are sent in the time of one symbol."""
        return sum(self.layer_bits.values()) / self.frame_symbols

    @property
    def snr_over_ebn0_db(self) -> float:
        """Es/N0 minus Eb/N0, in dB. Eb is the energy per bit of all layers together."""
        return 10 * math.log10(self.rate)

    @cached_property
    def fade_length(self) -> int:
        """The number of symbols for which a gain is held, also when `block_length` is 0."""
        return self.channel(0).block_length

    @property
    def block_symbols(self) -> int:
        """The least number of symbols that fills whole frames, pairs and interleaver blocks."""
        return math.lcm(self.frame_symbols, self.tx, self.ssd.block_size if self.ssd else 1)

    @property
    def group_symbols(self) -> int:
        """The number of symbols in a group. Errors in different groups count as independent."""
        if self.fading == "none":
            return self.frame_symbols
        group = math.lcm(self.block_symbols, self.fade_length)
        return (
            group * math.ceil(_INDEPENDENCE_PERIODS / (self.doppler * group))
            if self.doppler
            else group
        )

    def group_bits(self, layer: str) -> int:
        """Counts one layer's bits in a group of `group_symbols` symbols.

        Args:
            layer: "base", "refinement" or "phase".

        Returns:
            The number of bits.

        >>> Link(block_length=100).group_bits("base")
        200
        """
        return self.group_symbols // self.frame_symbols * self.layer_bits[layer]

    def burst_bits(self, layer: str) -> float:
        """Estimates the errors that one total fade causes: half the bits that it touches.

        Args:
            layer: "base", "refinement" or "phase".

        Returns:
            The number of that layer's bit errors, which is at least 1.

        >>> Link(block_length=100).burst_bits("base")
        100.0
        """
        fade = math.ceil(1 / self.doppler) if self.doppler else self.fade_length
        symbols = min(self.group_symbols, max(2 * fade, self.frame_symbols))
        return max(symbols / self.frame_symbols * self.layer_bits[layer] / 2, 1.0)


def choose_interleaver(constellation: Constellation, scheme: str, depth: int) -> Interleaver | None:
    """Returns the Interleaver that one of INTERLEAVERS stands for, or None for no interleaving."""
    if as_choice("interleaver", scheme, INTERLEAVERS) == "auto":
        scheme = "swap" if constellation.is_rotated else "none"
    return None if scheme == "none" else Interleaver(depth, scheme)
