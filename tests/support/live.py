"""Programs that run beside a test, and the sockets and pipes to them."""

import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from support.commands import HQAM

PATIENCE = 60
"""Seconds. Nothing here is a test of speed: what must not wait would otherwise wait for ever."""


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_bound(port):
    return f"0100007F:{port:04X}" in Path("/proc/net/udp").read_text()


@contextmanager
def running(line, **streams):
    """The hqam program. It is ended, if it has not ended by itself."""
    with subprocess.Popen([*HQAM, *line.split()], **streams) as process:
        try:
            yield process
        finally:
            process.kill()
