"""Runs blocks between vector sources and sinks."""

import contextlib
import os
import tempfile
import time
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.testing import assert_array_equal

from support.oracles import complex_normal

# Pairs of a stream's length and the most items in one call: empty, odd, and longer than a buffer.
STREAMS = [
    (0, None),
    (1, None),
    (2, 1),
    (3, 37),
    (7, 1),
    (38, 37),
    (40, None),
    (9001, None),
    (9001, 37),
    (9001, 1),
]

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


def assert_outputs(block, inputs, expected, chunk=None):
    """Connects one output for each expected array, and compares them exactly."""
    outputs = run_block(block, inputs, [wanted.dtype for wanted in expected], chunk)
    for output, wanted in zip(outputs, expected, strict=True):
        assert_array_equal(output, wanted.ravel())


def random_samples(*shape):
    """Complex Gaussian samples, seeded by their shape."""
    return complex_normal(np.random.default_rng(shape), *shape).astype(np.complex64)


def wait_until(condition, seconds=120):
    """Waits for a running flowgraph to make `condition()` true."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"the flowgraph did not get there in {seconds} s"
        time.sleep(0.002)


@contextlib.contextmanager
def captured_log():
    """Afterwards, its `text` is what GNU Radio's C++ side wrote to either standard stream."""
    log, saved = SimpleNamespace(), {stream: os.dup(stream) for stream in (1, 2)}
    with tempfile.TemporaryFile("w+") as file:
        try:
            for stream in saved:
                os.dup2(file.fileno(), stream)
            yield log
        finally:
            for stream, original in saved.items():
                os.dup2(original, stream)
                os.close(original)
        file.seek(0)
        log.text = file.read()
