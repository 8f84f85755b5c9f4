"""SigMF recordings, collections and archives.

The `sigmf` package interprets the metadata. The samples are streamed from where they lie, because
that package unpacks a compressed archive into memory, and skips only the first capture's header.
"""

import hashlib
import itertools
import math
import os
import re
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import IO, Any, BinaryIO, cast

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import note, warn, with_prefix
from gr_hqam.core.optional import optional_library
from gr_hqam.core.text_files import MAX_BYTES, decode_text, parse_json
from gr_hqam.radio.recordings.recording import UNPACKING_ERRORS, Generated, Recording
from gr_hqam.radio.recordings.sample_types import component_type

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")


def sigmf_library() -> ModuleType:
    """Returns the `sigmf` package, or raises ValueError with the way to install it.

    >>> sigmf_library().__name__
    'sigmf'
    """
    return optional_library("sigmf", "a SigMF recording")


def sibling(path: Path, stem: str, suffix: str) -> Path:
    """The file `stem` + `suffix` in the folder of `path`, in whatever case its suffix has."""
    spellings = [path.parent / (stem + ending) for ending in (suffix, suffix.upper())]
    if found := next((name for name in spellings if os.path.lexists(name)), None):
        return found
    others = path.parent.iterdir() if os.access(path.parent, os.R_OK) else ()
    wanted = (other for other in others if other.name.lower() == (stem + suffix).lower())
    return next((other for other in wanted if other.name.startswith(stem)), spellings[0])


def open_sigmf(path: Path) -> Recording | None:
    """The SigMF recording that `path` is a part of, or the stem of. None if there is none."""
    name = path.name.lower()
    if name.endswith(ARCHIVES):
        return _open_archive(path)
    if name.endswith(COLLECTION):
        return _open_collection(_Folder(path), path.name)
    if name.endswith(META):
        return _open_described(_Folder(path), path.name)
    if name.endswith(DATA):
        return _open_described(_Folder(path), sibling(path, path.name[: -len(DATA)], META).name)
    for suffix in (META, COLLECTION, *ARCHIVES) if not path.exists() else ():
        if (whole := sibling(path, path.name, suffix)).is_file():
            return open_sigmf(whole)
    return _open_sidecar(path) if path.is_file() else None


def _open_sidecar(path: Path) -> Recording | None:
    """Metadata beside a file of another format counts if it names that file as its dataset."""
    for stem in (path.name, path.stem):
        if (meta := sibling(path, stem, META)).is_file():
            folder = _Folder(meta)
            if path.name in decode_text(folder.read(meta.name), meta):
                recording = _open_described(folder, meta.name)
                return recording if recording.data == path else None
    return None


class _Folder:
    """The files around a metadata file."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def label(self, name: str) -> Path:
        return self._path.parent / name

    def find(self, beside: str, stem: str, suffix: str) -> str:
        return sibling(self._path, stem, suffix).name

    def read(self, name: str) -> bytes:
        with self.label(name).open("rb") as stream:
            return stream.read(MAX_BYTES)

    def dataset(self, name: str, meta: str) -> tuple[dict[str, Any], int]:
        """The fields of a Recording that say where its bytes are, and the number of those."""
        data = self.label(name)
        return {"data": data, "files": (self.label(meta), data)}, data.stat().st_size


class _Archive(_Folder):
    """The files in a tar or zip file. Nothing is unpacked, so their names can do no harm."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._members: dict[str, tarfile.TarInfo] = {}
        with path.open("rb") as stream:
            is_zip = stream.read(4) == b"PK\x03\x04"
        if is_zip:
            with zipfile.ZipFile(path) as packed:
                self.sizes = {member.filename: member.file_size for member in packed.infolist()}
        else:
            with tarfile.open(path) as archive:
                self._members = {member.name: member for member in archive if member.isfile()}
            self.sizes = {name: member.size for name, member in self._members.items()}

    def named(self, suffix: str) -> list[str]:
        """macOS adds a file that begins with ._ for each real one."""
        names = (name for name in self.sizes if name.lower().endswith(suffix))
        return [name for name in names if not PurePosixPath(name).name.startswith("._")]

    def label(self, name: str) -> Path:
        return self._path

    def find(self, beside: str, stem: str, suffix: str) -> str:
        names = [n for n in self.sizes if PurePosixPath(n).name.lower() == (stem + suffix).lower()]
        near = [n for n in names if PurePosixPath(n).parent == PurePosixPath(beside).parent]
        if not names:
            raise ValueError(f"{self._path} lacks {stem}{suffix}")
        return (near or names)[0]

    def read(self, name: str) -> bytes:
        with self._open(name) as stream:
            return stream.read(MAX_BYTES)

    def dataset(self, name: str, meta: str) -> tuple[dict[str, Any], int]:
        opener = partial(self._open, name)
        return {"data": self._path, "files": (self._path,), "opener": opener}, self.sizes[name]

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if self._members:
            with tarfile.open(self._path) as archive:
                yield cast(BinaryIO, archive.extractfile(self._members[name]))
            return
        with zipfile.ZipFile(self._path) as packed:
            try:
                stream = packed.open(name)
            except RuntimeError as error:  # A password, or an unknown kind of compression.
                raise ValueError(f"{self._path} cannot be unpacked ({error})") from None
            yield stream


