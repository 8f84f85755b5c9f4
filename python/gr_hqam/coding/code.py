"""Convolutional and turbo codes on frames of a fixed size."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Bytes,
    Indices,
    Llrs,
    Scalar,
    as_llrs,
    as_unsigned,
    at_least,
    one_of,
    whole,
)
from gr_hqam.core.randomness import random_permutation

DECODERS = ("viterbi", "maxlog", "exact")
MAX_CODE_BITS = 1 << 22

# For each rate, the steps at which each generator's bit is sent. K = 7 is as in DVB and 802.11.
_PATTERNS = {
    "2/3": {0o133: "11", 0o171: "10", 0o5: "10", 0o7: "11"},
    "3/4": {0o133: "110", 0o171: "101", 0o5: "101", 0o7: "110"},
    "5/6": {0o133: "11010", 0o171: "10101", 0o5: "10111", 0o7: "11000"},
    "7/8": {0o133: "1111010", 0o171: "1000101", 0o5: "1011111", 0o7: "1100000"},
}
_NAME = re.compile(r"(?:(rsc|turbo):)?([0-7]{1,3}(?:,[0-7]{1,3})+)(?:@(\d/\d|[01]+(?:,[01]+)+))?")


@dataclass(frozen=True)
class _Family:
    """A code of no particular size."""

    generators: tuple[int, ...]
    feedback: int
    turbo: bool
    pattern: tuple[str, ...]
    """For each column of the mother code, the steps at which it is sent."""

    @property
    def memory(self) -> int:
        return _kernels.trellis_memory(self.generators, self.feedback)

    def places(self, data_bits: int, terminated: bool) -> Indices:
        """Where the sent bits are in the mother codeword, in order of time."""
        steps = data_bits + self.memory * terminated
        columns, period = len(self.generators) + 1, len(self.pattern[0])
        table = np.array([[mark == "1" for mark in row] for row in self.pattern]).T
        sent = table[np.arange(steps) % period]
        if self.feedback:
            sent[data_bits:] = (
                True  # A recursive code's tail depends on the data, so all of it goes.
            )
        step, column = np.nonzero(sent)
        return np.asarray(column // columns * steps * columns + step * columns + column % columns)


def _parse(name: str) -> _Family:
    spelled = re.sub(r"^turbo(?=@|$)", "turbo:17,15", str(name).replace(" ", "").lower())
    if not (match := _NAME.fullmatch(spelled)):
        raise ValueError(
            f"code must be like 5,7 or 133,171@3/4 or rsc:23,33 or turbo@1/3 (got {name!r})"
        )
    kind, rate = match[1], match[3]
    polynomials = tuple(int(digits, 8) for digits in match[2].split(","))
    if 0 in polynomials:
        raise ValueError(f"code must have nonzero polynomials (got {name!r})")
    generators, feedback = (polynomials[1:], polynomials[0]) if kind else (polynomials, 0)
    _kernels.trellis_memory(generators, feedback)
    pattern = _turbo_pattern(rate) if kind == "turbo" else _pattern(polynomials, bool(kind), rate)
    if kind == "turbo" and len(generators) != 1:
        raise ValueError(f"code must have two polynomials for a turbo code (got {name!r})")
    data_column = () if kind else ("0" * len(pattern[0]),)
    return _Family(generators, feedback, kind == "turbo", data_column + pattern)


def _turbo_pattern(rate: str | None) -> tuple[str, ...]:
    patterns = {"1/2": ("11", "10", "00", "01"), "1/3": ("1", "1", "0", "1")}
    if (rate or "1/2") not in patterns:
        raise ValueError(f"code must have rate 1/2 or 1/3 for a turbo code (got {rate})")
    return patterns[rate or "1/2"]


def _pattern(polynomials: tuple[int, ...], recursive: bool, rate: str | None) -> tuple[str, ...]:
    outputs = len(polynomials)
    if rate in (None, f"1/{outputs}"):
        return ("1",) * outputs
    assert rate is not None
    if "," in rate:
        rows = tuple(rate.split(","))
        if len(rows) != outputs or len(set(map(len, rows))) > 1 or rate.count("1") < len(rows[0]):
            raise ValueError(
                f"code must have {outputs} equal pattern rows, at rate 1 or less (got {rate})"
            )
        return rows
    if rate in _PATTERNS and recursive and outputs == 2:
        period = int(rate[0])
        return "1" * period, "1".ljust(period, "0")
    if rate in _PATTERNS and sorted(polynomials) in ([0o5, 0o7], [0o133, 0o171]):
        return tuple(_PATTERNS[rate][polynomial] for polynomial in polynomials)
    raise ValueError(
        f"code has no standard puncturing to {rate}; the rates are {', '.join(_PATTERNS)} for 5,7, "
        "133,171 and recursive codes, or give a pattern such as @110,101"
    )


class SoftDecoding(NamedTuple):
    bits: Bytes
    llrs: Llrs
    """Of the data bits. They have no priors, so these are extrinsic too."""
    extrinsics: Llrs
    """Of the code bits: what the code and all the other LLRs say about each."""


class Code(_kernels.Code):
    """A code with its puncturing and interleaving. Polynomials are octal, newest bit on top.

    `name` is one of:

    - ``5,7`` or ``133,171``: feed-forward, with two to four generators.
    - ``rsc:23,33``: recursive and systematic; the feedback comes first.
    - ``turbo``: two copies of ``rsc:17,15``. ``turbo:13,15`` names other polynomials.

    ``@3/4`` punctures to 2/3, 3/4, 5/6 or 7/8, and ``@110,101`` with a pattern of your own. A turbo
    code is ``@1/2``, the default, or ``@1/3``.

    Give `data_bits` or `code_bits`, or both. `code_bits` alone takes as much data as fits. Bits
    are repeated to fill what is left. With `interleaver_seed` the code bits go out in a random
    order. A turbo code's own `permutation` defaults to a fixed random one.

    >>> Code("5,7", 4).encode([1, 0, 1, 1]).reshape(-1, 2).tolist()
    [[1, 1], [0, 1], [0, 0], [1, 0], [1, 0], [1, 1]]
    """

    def __init__(
        self,
        name: str = "133,171",
        data_bits: int | None = None,
        code_bits: int | None = None,
        interleaver_seed: int | None = None,
        terminated: bool = True,
        permutation: ArrayLike | None = None,
    ) -> None:
        self.name = name
        self._recipe = (name, data_bits, code_bits, interleaver_seed, terminated, permutation)
        family, terminated = _parse(name), bool(terminated)
        for label, size in (("data_bits", data_bits), ("code_bits", code_bits)):
            if size is not None and at_least(label, size, 1) > MAX_CODE_BITS:
                raise ValueError(f"{label} must be at most {MAX_CODE_BITS} (got {size})")
        if data_bits is None:
            if code_bits is None:
                raise ValueError("a code needs data_bits or code_bits")
            data_bits = _most_data(family, int(code_bits), terminated)
        data_bits = int(data_bits)
        sent = family.places(data_bits, terminated)
        if code_bits is not None:
            if code_bits < sent.size:
                raise ValueError(
                    f"code_bits must be at least {sent.size} for code {name} (got {code_bits})"
                )
            sent = np.resize(sent, int(code_bits))
        if interleaver_seed is not None:
            sent = sent[random_permutation(sent.size, interleaver_seed)]
        if permutation is None:
            permutation = random_permutation(data_bits if family.turbo else 0, seed=0, stream=1)
        elif not family.turbo or np.asarray(permutation).dtype.kind not in "iu":
            raise ValueError("permutation must be whole numbers, and is for turbo codes only")
        order: NDArray[np.int32] = np.clip(permutation, -1, MAX_CODE_BITS).astype(np.int32)
        super().__init__(
            family.generators, family.feedback, data_bits, terminated, sent.astype(np.int32), order
        )

    @property
    def rate(self) -> float:
        """The true rate: tails and repeats are charged."""
        return self.data_bits / self.code_bits

    @property
    def fastest_decoder(self) -> str:
        return "maxlog" if self.is_turbo else "viterbi"

    def encode(self, data: ArrayLike) -> Bytes:
        """Code bits from data bits, with whole frames along the last axis."""
        bits = as_unsigned("data", data, 2)
        return self._encode(_frames("data", bits, self.data_bits)).reshape(
            *bits.shape[:-1], bits.shape[-1] // self.data_bits * self.code_bits
        )

    def decode(
        self,
        llrs: ArrayLike,
        method: str | None = None,
        iterations: int = 4,
        early_stop: bool = True,
    ) -> Bytes:
        """Data bits from LLRs, with whole frames along the last axis. Pass many, for speed.

        `method` is "viterbi", or BCJR as "maxlog" or "exact"; by default the fastest. A turbo code
        takes at most `iterations`, and with `early_stop` a frame ends once its decoders agree.
        """
        return self._run(llrs, method or self.fastest_decoder, iterations, early_stop, False).bits

    def decode_soft(
        self, llrs: ArrayLike, method: str = "exact", iterations: int = 4, early_stop: bool = True
    ) -> SoftDecoding:
        """As `decode`, with LLRs. Those that go in and come out are clipped at 1e4."""
        return self._run(llrs, method, iterations, early_stop, True)

    def _run(
        self, llrs: ArrayLike, method: str, iterations: int, early_stop: bool, soft: bool
    ) -> SoftDecoding:
        values = as_llrs("llrs", llrs)
        settings = (
            one_of("decoder", method, DECODERS),
            whole("iterations", iterations),
            bool(early_stop),
        )
        bits, data, extrinsics = self._decode(
            _frames("llrs", values, self.code_bits), *settings, soft
        )
        shape = (*values.shape[:-1], values.shape[-1] // self.code_bits * self.data_bits)
        if soft:
            data, extrinsics = data.reshape(shape), extrinsics.reshape(values.shape)
        return SoftDecoding(bits.reshape(shape), data, extrinsics)

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, self._recipe

    def __repr__(self) -> str:
        return f"Code({self.name!r}, data_bits={self.data_bits}, code_bits={self.code_bits})"


def checked_code(code: object) -> Code:
    if isinstance(code, Code):
        return code
    raise ValueError(f"code must be a gr_hqam.Code (got {type(code).__name__})")


def _most_data(family: _Family, code_bits: int, terminated: bool) -> int:
    per_step = "".join(family.pattern).count("1") / len(family.pattern[0])
    data_bits = int(code_bits / per_step) + len(family.pattern[0])
    while data_bits > 1 and family.places(data_bits, terminated).size > code_bits:
        data_bits -= 1
    return data_bits


def _frames(name: str, array: NDArray[Scalar], size: int) -> NDArray[Scalar]:
    if array.ndim == 0 or array.shape[-1] % size:
        raise ValueError(f"{name} must hold whole frames of {size} (got shape {array.shape})")
    return array.reshape(-1, size)
