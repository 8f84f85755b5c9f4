"""Runs blocks between vector sources and sinks."""

import numpy as np
import pmt
from gnuradio import blocks, gr

_SUFFIXES = {"complex64": "c", "float32": "f", "uint8": "b", "uint16": "s"}


def source(data, tags=(), repeat=False):
    data = np.asarray(data)
    return getattr(blocks, f"vector_source_{_SUFFIXES[data.dtype.name]}")(
        data.tolist(), repeat, 1, [make_tag(*tag) for tag in tags]
    )


def sink(dtype):
    return getattr(blocks, f"vector_sink_{_SUFFIXES[np.dtype(dtype).name]}")()


def make_tag(offset, key, value=0):
    tag = gr.tag_t()
    tag.offset, tag.key, tag.value = offset, pmt.intern(key), pmt.to_pmt(value)
    return tag


def tags_of(vector_sink):
    return sorted((tag.offset, pmt.symbol_to_string(tag.key)) for tag in vector_sink.tags())


def run_chain(chain, inputs, dtypes, chunk=None, tags=None):
    """Connects port to port along (block, inputs) pairs. Returns the sinks."""
    graph = gr.top_block()
    ends = [(source(data, (tags or {}).get(port, ())), 0) for port, data in enumerate(inputs)]
    sinks = [sink(dtype) for dtype in dtypes]
    for index, (block, _) in enumerate(chain):
        for port, end in enumerate(ends):
            graph.connect(end, (block, port))
        count = chain[index + 1][1] if index + 1 < len(chain) else len(sinks)
        ends = [(block, port) for port in range(count)]
    for end, last in zip(ends, sinks, strict=True):
        graph.connect(end, last)
    graph.run(*([chunk] if chunk else []))
    return sinks


def run_block(block, inputs, dtypes, chunk=None):
    """The block's outputs as arrays. `chunk` limits the items in one call."""
    sinks = run_chain([(block, len(inputs))], inputs, dtypes, chunk)
    return [np.array(end.data(), dtype) for end, dtype in zip(sinks, dtypes, strict=True)]
