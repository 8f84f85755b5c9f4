"""Writing files so that an earlier one is never left damaged, and no input is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only once it is whole."""
    given = Path(path)
    if given.exists() and not given.is_file():
        # A device or a pipe must be written to, not replaced. A folder fails here, by name.
        with given.open("wb") as stream:
            yield stream
        return
    target = given.resolve()
    partial = target.with_name(f".hqam-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as stream:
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
    """Refuses an output that is an input, is named twice or has no home. Call it before work."""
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
        if not os.access(path.resolve().parent, os.W_OK) or not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: its folder is missing or read-only")
        seen.add(path.resolve())
