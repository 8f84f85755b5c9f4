"""Timing, and the peers that are not Python."""

import ctypes
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

SECONDS = 0.3
_SUFFIXES = {"complex64": "c", "uint8": "b"}


@dataclass
class Job:
    name: str
    unit: str
    ours: Callable[[], float]
    """Measures a rate, in millions of units a second."""
    peers: dict[str, float] = field(default_factory=dict)
    ratio_goal: float | None = None
    rate_goal: float | None = None
    memcpy: float | None = None


def rate_of(work: Callable[[], object], units: int) -> float:
    """Millions a second in the fastest of several runs, since a busy machine only slows them."""
    times: list[float] = []
    while sum(times) < SECONDS or len(times) < 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return units / min(times) / 1e6


def memcpy_rate(bytes_per_unit: int, units: int) -> float:
    """Of a copy that reads and writes this many bytes in all."""
    source = np.ones(bytes_per_unit * units // 2, np.uint8)
    target = np.empty_like(source)
    return rate_of(lambda: np.copyto(target, source), units)


def source_of(data: np.ndarray) -> Any:
    return getattr(blocks, f"vector_source_{_SUFFIXES[data.dtype.name]}")(data.tolist(), True)


def block_rate(make: Callable[[], Any], data: np.ndarray | None, items: int) -> float:
    """Of one stock block. Its source and sink run beside it, on the other core."""
    best = 0.0
    for _ in range(2):
        block, graph = make(), gr.top_block()
        chain = (
            [block, blocks.head(8, items)]
            if data is None
            else [source_of(data), blocks.head(data.itemsize, items), block]
        )
        graph.connect(*chain, blocks.null_sink(block.output_signature().sizeof_stream_item(0)))
        start = time.perf_counter()
        graph.run()
        best = max(best, items / (time.perf_counter() - start) / 1e6)
    return best


def block_output(block: Any, data: np.ndarray) -> np.ndarray:
    """The bytes that a stock block makes of `data`."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source_of(data), blocks.head(data.itemsize, data.size), block, sink)
    graph.run()
    return np.array(sink.data(), np.uint8)


@cache
def _library() -> ctypes.CDLL:
    source = Path(__file__).with_name("peers.cc")
    built = source.parent.parent / "build" / "bench" / "peers.so"
    if not built.exists() or built.stat().st_mtime < source.stat().st_mtime:
        built.parent.mkdir(parents=True, exist_ok=True)
        command = ["g++", "-O3", "-shared", "-fPIC", source, "-o", built, "-litpp", "-lliquid"]
        subprocess.run(command, check=True)
    return ctypes.CDLL(str(built))


def peer(name: str, *arguments: Any) -> float:
    """Calls a function of peers.cc."""

    def converted(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return ctypes.c_void_p(value.ctypes.data)
        return ctypes.c_double(value) if isinstance(value, float) else value

    function = getattr(_library(), name)
    function.restype = ctypes.c_double
    return function(*map(converted, arguments))


def check(agrees: bool, job: str) -> None:
    if not agrees:
        raise SystemExit(f"bench: {job} does not agree with its peer")
