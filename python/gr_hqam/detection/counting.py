"""Counts the bits in which two streams differ."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import as_int, as_unsigned


class ErrorCount(NamedTuple):
    """What `count_errors` returns.

    Attributes:
        errors: The number of bits that differ.
        squares: The sum over the groups of the square of each group's errors. It grows when errors
            come in bursts, and a confidence interval needs it.
    """

    errors: int
    squares: int


def count_errors(
    sent: ArrayLike, received: ArrayLike, mask: int = 0xFFFF, group: int = 1
) -> ErrorCount:
    """Counts the bits in which two streams of labels or bytes differ.

    Args:
        sent: Bytes, or an array of whole numbers below 2^16.
        received: The same as they were received, in the same shape.
        mask: The bits of each item that count, such as one of a constellation's `layer_masks`.
        group: The number of consecutive items whose errors may depend on each other, such as the
            symbols of one fade. It affects only `squares`.

    Returns:
        The number of `errors`, and `squares`: the sum of the square of each group's errors.

    >>> from gr_hqam import Constellation
    >>> count_errors([0b1100, 0b0000], [0b0001, 0b0100], Constellation(16).layer_masks["base"])
    ErrorCount(errors=3, squares=5)
    """
    narrow = all(getattr(stream, "dtype", None) == np.uint8 for stream in (sent, received))
    limit = 1 << (8 if narrow else 16)
    streams = as_unsigned("sent", sent, limit), as_unsigned("received", received, limit)
    if streams[0].shape != streams[1].shape:
        raise ValueError(f"received must have shape {streams[0].shape} (got {streams[1].shape})")
    bits = as_int("mask", mask) & 0xFFFF
    return ErrorCount(
        *_kernels.count_errors(streams[0].ravel(), streams[1].ravel(), bits, as_int("group", group))
    )
