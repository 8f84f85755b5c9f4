"""Many protection levels, by taking turns among constellations (Chang, Rim, Cosman, Milstein)."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_hqam.core import results
from gr_hqam.core.arguments import (
    Bytes,
    Indices,
    Llrs,
    Reals,
    Samples,
    as_choice,
    as_int_at_least,
    as_reals,
    as_samples,
    as_unsigned,
    as_weights,
)
from gr_hqam.core.files import PathLike
from gr_hqam.core.text_files import check_format, read_json
from gr_hqam.detection.detectors import detect, llr
from gr_hqam.mapping.constellation import Constellation
from gr_hqam.multiplex.bit_order import data_places
from gr_hqam.multiplex.geometry import (
    SCHEMES,
    axis_pairs,
    column_order,
    error_terms,
    mean_and_peak_powers,
)

DESIGN_FORMAT = 1
MAX_CLASSES = 1024
MAX_FRAME_BITS = 1 << 24
_DESIGN_KEYS = ("gaps", "scheme", "level_bits", "class_bytes")


class OrderWarning(UserWarning):
    """A class is protected better than one that matters more."""


class Multiplex:
    """Gives many classes of data each its own protection, by taking turns among constellations.

    Each gap between levels protects one class. Classes are numbered row by row, with the most
    important first. The multiplex as a whole has unit mean energy. A frame is its classes one after
    another.

    Args:
        gaps: A row for each bit level and a column for each constellation: [M, L] for 16-QAM.
        scheme: How the columns make up constellations.
            With "symmetric", constellation i takes column i.
            With "permuted", the rows after the first are reversed, which needs the least power.
            With "asymmetric", I takes column i and Q the opposite one, which lowers the peak.
            "permuted-asymmetric" does both, and pairs the axes by their peaks.
        level_bits: How many bits of an axis share each row; (1, 2) is two-level 4/64-QAM.
        class_bytes: The length of a class in a frame, for each bit of its row.

    Attributes:
        classes: The number of classes.
        frame_bytes, frame_symbols: The length of a frame.
        mean_powers: The mean power of each constellation.
        papr_db: The peak-to-average power ratio.

    >>> round(Multiplex([[2], [2]]).papr_db, 2)
    2.55
    """

    def __init__(
        self,
        gaps: ArrayLike,
        scheme: str = "symmetric",
        level_bits: Sequence[int] | None = None,
        class_bytes: int = 64,
    ) -> None:
        try:
            self.gaps = np.array(as_reals("gaps", gaps))
        except ValueError:
            raise ValueError("gaps must be rows of numbers, all of one length") from None
        if self.gaps.ndim == 1:
            self.gaps = self.gaps[:, None]
        self.scheme = as_choice("scheme", scheme, SCHEMES)
        if self.gaps.ndim != 2 or not 1 <= self.gaps.size <= MAX_CLASSES:
            raise ValueError(
                f"gaps must be a table of 1 to {MAX_CLASSES} (got shape {self.gaps.shape})"
            )
        if not (np.all((self.gaps >= 0) & np.isfinite(self.gaps)) and self.gaps.any()):
            raise ValueError("gaps must be finite, not negative, and not all 0")
        rows, columns = self.gaps.shape
        widths = np.ones(rows) if level_bits is None else as_reals("level_bits", level_bits).ravel()
        self.level_bits = tuple(as_int_at_least("level_bits", bits, 1) for bits in widths)
        if len(self.level_bits) != rows or sum(self.level_bits) > 5:
            raise ValueError(
                f"gaps must have 1 to 5 bit levels, and level_bits an entry for each of its {rows} "
                "rows"
            )
        if scheme.endswith("asymmetric") and columns % 2:
            raise ValueError(f"scheme '{scheme}' needs an even number of columns (got {columns})")
        self.classes = self.gaps.size
        self.class_bytes = as_int_at_least("class_bytes", class_bytes, 1)
        self.frame_bytes = self.class_bytes * columns * sum(self.level_bits)
        self.frame_symbols = 4 * self.class_bytes * columns
        if 8 * self.frame_bytes > MAX_FRAME_BITS:
            raise ValueError(f"a frame may have {MAX_FRAME_BITS} bits (got {8 * self.frame_bytes})")

        self._columns = column_order(self.gaps, scheme)
        by_row = np.take_along_axis(self.gaps / self.gaps.max(), self._columns, axis=1)
        axis_gaps = by_row.repeat(self.level_bits, axis=0)
        self._pairs = axis_pairs(axis_gaps, scheme)
        means, peaks = mean_and_peak_powers(axis_gaps, self._pairs)
        self._axis_gaps = axis_gaps / math.sqrt(means.mean())
        self.mean_powers: Reals = means / means.mean()
        self.papr_db = 10 * math.log10(peaks.max() / means.mean())
        self._warn_of_order(-self.gaps.ravel()[None], "has a smaller gap")

    @classmethod
    def constant_power(cls, first_gaps: ArrayLike, class_bytes: int = 64) -> Multiplex:
        """Makes a multiplex of 16-QAM in which every constellation has a mean power of 1.

        Args:
            first_gaps: The gap between the quadrants of each constellation, from 0.64 to 1.41.
            class_bytes: The length of a class in a frame.

        >>> Multiplex.constant_power([1.3, 0.9]).mean_powers.round(6).tolist()
        [1.0, 1.0]
        """
        wide = np.sort(as_reals("first_gaps", first_gaps).ravel())[::-1]
        if not np.all((wide**2 >= 0.4) & (wide**2 <= 2)):
            raise ValueError(f"first_gaps must lie between sqrt(0.4) and sqrt(2) (got {wide})")
        return cls(
            [wide, ((np.sqrt(4 - wide**2) - wide) / 2)[::-1].clip(0)], "permuted", None, class_bytes
        )

    def ber(self, snr_db: ArrayLike) -> Reals:
        """Calculates each class's exact bit error rate without fading.

        It issues an `OrderWarning` if a class does worse than one that matters less.

        Args:
            snr_db: Es/N0 in dB, as one number or an array.

        Returns:
            The rates, with the classes along a new last axis.

        >>> Multiplex([[2, 2], [1, 1]]).ber([10, 15, 20]).shape
        (3, 4)
        """
        rates = self.class_rates(snr_db)
        self._warn_of_order(rates.reshape(-1, self.classes), "has a higher BER")
        return rates

    def class_rates(self, snr_db: ArrayLike) -> Reals:
        """Returns what `ber` does for `snr_db`, but never warns."""
        from scipy.special import ndtr

        snrs = as_reals("snr_db", snr_db)
        if not np.all((snrs >= -100) & (snrs <= 300)):
            raise ValueError("snr_db must be between -100 and 300 dB")
        forms, weights = error_terms(len(self._axis_gaps))
        by_bit = weights @ ndtr(
            -np.sqrt(2 * 10 ** (snrs / 10))[..., None, None] * (forms @ self._axis_gaps)
        )
        rows = np.split(by_bit, np.cumsum(self.level_bits)[:-1], axis=-2)
        # Reversing is its own inverse, so the same columns lead back to the classes.
        return np.concatenate(
            [
                row.mean(axis=-2)[..., columns]
                for row, columns in zip(rows, self._columns, strict=True)
            ],
            axis=-1,
        )

    @cached_property
    def constellations(self) -> list[Constellation]:
        """The constellations, in the order in which they take turns."""
        gaps = self._axis_gaps.clip(1e-5)  # Points that coincide cannot be told apart anyway.
        return [
            Constellation.from_gaps(
                gaps[:, i].tolist(), gaps[:, q].tolist(), base_bits=1, normalise=False
            )
            for i, q in self._pairs
        ]

    def modulate(self, data: ArrayLike) -> Samples:
        """Maps `data`, the bytes of whole frames, to `frame_symbols` symbols for each frame.

        >>> Multiplex([[2], [1]], class_bytes=1).modulate(b"hi").shape
        (4,)
        """
        frames = self._whole_frames("data", as_unsigned("data", data, 256), self.frame_bytes)
        bits = np.unpackbits(frames, axis=1)
        labels = np.zeros((len(frames), self.frame_symbols), np.uint16)
        for places in self._places.T:
            labels = labels << 1 | bits.take(places, axis=1)
        points = np.array([constellation.points for constellation in self.constellations])
        by_turn = labels.reshape(-1, len(points)) + np.arange(len(points)) * points.shape[1]
        return np.asarray(points.take(by_turn).ravel())

    def detect(self, z: ArrayLike, w: ArrayLike = 1.0) -> Bytes:
        """Decides the data of whole frames by maximum likelihood.

        Args:
            z: The equalised symbols.
            w: Their weights, as in `gr_hqam.detect`.

        Returns:
            `frame_bytes` bytes for each frame.

        >>> multiplex = Multiplex([[2], [1]], class_bytes=1)
        >>> bytes(multiplex.detect(multiplex.modulate(b"hi")))
        b'hi'
        """
        labels = self._in_turns(z, w, detect).reshape(-1, self.frame_symbols)
        symbols, columns = self._sources
        shifts = (self._places.shape[1] - 1 - columns).astype(np.uint8)
        return np.packbits(
            (labels.take(symbols, axis=1) >> shifts & 1).astype(np.uint8, copy=False)
        )

    def llr(self, z: ArrayLike, w: ArrayLike = 1.0, method: str = "exact") -> Llrs:
        """Calculates a log-likelihood ratio (LLR) for each bit of whole frames.

        Args:
            z: The equalised symbols.
            w, method: Their weights, and the kind of LLR, as in `gr_hqam.llr`.

        Returns:
            The LLRs, in the order of the data's bits.
        """
        llrs = self._in_turns(z, w, partial(llr, method=method))
        symbols, columns = self._sources
        return np.asarray(llrs.reshape(-1, *self._places.shape)[:, symbols, columns].ravel())

    def config(self) -> dict[str, Any]:
        """Returns the arguments of the multiplex as a dictionary that can be saved as JSON."""
        return {
            "gaps": self.gaps.tolist(),
            "scheme": self.scheme,
            "level_bits": list(self.level_bits),
            "class_bytes": self.class_bytes,
        }

    def save(self, path: PathLike, **notes: Any) -> None:
        """Writes the design to the JSON file `path`, with any `notes` as further keys."""
        results.save({"format": DESIGN_FORMAT, "multiplex": self.config(), **notes}, path)

    @classmethod
    def load(cls, path: PathLike) -> Multiplex:
        """Reads the design that `save` or ``hqam design multilevel`` wrote to `path`."""
        document = read_json(path)
        check_format(document, path, DESIGN_FORMAT)
        settings = document.get("multiplex")
        if not (isinstance(settings, dict) and "gaps" in settings):
            raise ValueError(f"{path} is not a design: it needs 'multiplex' with 'gaps'")
        if unknown := [key for key in settings if key not in _DESIGN_KEYS]:
            raise ValueError(
                f"{path}: 'multiplex' has the unknown key {unknown[0]!r}; it takes "
                f"{', '.join(_DESIGN_KEYS)}, and notes go outside it"
            )
        try:
            return cls(**settings)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def __repr__(self) -> str:
        return f"Multiplex({self.classes} classes, {self.scheme})"

    @cached_property
    def _places(self) -> Indices:
        """For each symbol of a frame and each bit of its label, the place in the data."""
        return data_places(self._columns, self._pairs, self.level_bits, self.class_bytes)

    @cached_property
    def _sources(self) -> tuple[Indices, Indices]:
        """For each bit of the data, its symbol and its place in the label."""
        symbols, columns = np.divmod(np.argsort(self._places.ravel()), self._places.shape[1])
        return symbols, columns

    def _in_turns(
        self, z: ArrayLike, w: ArrayLike, function: Callable[..., NDArray[Any]]
    ) -> NDArray[Any]:
        symbols = as_samples("z", z)
        weights = np.broadcast_to(as_weights(w, symbols.shape), symbols.shape)
        turns = [
            self._whole_frames("z", stream, self.frame_symbols).reshape(-1, len(self._pairs)).T
            for stream in (symbols, weights)
        ]
        return np.stack(
            [function(*seen) for seen in zip(self.constellations, *turns, strict=True)], axis=1
        )

    @staticmethod
    def _whole_frames(name: str, values: NDArray[Any], size: int) -> NDArray[Any]:
        if values.size % size:
            raise ValueError(f"{name} must hold whole frames of {size} (got {values.size})")
        return values.reshape(-1, size)

    def _warn_of_order(self, should_rise: Reals, fault: str) -> None:
        falls = np.diff(should_rise) < -1e-9 * np.abs(should_rise[:, 1:]) - 1e-300
        if falls.any():
            first = int(np.flatnonzero(falls.any(axis=0))[0]) + 1
            message = f"classes are out of order: class {first} {fault} than class {first + 1}"
            warnings.warn(message, OrderWarning, stacklevel=3)


def checked_multiplex(multiplex: object) -> Multiplex:
    """Returns `multiplex`, or raises ValueError if it is something else."""
    if isinstance(multiplex, Multiplex):
        return multiplex
    raise ValueError(f"multiplex must be a gr_hqam.Multiplex (got {type(multiplex).__name__})")
