"""Writing files so that an earlier one is never left damaged, and no input is lost."""

import os
import re
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Opens a new file that takes the place of an earlier one only once it is whole.

    Args:
        path: An earlier file of this name keeps its permissions, and a symbolic link stays one.
            A write-protected file is refused. A device, a pipe or /dev/stdout is appended to.

    Returns:
        A context manager for the stream. If its block fails, the earlier file is left as it was.

    >>> with replacing(os.devnull) as stream:
    ...     stream.write(b"data")
    4
    """
    given = Path(path)
    if is_written_in_place(given):
        # A device or a pipe must be written to, not replaced. A folder fails here, by name.
        with given.open("ab" if given.is_file() else "wb") as stream:
            yield stream
        return
    _check_writable(given)
    target = given.resolve()
    partial = target.with_name(f".hqam-{secrets.token_hex(6)}.part")
    try:
        with partial.open("x+b") as stream:
            _copy_access(target, stream.fileno())
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            raise OSError(error.errno, error.strerror, str(given)) from error
        raise
    finally:
        if partial.exists():
            partial.unlink()


def check_outputs(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None] = ()
) -> None:
    """Refuses outputs that cannot be written, or would destroy something. Call it before the work.

    Args:
        outputs: Each must have a folder, be named once, and not be write-protected or an input.
        inputs: The files that will be read. In both lists, None is passed over.

    >>> check_outputs([__file__], [__file__])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the output ... is also an input; choose another name
    """
    sources = [Path(path) for path in inputs if path is not None and Path(path).is_file()]
    seen: set[Path] = set()
    for path in (Path(path) for path in outputs if path is not None):
        if path.is_dir():
            raise ValueError(f"the output {path} is a folder; name a file")
        if path.exists() and not path.is_file():
            continue
        if path.exists() and any(path.samefile(source) for source in sources):
            raise ValueError(f"the output {path} is also an input; choose another name")
        if path.resolve() in seen:
            raise ValueError(f"{path} is named for two outputs; choose another name for one")
        _check_writable(path)
        if not os.access(path.resolve().parent, os.W_OK) or not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: its folder is missing or read-only")
        seen.add(path.resolve())


def is_written_in_place(path: Path) -> bool:
    """Whether `path` is a device, a pipe, or a file that the shell has opened, as /dev/stdout."""
    is_descriptor = re.fullmatch(r"/dev/(stdout|stderr|fd/\d+)|/proc/self/fd/\d+", str(path))
    return path.exists() and (bool(is_descriptor) or not path.is_file())


def _check_writable(path: Path) -> None:
    """Renaming needs only the folder's permission, so the file's own must be looked at."""
    if path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise ValueError(f"the output {path} is write-protected; choose another name")


def _copy_access(earlier: Path, descriptor: int) -> None:
    # There may be no earlier file, and not every file system or user can set these.
    with suppress(OSError):
        status = earlier.stat()
        os.fchmod(descriptor, stat.S_IMODE(status.st_mode) & 0o777)
        os.fchown(descriptor, -1, status.st_gid)
        os.fchown(descriptor, status.st_uid, -1)
