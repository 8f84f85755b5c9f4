"""Convolutional and turbo codes on frames of a fixed size."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_hqam import _kernels
from gr_hqam.coding.families import max_data_bits, parse_code_name
from gr_hqam.core.arguments import (
    Bytes,
    Llrs,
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
    """What `Code.decode_soft` returns.

    Attributes:
        bits: The data bits, one to a byte.
        llrs: The log-likelihood ratio of each data bit. The data bits have no priors, so these
            are also extrinsic.
        extrinsics: For each code bit, the ratio that follows from all the other code bits.
    """

    bits: Bytes
    llrs: Llrs
    extrinsics: Llrs


class Code(_kernels.Code):
    """A convolutional or turbo code on frames of a fixed size, with puncturing and interleaving.

    Its name lists octal polynomials, whose top bit taps the newest data bit:

    - ``5,7`` or ``133,171`` is a feed-forward code. It can have two to four generators.
    - ``rsc:23,33`` is a recursive systematic code. The feedback polynomial comes first.
    - ``turbo`` is two copies of ``rsc:17,15``, and ``turbo:13,15`` names other polynomials.

    A suffix such as ``@3/4`` punctures the code to the rate 2/3, 3/4, 5/6 or 7/8. One such as
    ``@110,101`` gives your own pattern, with a row for each output and a 1 where it is sent. A
    turbo code is ``@1/2``, the default, or ``@1/3``.

    Args:
        name: The polynomials and the rate, as above.
        data_bits: The number of data bits in a frame. The default is as many as fit in `code_bits`.
        code_bits: The number of bits that are sent for a frame. If that is more than the code
            makes, bits are repeated. At least one of the two sizes must be given.
        interleaver_seed: If it is given, the code bits go out in the random order that it selects.
        terminated: Whether tail bits bring the encoder back to state 0 at the end of each frame.
        permutation: For a turbo code, the order in which the second encoder reads the data bits.
            The default is a fixed random one.

    >>> Code("5,7", data_bits=4).encode([1, 0, 1, 1]).reshape(-1, 2).tolist()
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
            data_bits = max_data_bits(family, int(code_bits), terminated)
        data_bits = int(data_bits)
        sent = family.sent_positions(data_bits, terminated)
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
        """The data bits divided by all the bits that are sent, including tails and repeats.

        >>> Code("5,7", data_bits=8).rate
        0.4
        """
        return self.data_bits / self.code_bits

    @property
    def fastest_decoder(self) -> str:
        """The default method of `decode`: "maxlog" for a turbo code, and "viterbi" for others."""
        return "maxlog" if self.is_turbo else "viterbi"

    def encode(self, data: ArrayLike) -> Bytes:
        """Encodes whole frames.

        Args:
            data: Bits, one to an item. The last axis holds one or more frames of `data_bits`.

        Returns:
            The code bits as uint8. The last axis holds as many frames of `code_bits`.

        >>> Code("133,171", data_bits=100).encode(np.zeros((3, 100), np.uint8)).shape
        (3, 212)
        """
        bits = as_unsigned("data", data, 2)
        _check_frames("data", bits, self.data_bits)
        return self._encode(bits.reshape(-1, self.data_bits)).reshape(
            *bits.shape[:-1], bits.shape[-1] // self.data_bits * self.code_bits
        )

    def decode(
        self,
        llrs: ArrayLike,
        method: str | None = None,
        iterations: int = 4,
        early_stop: bool = True,
    ) -> Bytes:
        """Decodes whole frames.

        The common codes are decoded in integers, at any scale of the input, and fast even for one
        frame: those of constraint length 7, such as ``133,171``, and ``turbo`` and ``turbo:13,15``
        by "maxlog". Other codes and methods want many frames in a call.

        Args:
            llrs: The log-likelihood ratio ln P(1)/P(0) of each code bit. The last axis holds one or
                more frames of `code_bits`.
            method: "viterbi", or the BCJR algorithm as "maxlog" or "exact". The default is
                `fastest_decoder`.
            iterations: The largest number of iterations of a turbo decoder, 1 to 100.
            early_stop: Whether a turbo frame is finished as soon as its two decoders agree.

        Returns:
            The data bits as uint8. The last axis holds as many frames of `data_bits`.

        >>> code = Code("5,7", data_bits=4)
        >>> llrs = 4.0 * code.encode([1, 0, 1, 1]) - 2
        >>> llrs[3] *= -1
        >>> code.decode(llrs)
        array([1, 0, 1, 1], dtype=uint8)
        """
        method = method or self.fastest_decoder
        return self._decode(*self._checked(llrs, method, iterations), bool(early_stop))

    def decode_soft(
        self, llrs: ArrayLike, method: str = "exact", iterations: int = 4, early_stop: bool = True
    ) -> SoftDecoding:
        """Decodes whole frames, and also says how sure each bit is.

        Args:
            llrs: The log-likelihood ratio ln P(1)/P(0) of each code bit. The last axis holds one or
                more frames of `code_bits`.
            method: "exact" or "maxlog", the two forms of the BCJR algorithm. With "maxlog", the
                halves of a turbo decoder scale what they tell each other by 3/4.
            iterations: The largest number of iterations of a turbo decoder, 1 to 100.
            early_stop: Whether a turbo frame is finished as soon as its two decoders agree.

        Returns:
            The data `bits`, their `llrs` in the same shape, and the code bits' `extrinsics` in the
            shape of the input. The ratios that go in and come out are clipped at 1e4.

        >>> code = Code("5,7", data_bits=2)
        >>> code.decode_soft(2.0 * code.encode([1, 0]) - 1, "maxlog").llrs
        array([ 5., -5.], dtype=float32)
        """
        arguments = self._checked(llrs, method, iterations)
        return SoftDecoding(*self._decode_soft(*arguments, bool(early_stop)))

    def _checked(self, llrs: ArrayLike, method: str, iterations: int) -> tuple[Llrs, str, int]:
        values = as_llrs("llrs", llrs)
        _check_frames("llrs", values, self.code_bits)
        return values, as_choice("decoder", method, DECODERS), as_int("iterations", iterations)

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, self._recipe

    def __repr__(self) -> str:
        return f"Code({self.name!r}, data_bits={self.data_bits}, code_bits={self.code_bits})"


def checked_code(code: object) -> Code:
    """Returns a Code as it is, and refuses anything else."""
    if isinstance(code, Code):
        return code
    raise ValueError(f"code must be a gr_hqam.Code (got {type(code).__name__})")


def _check_frames(name: str, array: NDArray[Any], size: int) -> None:
    if array.ndim == 0 or array.shape[-1] % size:
        raise ValueError(f"{name} must hold whole frames of {size} (got shape {array.shape})")
