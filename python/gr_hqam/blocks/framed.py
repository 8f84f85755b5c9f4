"""Makes a block out of a Python function of whole frames.

Such a block moves tags, and fills up the end of a stream, in the same way as the C++ blocks.
An exception in the function stops the flowgraph, and `top_block.run` or `wait` raises it.
"""

import math
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_hqam import _blocks
from gr_hqam.blocks.failures import expect_failures, record_failure

Arrays = list[NDArray[Any]]
Work = Callable[[Arrays, Arrays, list[Any]], list[Any] | None]


class Port(NamedTuple):
    """What one input or output of a `framed_block` carries.

    Attributes:
        dtype: The NumPy type of its values.
        shape: The shape of the values of one frame.
        tagged: Whether tags pass through this port.
        vector: The number of values in one stream item.
    """

    dtype: type
    shape: tuple[int, ...]
    tagged: bool = True
    vector: int = 1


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
    """Makes a block that calls `work` on whole frames. Zeros fill up the last frame.

    Args:
        name: The block's name.
        inputs: The input ports, in order.
        outputs: The output ports, in order.
        work: It is called as ``work(inputs, outputs, tags)``, with an array for each connected port
            that has a row for each frame, and must fill the outputs. A tag's offset is its row. It
            may return more tags to add.
        optional_inputs: How many of the last inputs may be left unconnected.
        optional_outputs: How many of the last outputs may be left unconnected.
        extends: Whether an input that ends before the others goes on as zeros.
        batch: The number of frames that the block's buffers should hold.

    Returns:
        The block.
    """

    def port_specs(ports: Sequence[Port]) -> list[tuple[int, int, bool]]:
        return [
            (
                np.dtype(port.dtype).itemsize * port.vector,
                math.prod(port.shape) // port.vector,
                port.tagged,
            )
            for port in ports
        ]

    def as_frames(buffers: Arrays, ports: Sequence[Port]) -> Arrays:
        pairs = zip(buffers, ports, strict=False)
        return [buffer.view(port.dtype).reshape(-1, *port.shape) for buffer, port in pairs]

    def call(sources: Arrays, targets: Arrays, tags: list[Any], alias: str) -> list[Any] | None:
        try:
            return work(as_frames(sources, inputs), as_frames(targets, outputs), tags)
        except Exception as error:
            # The traceback outlives this call, but the buffers that its arrays point into may not.
            traceback.clear_frames(error.__traceback__)
            del sources, targets
            record_failure(alias, error)
            raise

    block = _blocks.python_block(
        name,
        port_specs(inputs),
        port_specs(outputs),
        optional_inputs,
        optional_outputs,
        extends,
        batch,
        call,
    )
    expect_failures(block.alias())
    return block
