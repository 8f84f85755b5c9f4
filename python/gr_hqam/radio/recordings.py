"""Reads recordings as people have them: SigMF, raw IQ and two-channel WAV."""

import math
import os
import re
import tarfile
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.text_files import MAX_BYTES, decode_text, parse_json, read_json
from gr_hqam.radio.endpoints import Endpoint

RAW_TYPES = {
    **dict.fromkeys(("cf32", "cfile", "fc32"), "cf32_le"),
    **dict.fromkeys(("cf64", "fc64"), "cf64_le"),
    **dict.fromkeys(("cs16", "sc16", "ci16"), "ci16_le"),
    **dict.fromkeys(("cs8", "sc8", "ci8"), "ci8"),
    "cu8": "cu8",
}
_COMPLEX_TYPE = re.compile(r"c(f32|f64|[iu]32|[iu]16|[iu]8)(_[lb]e)?")


def sigmf_library() -> ModuleType:
    try:
        import sigmf
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf package: pip install sigmf") from None
    return sigmf  # type: ignore[no-any-return]


def component_type(datatype: object) -> np.dtype[Any]:
    """The NumPy type of one I or Q value, from a SigMF datatype or a raw file's extension."""
    name = str(datatype).strip().lower()
    name = RAW_TYPES.get(name, name)
    if not (match := _COMPLEX_TYPE.fullmatch(name)):
        kind = "real-valued" if re.match(r"r[fiu]\d", name) else "unknown"
        raise ValueError(
            f"the sample type {datatype!r} is {kind}; "
            "IQ types are cf32, cf64, ci16, ci8 and cu8, with _le or _be"
        )
    return np.dtype(f"{'>' if match[2] == '_be' else '<'}{match[1][0]}{int(match[1][1:]) // 8}")


def raw_type(name: str, given: str | None) -> np.dtype[Any]:
    extension = Path(name).suffix.lower().lstrip(".")
    if given is None and extension not in RAW_TYPES:
        known = ", ".join(f".{extension}" for extension in RAW_TYPES)
        raise ValueError(f"format is needed for {name}, which is not .sigmf-meta, {known}")
    return component_type(given or extension)


def integer_scale(dtype: np.dtype[Any]) -> tuple[float, float]:
    """An integer type's value for 0, and its distance from there to full scale."""
    half = 2.0 ** (8 * dtype.itemsize - 1)
    return (half - 0.5 if dtype.kind == "u" else 0), half