def _open_archive(path: Path) -> Recording:
    try:
        archive = _Archive(path)
        collections, recordings = archive.named(COLLECTION), archive.named(META)
        if len(collections) == 1:
            return _open_collection(archive, collections[0])
        if len(recordings) == 1:
            return _open_described(archive, recordings[0])
    except (*UNPACKING_ERRORS, NotImplementedError) as error:
        cause = str(error).partition(":\n")[0]
        raise ValueError(f"{path} is not a whole SigMF archive ({cause})") from None
    raise ValueError(
        f"{path} must hold one SigMF recording or one collection "
        f"(got {', '.join(recordings[:5]) or 'none'}); unpack it and name one"
    )


def _document(folder: _Folder, name: str) -> dict[str, Any]:
    return parse_json(decode_text(folder.read(name), folder.label(name)), folder.label(name))


def _open_described(folder: _Folder, meta: str) -> Recording:
    label, document = folder.label(meta), _document(folder, meta)
    section, listed = document.get("global"), document.get("captures") or []
    if not isinstance(section, dict) or "core:datatype" not in section:
        raise ValueError(f"{label} is not SigMF metadata: it needs 'global' with 'core:datatype'")
    if not (isinstance(listed, list) and all(isinstance(entry, dict) for entry in listed)):
        raise ValueError(f"{label}: 'captures' must be a list of objects")
    metadata = sigmf_library().SigMFFile({"global": section, "captures": listed, "annotations": []})
    fields, captures = metadata.get_global_info(), metadata.get_captures()

    dataset = fields.get("core:dataset")
    if isinstance(dataset, str) and dataset:
        name = folder.find(meta, re.split(r"[/\\]", dataset)[-1], "")
    elif fields.get("core:metadata_only") is True:
        raise ValueError(f"{label} is metadata only: its samples were not distributed with it")
    else:
        name = folder.find(meta, PurePosixPath(meta).name[: -len(META)], DATA)
    place, size = folder.dataset(name, meta)
    component = component_type(fields["core:datatype"])
    channels = int(_number(label, fields, "num_channels", 1))
    _warn_of_required_extensions(label, fields)
    return Recording(
        component=component,
        channels=channels,
        sample_rate=_number(label, fields, "sample_rate") or None,
        frequency=_frequency(label, captures),
        stretches=_stretches(label, fields, captures, 2 * component.itemsize * channels, size),
        **place,
    )


def _number(label: Path, fields: dict[str, Any], key: str, default: float = 0) -> float:
    value = fields.get(f"core:{key}")
    if value is None:
        return default
    if type(value) not in (int, float) or not 0 <= value < 2**63:
        raise ValueError(f"{label}: core:{key} must be a number, 0 or more (got {value!r})")
    return cast(float, value)


def _stretches(
    label: Path, fields: dict[str, Any], captures: list[dict[str, Any]], width: int, size: int
) -> tuple[tuple[int, int], ...]:
    """The runs of samples between the bytes with which a capture may begin."""
    headers = sorted(
        (int(_number(label, entry, "sample_start")), int(_number(label, entry, "header_bytes")))
        for entry in captures
    )
    # Indices are absolute, and core:offset is that of the file's first sample. Some writers count
    # from the start of the file all the same, which shows in an index below the offset.
    sample = int(_number(label, fields, "offset"))
    if headers and headers[0][0] < sample:
        sample = 0
    end = max(size - int(_number(label, fields, "trailing_bytes")), 0)
    stretches, place = [], 0
    for start, skipped in (header for header in headers if header[1]):
        stretches.append((place, (start - sample) * width))
        place, sample = place + (start - sample) * width + skipped, start
    if place + (headers[-1][0] - sample if headers else 0) * width > end:
        warn(f"{label} describes samples beyond the end of its data, which must be cut short")
    stretches.append((place, end - place))
    return tuple((at, min(length, end - at)) for at, length in stretches if at < end)


