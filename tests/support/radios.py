"""Runs programs that have a virtual radio, each in a network namespace of its own.

UHD and SoapySDR broadcast to find devices, so no test may open or list one in pytest's process.
"""

import fcntl
import functools
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

SOURCES = Path(__file__).parent / "virtual_radio"
BUILDS = Path(__file__).parents[2] / "build" / "virtual_radio"
PREFIX = Path(sys.base_prefix)  # /usr, or a conda environment.
# The radio computes the air in the thread that reads it, where a real one would cost nothing.
FLAGS = [
    *("-std=c++17", "-shared", "-fPIC", "-O3", "-march=native", "-fopenmp-simd"),
    *("-fcx-limited-range", "-fno-math-errno", "-fno-trapping-math", "-Wno-stringop-overread"),
    *(f"-I{PREFIX}/include", f"-L{PREFIX}/lib"),
]
DRIVERS = {"soapy": "soapy:driver=virtual", "uhd": "uhd:type=soapy,driver=virtual"}

# A new namespace has only a loopback interface, which is down until SIOCSIFFLAGS raises it.
PRELUDE = """
import fcntl, socket, struct
assert [name for _, name in socket.if_nameindex()] == ["lo"]
with socket.socket() as control:
    fcntl.ioctl(control, 0x8914, struct.pack("16sh22x", b"lo", 1))
"""
RUN_LINES = """
import json, os, sys, tempfile, time
from gr_hqam.cli import main
results, real = [], os.dup(1)
for line in sys.argv[1:]:
    files = [tempfile.TemporaryFile("w+") for _ in range(2)]
    for number, file in enumerate(files, 1):
        os.dup2(file.fileno(), number)
    start, status = time.monotonic(), main(line.split())
    texts = [(file.seek(0), file.read())[1] for file in files]
    results.append([status, *texts, time.monotonic() - start])
os.write(real, json.dumps(results).encode())
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str
    seconds: float

    @property
    def report(self):
        assert self.out, self.err
        return json.loads(self.out)

    @property
    def complaint(self):
        """The one line with which the command failed."""
        assert (self.status != 0, self.err.count("\n"), self.err[:6]) == (True, 1, "hqam: "), self
        return self.err


def radio(driver, model, air="air", **habits):
    """The name of a virtual radio. virtual_radio/device.cc lists its arguments."""
    require_driver(driver)
    pairs = {"model": model, "air": air, **habits}
    return ",".join([DRIVERS[driver], *(f"{key}={value}" for key, value in pairs.items())])


@functools.cache
def unshare():
    """The start of a command that has a network namespace of its own, or None if it cannot."""
    for command in (["unshare", "-n"], ["unshare", "-rn"]):
        try:
            if subprocess.run([*command, "true"], capture_output=True).returncode == 0:
                return command
        except FileNotFoundError:
            break
    return None


def require(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("HQAM_REQUIRE_RADIOS") else pytest.skip)(reason)


def require_namespace():
    require(unshare(), "radios are opened only in a network namespace, and unshare cannot make one")
    require((PREFIX / "include/SoapySDR").is_dir(), "the virtual radio needs SoapySDR's headers")


def require_driver(driver):
    bridges = [*PREFIX.glob("lib/uhd/modules/*oapy*"), *PREFIX.glob("lib/*/uhd/modules/*oapy*")]
    require(driver != "uhd" or bridges, "UHD reaches the virtual radio only through uhd-soapysdr")


@functools.cache
def module_folder():
    """Compiles the virtual radio, once for each version of its source and each processor."""
    source = b"".join(path.read_bytes() for path in sorted(SOURCES.iterdir()))
    target = subprocess.check_output(["g++", "-march=native", "-Q", "--help=target"])
    folder = BUILDS / hashlib.sha256(source + target + bytes(PREFIX)).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "virtual.so").exists():
            command = ["g++", *FLAGS, SOURCES / "device.cc", "-lSoapySDR", "-o", folder / "new"]
            subprocess.run(command, check=True)
            (folder / "new").rename(folder / "virtual.so")
    return folder


def start_python(script, *arguments, **pipes):
    """Starts a script that can reach the virtual radio, and no real one."""
    folder = str(module_folder())
    # SOAPY_SDR_ROOT hides the installed modules, and MALLOC_PERTURB_ shows uninitialised memory.
    extra = {"SOAPY_SDR_PLUGIN_PATH": folder, "SOAPY_SDR_ROOT": folder, "MALLOC_PERTURB_": "165"}
    command = [*unshare(), sys.executable, "-c", PRELUDE + script, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | pipes
    return subprocess.Popen(command, env=os.environ | extra, **pipes)


def start_hqam(line, **pipes):
    script = "import sys; from gr_hqam.cli import main; sys.exit(main(sys.argv[1:]))"
    return start_python(script, *line.split(), **pipes)


def finish(process, seconds=120):
    """Waits for a process, and returns its status, its output and its errors."""
    try:
        out, err = process.communicate(timeout=seconds)
    finally:
        process.kill()
    return process.returncode, out, err


def run_python(script, *arguments, seconds=120):
    status, out, err = finish(start_python(script, *arguments), seconds)
    assert status == 0, err
    return out


def run_hqam(*lines):
    """Runs command lines in turn, in one process, and returns the `Outcome` of each."""
    return [Outcome(*result) for result in json.loads(run_python(RUN_LINES, *lines))]


def read_air(path="air"):
    """The true rate, the true centre, and the samples that left each antenna."""
    rate, frequency, antennas, _ = np.fromfile(path, float, 4)
    parts = np.fromfile(path, np.int16, offset=32).astype("f") / 32768
    return rate, frequency, parts.view("F").reshape(-1, int(antennas)).T


def read_log(path="log"):
    """The last value of each setting. The channel's number ends the key."""
    pairs = (line.split() for line in Path(path).read_text().splitlines())
    return {key: value if value[0].isalpha() else float(value) for key, value in pairs}
