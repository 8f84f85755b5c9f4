"""Convolutional and turbo codes on frames of a fixed size."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_hqam import _kernels
from gr_hqam.coding.families import (
    most_data_bits,
    parse_code_name,
)
from gr_hqam.core.arguments import (
    Bytes,
    Llrs,
    Scalar,
    as_choice,
    as_int,
    as_int_at_least,
    as_llrs,
    as_unsigned,
)
from gr_hqam.core.randomness import random_permutation

DECODERS = ("viterbi", "maxlog", "exact")
MAX_CODE_BITS = 1 << 22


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
        family, terminated = parse_code_name(name), bool(terminated)
        for label, size in (("data_bits", data_bits), ("code_bits", code_bits)):
            if size is not None and as_int_at_least(label, size, 1) > MAX_CODE_BITS:
                raise ValueError(f"{label} must be at most {MAX_CODE_BITS} (got {size})")
        if data_bits is None:
            if code_bits is None:
                raise ValueError("a code needs data_bits or code_bits")
            data_bits = most_data_bits(family, int(code_bits), terminated)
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
            as_choice("decoder", method, DECODERS),
            as_int("iterations", iterations),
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


def _frames(name: str, array: NDArray[Scalar], size: int) -> NDArray[Scalar]:
    if array.ndim == 0 or array.shape[-1] % size:
        raise ValueError(f"{name} must hold whole frames of {size} (got shape {array.shape})")
    return array.reshape(-1, size)