def _frequency(label: Path, captures: list[dict[str, Any]]) -> float | None:
    # GNU Radio's sink writes NaN if it was given none.
    given = (entry.get("core:frequency") for entry in captures)
    known = [float(value) for value in given if type(value) in (int, float) and abs(value) < 1e18]  # type: ignore[arg-type]
    if len(set(known)) > 1:
        warn(f"{label} was retuned while it ran; its first frequency is {with_prefix(known[0])}Hz")
    return known[0] if known else None


def _warn_of_required_extensions(label: Path, fields: dict[str, Any]) -> None:
    extensions = fields.get("core:extensions")
    for entry in extensions if isinstance(extensions, list) else ():
        if isinstance(entry, dict) and entry.get("optional") is False:
            warn(f"{label} says it needs the extension {entry.get('name')!r}, which is ignored")


def _open_collection(folder: _Folder, name: str) -> Recording:
    """Its recordings become the channels of one, as the antennas of an array."""
    label, section = folder.label(name), _document(folder, name).get("collection")
    listed = section.get("core:streams") if isinstance(section, dict) else None
    if not (isinstance(listed, list) and 1 <= len(listed) <= 16):
        raise ValueError(f"{label} must list 1 to 16 recordings in the collection's core:streams")
    parts = [_open_stream(folder, name, entry) for entry in listed]
    for key in ("sample_rate", "frequency"):
        if len(values := {getattr(part, key) for part in parts} - {None}) > 1:
            raise ValueError(
                f"the recordings of {label} differ in {key.replace('_', ' ')} "
                f"({', '.join(map(with_prefix, sorted(values)))}), "
                "so they are not the antennas of one receiver; name one of them"
            )
    files = (label, *(file for part in parts for file in part.files))
    if len(parts) == 1:
        return replace(parts[0], files=files)
    note(f"the {len(parts)} recordings of {label} are read as the antennas of one receiver")
    return Recording(
        label,
        np.dtype("<f4"),
        sum(part.channels for part in parts),
        next((part.sample_rate for part in parts if part.sample_rate), None),
        next((part.frequency for part in parts if part.frequency), None),
        ((0, math.inf),),
        files,
        lambda: cast(BinaryIO, Generated(_side_by_side(label, parts))),
    )


def _open_stream(folder: _Folder, collection: str, entry: object) -> Recording:
    """SigMF 1.0 lists a recording as a name and a hash, and later versions as an object."""
    if isinstance(entry, list):
        entry = dict(zip(("name", "hash"), entry, strict=False))
    if not (isinstance(entry, dict) and isinstance(entry.get("name"), str)):
        raise ValueError(f"{folder.label(collection)}: each of core:streams needs a name")
    meta = folder.find(collection, PurePosixPath(entry["name"]).name.removesuffix(META), META)
    digest = hashlib.sha512(folder.read(meta)).hexdigest()
    if str(entry.get("hash", digest)).lower() != digest:
        warn(f"{meta} has changed since {folder.label(collection)} was made")
    recording = _open_described(folder, meta)
    if not 1 <= recording.channels <= 16:
        raise ValueError(f"{meta} must have 1 to 16 channels (got {recording.channels})")
    return recording


def _side_by_side(label: Path, parts: list[Recording]) -> Iterator[Samples]:
    is_even = True
    for chunks in itertools.zip_longest(*(part.chunks(1 << 16) for part in parts)):
        rows = [
            np.empty((part.channels, 0), np.complex64) if chunk is None else chunk
            for part, chunk in zip(parts, chunks, strict=True)
        ]
        longest = max(row.shape[1] for row in rows)
        if is_even and any(row.shape[1] < longest for row in rows):
            is_even = False
            warn(f"the recordings of {label} differ in length; the shorter go on as silence")
        yield np.vstack([np.pad(row, ((0, 0), (0, longest - row.shape[1]))) for row in rows])
