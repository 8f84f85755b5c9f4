"""Runs blocks on an array that repeats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from timing import Work

_SUFFIXES = {"complex64": "c", "uint8": "b"}


def source_of(data: np.ndarray) -> Any:
    """Makes a source that repeats `data` for ever."""
    return getattr(blocks, f"vector_source_{_SUFFIXES[data.dtype.name]}")(data.tolist(), True)


def block_work(make: Callable[[], Any], data: np.ndarray, items: int) -> Work:
    """A flowgraph that sends `items` items through one block. Its source and sink count too."""
    source = source_of(data)

    def run() -> None:
        block, graph = make(), gr.top_block()
        sink = blocks.null_sink(block.output_signature().sizeof_stream_item(0))
        graph.connect(source, blocks.head(data.itemsize, items), block, sink)
        graph.run()
        graph.disconnect_all()

    return Work(run, items)


def block_output(block: Any, data: np.ndarray) -> np.ndarray:
    """The bytes that a block makes of `data`."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source_of(data), blocks.head(data.itemsize, data.size), block, sink)
    graph.run()
    return np.array(sink.data(), np.uint8)