@dataclass(frozen=True)
class Recording:
    data: Path | BinaryIO
    component: np.dtype[Any]
    channels: int = 1
    sample_rate: float | None = None
    frequency: float | None = None
    stretches: tuple[tuple[int, float], ...] = ((0, math.inf),)
    """The offset and length, in bytes, of each run of samples."""
    files: tuple[Path, ...] = ()

    def chunks(self, size: int) -> Iterator[Samples]:
        """(channels, time), with integers scaled to 1. A last, partial sample is dropped."""
        width = 2 * self.component.itemsize * self.channels
        with (
            self.data.open("rb")
            if isinstance(self.data, Path)
            else nullcontext(self.data) as stream
        ):
            for offset, left in self.stretches:
                if offset:
                    stream.seek(offset)
                while data := stream.read(int(min(size * width, left))):
                    left -= len(data)
                    yield self._convert(data, len(data) // width)

    def _convert(self, data: bytes, count: int) -> Samples:
        with np.errstate(all="ignore"):
            values = np.frombuffer(data, self.component, 2 * self.channels * count).astype(
                np.float32, copy=False
            )
        if self.component.kind != "f":
            zero, full = integer_scale(self.component)
            values = (values - zero) * (1 / full)
        return values.view(np.complex64).reshape(count, self.channels).T


def open_recording(
    source: Endpoint,
    datatype: str | None = None,
    channels: int | None = None,
    sample_rate: float | None = None,
) -> Recording:
    """`datatype` and `channels` describe a raw file. `sample_rate` overrides a file's own."""
    if not isinstance(source, (str, os.PathLike)):
        recording = Recording(source, component_type(datatype or "cf32"))
    elif Path(source).suffix.lower() == ".wav":
        recording = _open_wav(Path(source))
    else:
        recording = _open_named(Path(source), datatype)
    recording = replace(
        recording,
        channels=recording.channels if channels is None else channels,
        sample_rate=sample_rate or recording.sample_rate,
    )
    if not 1 <= recording.channels <= 16:
        raise ValueError(f"a recording must have 1 to 16 channels (got {recording.channels})")
    return recording


def _open_named(path: Path, datatype: str | None) -> Recording:
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name a recording")
    is_raw = datatype is not None or path.suffix.lower()[1:] in RAW_TYPES
    if is_raw and path.exists() and path.suffix not in (".sigmf", ".sigmf-meta"):
        return Recording(path, raw_type(path.name, datatype), files=(path,))
    names = sigmf_library().sigmffile.get_sigmf_filenames(path)
    meta, archive = names["meta_fn"], names["archive_fn"]
    if path == archive or (
        not path.exists() and not meta.exists() and path == names["base_fn"] and archive.exists()
    ):
        return _open_archive(archive)
    if meta.exists() or path in (meta, names["data_fn"]):
        document = read_json(meta)
        dataset = _section(document, meta).get("core:dataset")
        data = (
            meta.with_name(Path(dataset).name)
            if isinstance(dataset, str) and dataset
            else names["data_fn"]
        )
        return replace(_described(document, meta, data, 0, data.stat().st_size), files=(meta, data))
    path.stat()
    return Recording(path, raw_type(path.name, datatype), files=(path,))


def _section(document: dict[str, Any], name: object) -> dict[str, Any]:
    section = document.get("global")
    if not isinstance(section, dict) or "core:datatype" not in section:
        raise ValueError(f"{name} is not SigMF metadata: it needs 'global' with 'core:datatype'")
    return section


def _described(
    document: dict[str, Any], name: Path, data: Path, start: int, size: int
) -> Recording:
    section = _section(document, name)

    def number(fields: dict[str, Any], key: str, default: float = 0) -> float:
        value = fields.get(f"core:{key}")
        if value is None:
            return default
        if type(value) not in (int, float) or not 0 <= value < 1e18:
            raise ValueError(f"{name}: core:{key} must be a number, 0 or more (got {value!r})")
        return float(value)

    component, channels = (
        component_type(section["core:datatype"]),
        int(number(section, "num_channels", 1)),
    )
    listed = document.get("captures")
    captures = (
        [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []
    )
    # A capture may begin with bytes that are not samples.
    stretches, place, sample = [], start, 0.0
    for capture in (entry for entry in captures if number(entry, "header_bytes")):
        length = (
            max(int(number(capture, "sample_start") - sample), 0)
            * 2
            * component.itemsize
            * channels
        )
        stretches.append((place, length))
        place, sample = (
            place + length + int(number(capture, "header_bytes")),
            number(capture, "sample_start"),
        )
    stretches.append((place, max(start + size - place - int(number(section, "trailing_bytes")), 0)))
    frequency = captures[0].get("core:frequency") if captures else None
    return Recording(
        data,
        component,
        channels,
        number(section, "sample_rate") or None,
        frequency if type(frequency) in (int, float) else None,
        tuple(stretches),
        (data,),
    )


def _open_archive(path: Path) -> Recording:
    """Reads in place. Nothing is unpacked, so the members' names can do no harm."""
    try:
        with tarfile.open(path, "r:") as archive:
            members = {member.name: member for member in archive if member.isfile()}
            stems = [
                name.removesuffix("meta")
                for name in members
                if name.endswith(".sigmf-meta") and not Path(name).name.startswith("._")
            ]
            if len(stems) != 1 or f"{stems[0]}data" not in members:
                raise ValueError(f"{path} must hold one SigMF recording (got {len(stems)})")
            stream, data = (
                archive.extractfile(members[f"{stems[0]}meta"]),
                members[f"{stems[0]}data"],
            )
            text = decode_text(stream.read(MAX_BYTES) if stream else b"", path)
    except tarfile.TarError as error:
        raise ValueError(f"{path} is not a whole, uncompressed SigMF archive ({error})") from None
    return _described(parse_json(text, path), path, path, data.offset_data, data.size)


def _open_wav(path: Path) -> Recording:
    from scipy.io import wavfile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SDR programs add chunks of their own.
            rate, data = wavfile.read(path, mmap=True)
    except OSError:
        raise
    except Exception as error:  # SciPy's parser fails in many ways on a damaged header.
        raise ValueError(
            f"{path} is not a whole WAV file of 8, 16, 32 or 64 bits ({error})"
        ) from None
    if data.shape[1:] != (2,):
        raise ValueError(f"{path} must have two channels, I and Q; one channel is real-valued")
    return Recording(
        path, data.dtype, 1, float(rate), None, ((data.offset or 0, data.nbytes),), (path,)
    )
