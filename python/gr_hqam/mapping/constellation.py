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

# The angle in degrees for each number of points, from ETSI EN 302 755.
DVBT2_ANGLES = {4: 29.0, 16: 16.8, 64: 8.6, 256: math.degrees(math.atan(1 / 16))}


class Constellation(_kernels.Constellation):
    """A hierarchical QAM constellation with a mean energy of 1. It never changes once it is made.

    A label is the bits of one point, ``i1 q1 i2 q2 ...``, most significant first, as in DVB-T. Its
    first bits are the base layer, and the others are the refinement.

    Args:
        order: The number of points: 4, 16, 64, 256 or 1024 in a square, or 32 in a cross.
        alpha: The distance between quadrants divided by the distance between points inside one.
            1 is ordinary QAM; more protects the base layer at the refinement's cost. With more than
            two base bits, it widens every gap across which a base bit changes.
        angle: A counter-clockwise rotation, in degrees. Nothing else in the package rotates
            symbols, so a rotation cannot be applied twice.
        base_bits: How many bits of a label belong to the base layer.

    Attributes:
        points: The rotated points as complex64, indexed by label.
        exact_points: The same points as complex128.
        bits: The number of bits in a label.
        refinement_bits: How many of them belong to the refinement.
        energy: The mean of |point|^2.
        is_rotated: Whether the angle is other than a whole number of turns.
        is_square: Whether the points are a grid of I and Q levels, as the fast detectors need.
        levels: The I levels and the Q levels of that grid before rotation, by each axis' label.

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
        """Makes square QAM in which each bit of an axis has its own distance.

        Args:
            gaps_i: For each bit of the I axis, sign bit first, the distance between
                neighbouring points that differ in that bit. There can be 1 to 5.
            gaps_q: The same for the Q axis. The default is `gaps_i`.
            angle: A counter-clockwise rotation, in degrees.
            base_bits: How many bits of a label belong to the base layer.
            normalise: Whether to scale the points to a mean energy of 1.

        Returns:
            The constellation. ``from_gaps([2, 1])`` has the points of ``Constellation(16, 2)``.

        >>> Constellation.from_gaps([4, 2], normalise=False).points[[0, 3]]
        array([4.+4.j, 2.+2.j], dtype=complex64)
        """
        given = {"gaps_i": gaps_i, "gaps_q": gaps_i if gaps_q is None else gaps_q}
        gaps = tuple(as_vector(name, as_reals(name, axis)).tolist() for name, axis in given.items())
        return _construct(_kernels.from_gaps, gaps, angle, base_bits, (bool(normalise),))

    @classmethod
    def from_points(
        cls, points: ArrayLike, angle: float = 0.0, base_bits: int = 2, normalise: bool = True
    ) -> Constellation:
        """Makes a constellation of any shape. A detector has to try every one of its points.

        Args:
            points: 2, 4, 8, ... or 1024 distinct complex numbers, in the order of their labels.
            angle: A counter-clockwise rotation, in degrees.
            base_bits: How many bits of a label belong to the base layer. Two points have only one.
            normalise: Whether to scale the points to a mean energy of 1.

        Returns:
            The constellation.

        >>> Constellation.from_points([3, -3]).points.real
        array([ 1., -1.], dtype=float32)
        """
        array = as_vector("points", np.asarray(points))
        if array.dtype.kind not in "uifc":
            raise ValueError(f"points must hold numbers (got {array.dtype})")
        listed = (array.astype(complex).tolist(),)
        base_bits = 1 if array.size == 2 and base_bits == 2 else base_bits
        return _construct(_kernels.from_points, listed, angle, base_bits, (bool(normalise),))

    @classmethod
    def dvbt(cls, order: int = 16, alpha: float = 1) -> Constellation:
        """Makes one of the constellations of DVB-T.

        Args:
            order: The number of points: 4, 16 or 64.
            alpha: 1, 2 or 4.

        Returns:
            The constellation, with DVB-T's high-priority bits as its base layer.

        >>> Constellation.dvbt(64, alpha=4)
        Constellation(order=64, alpha=4, angle=0, base_bits=2)
        """
        if order not in (4, 16, 64):
            raise ValueError(f"order must be 4, 16 or 64 in DVB-T (got {order!r})")
        if alpha not in (1, 2, 4):
            raise ValueError(f"alpha must be 1, 2 or 4 in DVB-T (got {alpha!r})")
        return cls(order, alpha)

    @classmethod
    def dvbt2(cls, order: int = 16) -> Constellation:
        """Makes one of the rotated constellations of DVB-T2.

        Args:
            order: The number of points: 4, 16, 64 or 256.

        Returns:
            Uniform QAM at the standard's angle.

        >>> Constellation.dvbt2(16).angle
        16.8
        """
        return cls(order, angle=dvbt2_angle(order))

    @property
    def alpha(self) -> float | None:
        """The alpha that it was made with, or None if it was made from gaps or points."""
        return self._shape[1] if self._factory is _kernels.qam else None

    @property
    def layer_bits(self) -> dict[str, int]:
        """The number of bits that each layer has in a symbol. A layer with none is left out.

        >>> Constellation(64).layer_bits
        {'base': 2, 'refinement': 4}
        """
        bits = {"base": self.base_bits, "refinement": self.refinement_bits}
        return {layer: width for layer, width in bits.items() if width}

    @property
    def layer_masks(self) -> dict[str, int]:
        """For each layer that has bits, the mask that selects them in a label.

        >>> bin(Constellation(64).layer_masks["base"])
        '0b110000'
        """
        low = (1 << self.refinement_bits) - 1
        masks = {"base": (self.order - 1) ^ low, "refinement": low}
        return {layer: mask for layer, mask in masks.items() if mask}

    def with_angle(self, angle: float) -> Constellation:
        """Makes the same constellation at another angle.

        Args:
            angle: The counter-clockwise rotation in degrees. It replaces the present one.

        Returns:
            A new constellation.

        >>> Constellation(16, alpha=2, angle=10).with_angle(30)
        Constellation(order=16, alpha=2, angle=30, base_bits=2)
        """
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
    """Returns a Constellation as it is, and refuses anything else, such as gr-digital's."""
    if isinstance(constellation, Constellation):
        return constellation
    raise ValueError(
        f"constellation must be a gr_hqam.Constellation (got {type(constellation).__name__})"
    )


def published_angle(order: int = 16, alpha: float = 1.0) -> float:
    """Returns the published rotation for signal space diversity. It is seldom the best one.

    Its tangent is alpha / (alpha + sqrt(order) - 1). Saeed, Quazi and Xu give it for 16-QAM. For
    the other orders this is the same rule, which spaces the projections of uniform QAM evenly.
    `gr_hqam.design` finds the best angle for a link.

    Args:
        order: The number of points of square QAM.
        alpha: The constellation's alpha.

    Returns:
        The angle in degrees.

    >>> round(published_angle(16, alpha=2), 3)
    21.801
    """
    if not Constellation(order, alpha).is_square:
        raise ValueError(f"angle 'published' needs square QAM (got {order} points)")
    spread = alpha if order > 4 else 1  # Four points have no refinement gap to compare with.
    return math.degrees(math.atan(spread / (spread + math.sqrt(order) - 1)))


def dvbt2_angle(order: int) -> float:
    """Returns DVB-T2's rotation for this number of points, in degrees."""
    if order not in DVBT2_ANGLES:
        raise ValueError(f"order must be 4, 16, 64 or 256 in DVB-T2 (got {order!r})")
    return DVBT2_ANGLES[order]
