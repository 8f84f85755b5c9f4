"""The names of the places that bytes and samples come from and go to."""

import os
import socket
import stat
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from typing import Any, BinaryIO

from gr_hqam.core.files import PathLike

Endpoint = PathLike | BinaryIO
"""A file's or a pipe's name, udp:HOST:PORT, or an open binary stream."""


def udp_socket(endpoint: Endpoint) -> tuple[socket.socket, Any] | None:
    """Returns a new socket and the address if `endpoint` is udp:HOST:PORT, and otherwise None."""
    if not (isinstance(endpoint, str) and endpoint.startswith("udp:")):
        return None
    host, _, port = endpoint[4:].removeprefix("//").rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise ValueError(
            f"a UDP layer is udp:HOST:PORT, such as udp:127.0.0.1:5000 (got {endpoint})"
        )
    try:
        family, kind, _, _, address = socket.getaddrinfo(
            host.strip("[]"), port, type=socket.SOCK_DGRAM
        )[0]
    except OSError as error:
        raise OSError(error.errno, error.strerror, endpoint) from None
    return socket.socket(family, kind), address


def udp_listener(endpoint: Endpoint, stack: ExitStack) -> socket.socket | None:
    """Returns a socket that listens until `stack` ends if `endpoint` is udp:HOST:PORT."""
    if not (udp := udp_socket(endpoint)):
        return None
    listener = stack.enter_context(udp[0])
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    try:
        listener.bind(udp[1])
    except OSError as error:
        raise OSError(error.errno, error.strerror, endpoint) from None
    return listener


def has_other_end(stream: BinaryIO) -> bool:
    """Whether `stream` depends on another program or a device, as a file or memory does not."""
    try:
        return not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except OSError:
        return False


def open_without_waiting(path: PathLike) -> BinaryIO:
    """Opens `path` for reading. If it is a named pipe, it need not have a writer yet."""
    stream = open(path, "rb", 0, opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK))  # noqa: SIM115
    os.set_blocking(stream.fileno(), True)
    return stream


def file_names(layers: Mapping[str, Endpoint]) -> list[PathLike]:
    """Returns the names of the files and pipes among the endpoints of `layers`."""
    names = [name for name in layers.values() if isinstance(name, (str, os.PathLike))]
    return [name for name in names if not str(name).startswith("udp:")]


def input_files(endpoints: Iterable[Endpoint]) -> list[PathLike]:
    """Returns a name for each file that `endpoints` read, also if it is open as standard input."""
    names: list[PathLike] = []
    for endpoint in endpoints:
        if isinstance(endpoint, (str, os.PathLike)):
            names.append(endpoint)
        else:
            with suppress(AttributeError, OSError, ValueError):
                names.append(f"/dev/fd/{endpoint.fileno()}")
    return names
