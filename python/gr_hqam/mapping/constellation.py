"""Constellations: the points, their labels, the two layers and the rotation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import as_float, as_int, as_reals, as_vector

LAYERS = ("base", "refinement")

# ETSI EN 302 755, in degrees.
DVBT2_ANGLES = {4: 29.0, 16: 16.8, 64: 8.6, 256: math.degrees(math.atan(1 / 16))}


class Constellation(_kernels.Constellation):
    """Square QAM with 4 to 1024 points, or cross 32-QAM, at unit mean energy.

    A label is ``i1 q1 i2 q2 ...``, most significant bit first, as in DVB-T. Its top `base_bits`
    bits are the base layer and the others the refinement. `alpha` is the gap that a base bit
    decides across, over the gap that a refinement bit does; 1 is uniform QAM.

    `angle` rotates the points counter-clockwise, in degrees. Nothing else in the package rotates,
    so a rotation cannot be applied twice. A constellation never changes.

    >>> Constellation(16, alpha=2).points[[0, 3]] * 20**0.5
    array([4.+4.j, 2.+2.j], dtype=complex64)
    """

    def __init__(
        self, order: int = 16, alpha: float = 1.0, angle: float = 0.0, base_bits: int = 2
    ) -> None:
        self._build(
            _kernels.qam, (as_int("order", order), as_float("alpha", alpha)), angle, base_bits
        )

    @classmethod
    def from_gaps(
        cls,
        gaps_i: Sequence[float],
        gaps_q: Sequence[float] | None = None,
        angle: float = 0.0,
        base_bits: int = 2,
        normalise: bool = True,
    ) -> Constellation:
        """Square QAM from the full gap between neighbouring points at each bit level, sign first.

        `gaps_q` defaults to `gaps_i`. ``from_gaps([2, 1])`` is ``Constellation(16, alpha=2)``.
        """
        given = {"gaps_i": gaps_i, "gaps_q": gaps_i if gaps_q is None else gaps_q}
        gaps = tuple(as_vector(name, as_reals(name, axis)).tolist() for name, axis in given.items())
        return _construct(_kernels.from_gaps, gaps, angle, base_bits, (bool(normalise),))

    @classmethod
    def from_points(
        cls, points: ArrayLike, angle: float = 0.0, base_bits: int = 2, normalise: bool = True
    ) -> Constellation:
        """Any 2, 4, ... 1024 distinct points, listed by label. Detection searches them all."""
        array = as_vector("points", np.asarray(points))
        if array.dtype.kind not in "uifc":
            raise ValueError(f"points must hold numbers (got {array.dtype})")
        listed = (array.astype(complex).tolist(),)
        base_bits = 1 if array.size == 2 and base_bits == 2 else base_bits
        return _construct(_kernels.from_points, listed, angle, base_bits, (bool(normalise),))

    @classmethod
    def dvbt(cls, order: int = 16, alpha: float = 1) -> Constellation:
        """The constellations of DVB-T."""
        if order not in (4, 16, 64):
            raise ValueError(f"order must be 4, 16 or 64 in DVB-T (got {order!r})")
        if alpha not in (1, 2, 4):
            raise ValueError(f"alpha must be 1, 2 or 4 in DVB-T (got {alpha!r})")
        return cls(order, alpha)

    @classmethod
    def dvbt2(cls, order: int = 16) -> Constellation:
        """The rotated constellations of DVB-T2."""
        return cls(order, angle=dvbt2_angle(order))

    @property
    def alpha(self) -> float | None:
        """None if the constellation was made from gaps or points."""
        return self._shape[1] if self._factory is _kernels.qam else None

    @property
    def layer_bits(self) -> dict[str, int]:
        """The bits per symbol of each layer that has any."""
        bits = {"base": self.base_bits, "refinement": self.refinement_bits}
        return {layer: width for layer, width in bits.items() if width}

    @property
    def layer_masks(self) -> dict[str, int]:
        """The bits of a label that belong to each layer."""
        low = (1 << self.refinement_bits) - 1
        masks = {"base": (self.order - 1) ^ low, "refinement": low}
        return {layer: mask for layer, mask in masks.items() if mask}

    def with_angle(self, angle: float) -> Constellation:
        """The same points at another angle, which replaces the present one."""
        return _construct(self._factory, self._shape, angle, self.base_bits, self._extra)

    def _build(
        self,
        factory: Callable[..., _kernels.Constellation],
        shape: tuple[Any, ...],
        angle: float,
        base_bits: int,
        extra: tuple[Any, ...] = (),
    ) -> None:
        native = factory(*shape, as_float("angle", angle), as_int("base_bits", base_bits), *extra)
        super().__init__(native)
        self._factory, self._shape, self._extra = factory, shape, extra

    def __reduce__(self) -> tuple[Any, ...]:
        recipe = (self._factory.__name__, self._shape, self.angle, self.base_bits, self._extra)
        return _unpickle, recipe

    def __repr__(self) -> str:
        shape = f"alpha={self.alpha:g}" if self.alpha else "custom"
        return (
            f"Constellation(order={self.order}, {shape}, angle={self.angle:g}, "
            f"base_bits={self.base_bits})"
        )


def _construct(factory: Callable[..., _kernels.Constellation], *recipe: Any) -> Constellation:
    constellation = Constellation.__new__(Constellation)
    constellation._build(factory, *recipe)
    return constellation


def _unpickle(factory: str, *recipe: Any) -> Constellation:
    return _construct(getattr(_kernels, factory), *recipe)


def checked_constellation(constellation: object) -> Constellation:
    """Refuses anything else, such as a constellation from gnuradio.digital."""
    if isinstance(constellation, Constellation):
        return constellation
    raise ValueError(
        f"constellation must be a gr_hqam.Constellation (got {type(constellation).__name__})"
    )


def published_angle(order: int = 16, alpha: float = 1.0) -> float:
    """The angle in degrees whose tangent is alpha / (alpha + sqrt(order) - 1).

    Saeed, Quazi and Xu give it for 16-QAM. For the other orders this is the same rule, which
    spaces the projections of uniform QAM evenly. It is seldom the best angle.

    >>> round(published_angle(16, alpha=2), 3)
    21.801
    """
    if not Constellation(order, alpha).is_square:
        raise ValueError(f"angle 'published' needs square QAM (got {order} points)")
    spread = alpha if order > 4 else 1  # Four points have no refinement gap to compare with.
    return math.degrees(math.atan(spread / (spread + math.sqrt(order) - 1)))


def dvbt2_angle(order: int) -> float:
    if order not in DVBT2_ANGLES:
        raise ValueError(f"order must be 4, 16, 64 or 256 in DVB-T2 (got {order!r})")
    return DVBT2_ANGLES[order]
