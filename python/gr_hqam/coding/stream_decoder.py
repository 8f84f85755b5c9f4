"""Viterbi decoding of a stream that has no frames."""

from __future__ import annotations

import threading

from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.coding.families import parse_code_name
from gr_hqam.core.arguments import Bytes, as_llrs


class StreamDecoder:
    """A Viterbi decoder for an endless, punctured stream, such as the inner code of DVB.

    The first log-likelihood ratio (LLR) must be the first of the puncturing pattern, but the
    encoder may be in any state. The LLRs may have any scale, and the output does not depend on how
    they are cut into calls. Up to 1008 data bits are held back until `flush`.

    Args:
        name: A feed-forward code of constraint length 7 with two or three generators, named as for
            `Code`. DVB's code at rate 3/4 is ``171,133@3/4``.

    >>> from gr_hqam import Code
    >>> llrs = 2.0 * Code("171,133@3/4", 3000, terminated=False).encode([1, 1, 0] * 1000) - 1
    >>> decoder = StreamDecoder("171,133@3/4")
    >>> settled, rest = decoder.decode(llrs), decoder.flush()
    >>> settled.size, rest.size, settled[:6].tolist()
    (2064, 936, [1, 1, 0, 1, 1, 0])
    """

    def __init__(self, name: str = "133,171") -> None:
        family = parse_code_name(name)
        self.name = name
        self._kernel = _kernels.StreamDecoder(
            family.generators, family.feedback, family.pattern[1:]
        )
        self._lock = threading.Lock()  # The kernel runs without the interpreter's lock.

    def decode(self, llrs: ArrayLike) -> Bytes:
        """Takes the next part of the stream.

        Args:
            llrs: The log-likelihood ratio ln P(1)/P(0) of each code bit, in one dimension.

        Returns:
            The data bits that are now settled, as uint8.

        >>> StreamDecoder().decode([-1.0] * 2000).size
        528
        """
        values = as_llrs("llrs", llrs)
        if values.ndim != 1:
            raise ValueError(f"llrs must have one dimension (got shape {values.shape})")
        with self._lock:
            return self._kernel.decode(values)

    def flush(self) -> Bytes:
        """Ends the stream, so that the next LLR starts a new one.

        Returns:
            The data bits that were held back, as uint8.

        >>> decoder = StreamDecoder()
        >>> decoder.decode([-1.0] * 200).size, decoder.flush().size
        (0, 100)
        """
        with self._lock:
            return self._kernel.flush()

    def __repr__(self) -> str:
        return f"StreamDecoder({self.name!r})"
