"""Blocks whose work is a Python function of whole frames. They treat tags and tails as all do."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _blocks

Arrays = list[NDArray[Any]]
Work = Callable[[Arrays, Arrays, list[Any]], list[Any] | None]


class Port(NamedTuple):
    dtype: type
    shape: tuple[int, ...]
    """Of one frame."""
    tagged: bool = True
    vector: int = 1
    """The values in one stream item."""


def framed_block(
    name: str,
    inputs: Sequence[Port],
    outputs: Sequence[Port],
    work: Work,
    optional_inputs: int = 0,
    optional_outputs: int = 0,
    extends: bool = False,
    batch: int = 1,
) -> _blocks.python_block:
    """Calls work(inputs, outputs, tags) with an array for each connected port, a frame to a row.

    A tag's offset is its frame, and `work` may return tags to add. Zeros fill up a last frame;
    with `extends`, an input that ends early goes on as zeros. Buffers hold `batch` frames.
    """

    def described(ports: Sequence[Port]) -> list[tuple[int, int, bool]]:
        return [
            (
                np.dtype(port.dtype).itemsize * port.vector,
                math.prod(port.shape) // port.vector,
                port.tagged,
            )
            for port in ports
        ]

    def typed(buffers: Arrays, ports: Sequence[Port]) -> Arrays:
        pairs = zip(buffers, ports, strict=False)
        return [buffer.view(port.dtype).reshape(-1, *port.shape) for buffer, port in pairs]

    def call(sources: Arrays, targets: Arrays, tags: list[Any]) -> list[Any] | None:
        return work(typed(sources, inputs), typed(targets, outputs), tags)

    return _blocks.python_block(
        name,
        described(inputs),
        described(outputs),
        optional_inputs,
        optional_outputs,
        extends,
        batch,
        call,
    )
