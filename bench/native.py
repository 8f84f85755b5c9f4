"""Builds the C++ in bench/peers, and calls it on NumPy's arrays."""

import ctypes
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_LIBRARIES = {
    "itpp": ["itpp"],
    "liquid": ["liquid"],
    "gnuradio": ["gnuradio-digital", "gnuradio-runtime", "gnuradio-pmt", "fmt"],
    "viterbi": ["gnuradio-fec", "gnuradio-runtime", "volk", "osmocore", "fec", "fmt"],
}


@cache
def _library(name: str) -> ctypes.CDLL:
    bench = Path(__file__).resolve().parent
    source, built = bench / "peers" / f"{name}.cc", bench.parent / "build" / "bench" / f"{name}.so"
    if not built.exists() or built.stat().st_mtime < source.stat().st_mtime:
        built.parent.mkdir(parents=True, exist_ok=True)
        links = [f"-l{library}" for library in _LIBRARIES[name]]
        command = ["g++", "-std=c++17", "-O3", "-shared", "-fPIC", source, "-o", built, *links]
        subprocess.run(command, check=True)
    return ctypes.CDLL(str(built))


def bound(library: str, name: str, *arguments: Any) -> Callable[[], int]:
    """Returns a call of a function in bench/peers, with its arguments converted beforehand."""

    def converted(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.ctypes.data_as(ctypes.c_void_p)  # This keeps the array alive.
        return ctypes.c_double(value) if isinstance(value, float) else value

    function, values = _library(library)[name], [converted(value) for value in arguments]
    function.restype = ctypes.c_ssize_t
    return lambda: function(*values)


def made(library: str, name: str, *arguments: Any) -> ctypes.c_void_p:
    """Returns the object that a function in bench/peers makes. It is never freed."""
    return ctypes.c_void_p(bound(library, name, *arguments)())
