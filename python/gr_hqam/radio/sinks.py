"""Where a layer's packets go, and the account of what was lost."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gr_hqam.core.files import PathLike, is_written_in_place, replacing
from gr_hqam.core.notices import warn
from gr_hqam.radio.endpoints import Endpoint, udp_socket
from gr_hqam.waveforms.modem.file_inbox import FileInbox, SpoolingInbox
from gr_hqam.waveforms.modem.inbox import Inbox

_MOST_IN_DATAGRAM = 65_507


class _NothingArrived(Exception):
    """Leaves the earlier file as it was."""


def _scratch_files(stack: ExitStack, folder: Path | None = None) -> Callable[[], BinaryIO]:
    return lambda: stack.enter_context(tempfile.TemporaryFile(dir=folder))


@contextmanager
def _file_inbox(path: PathLike, max_size: int) -> Iterator[FileInbox]:
    """On the air, a layer that is not sent looks like an empty file."""
    with suppress(_NothingArrived), replacing(path) as stream, ExitStack() as stack:
        # The system's own folder for such files may be in memory.
        inbox = FileInbox(stream, max_size, _scratch_files(stack, Path(path).resolve().parent))
        yield inbox
        if not inbox.received_bytes and Path(path).exists() and Path(path).stat().st_size:
            warn(f"no data arrived for {path}, so the earlier file of that name is kept")
            raise _NothingArrived


def open_inbox(endpoint: Endpoint, stack: ExitStack, max_size: int) -> Inbox:
    """Opens the place to which a layer's packets go.

    Args:
        endpoint: A file, a pipe, a stream or udp:HOST:PORT.
        stack: It closes the place. A file takes its name only if that happens without an
            exception, and replaces an earlier file only if some data arrived.
        max_size: The most bytes that a header may claim for a file.

    Returns:
        The inbox, which counts what arrived and what was lost.

    >>> import io
    >>> open_inbox(io.BytesIO(), ExitStack(), max_size=100).received_bytes
    0
    """
    if udp := udp_socket(endpoint):
        sender, address = stack.enter_context(udp[0]), udp[1]

        def send(message: bytes) -> None:
            for first in range(0, len(message), _MOST_IN_DATAGRAM):
                sender.sendto(message[first : first + _MOST_IN_DATAGRAM], address)

        return SpoolingInbox(send, max_size, _scratch_files(stack))
    if isinstance(endpoint, (str, os.PathLike)):
        if not is_written_in_place(Path(endpoint)):
            return stack.enter_context(_file_inbox(endpoint, max_size))
        stream = stack.enter_context(replacing(endpoint))
    else:
        stream = endpoint

    def write(message: bytes) -> None:
        stream.write(message)
        stream.flush()

    return SpoolingInbox(write, max_size, _scratch_files(stack))
