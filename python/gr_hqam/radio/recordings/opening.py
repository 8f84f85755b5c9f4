"""Finds a recording's format, and settles its header, its name and the caller's settings."""

import bz2
import gzip
import lzma
import math
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, cast

from gr_hqam.core.notices import note, warn, warn_unused, with_prefix
from gr_hqam.radio.endpoints import Endpoint, open_without_waiting
from gr_hqam.radio.recordings import headed_files, sigmf_files, sound_files
from gr_hqam.radio.recordings.names import NameFacts, raw_type, read_name
from gr_hqam.radio.recordings.pipe import Pipe
from gr_hqam.radio.recordings.recording import Recording
from gr_hqam.radio.recordings.sample_types import component_type, datatype_name

_COMPRESSIONS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".xz": lzma.open,
    ".bz2": bz2.open,
}
# By extension: what the file is, and the way to its samples.
_UNREADABLE = {
    ".mat": "a MATLAB file; write the samples with fwrite as float32, I and Q in turn",
    ".npz": "a NumPy archive; save the samples with numpy.save",
    **dict.fromkeys((".zip", ".7z", ".rar", ".zst", ".tar"), "packed; unpack it first"),
}

CONTAINERS = (
    *sound_files.EXTENSIONS,
    *_COMPRESSIONS,
    *_UNREADABLE,
    ".sigmf",
    sigmf_files.COLLECTION,
    ".sdriq",
    ".npy",
)
"""Extensions that promise more than bare samples."""

LEAST_RATIO, MOST_RATIO = 1 / 200, 1.2


def open_recording(
    source: Endpoint,
    datatype: str | None = None,
    channels: int | None = None,
    sample_rate: float | None = None,
    *,
    swap_iq: bool = False,
    until: Callable[[], bool] = lambda: False,
) -> Recording:
    """Opens a recording in any of the formats in docs/formats.md.

    What the caller gives counts first, then the file's header, and then its name. Whatever is
    assumed, repaired or left unused is reported as an `InputWarning`.

    Args:
        source: A file's name, or a binary stream of raw samples or of a WAV.
        datatype: The sample type of a raw file, such as "cu8". A pipe is "cf32" by default.
        channels: The antennas whose samples alternate in a raw file. The default is 1.
        sample_rate: In Hz, for a file that does not give it, or gives it wrongly.
        swap_iq: Exchanges I and Q, which mirrors the spectrum.
        until: A pipe ends once this returns True, even if no samples come.

    Returns:
        The recording. Its `chunks` method reads the samples.

    >>> import io
    >>> next(open_recording(io.BytesIO(bytes([64, 192])), "cs8").chunks(10)).tolist()
    [[(0.5-0.5j)]]
    """
    if isinstance(source, (str, os.PathLike)):
        path = Path(source)
        recording = _with_name(_open_path(path, datatype, until), path, datatype, sample_rate)
    else:
        recording = _open_stream(Pipe(source, until), datatype or "cf32")
    if datatype is not None and not recording.is_raw:
        component_type(datatype)
        stated = datatype_name(recording.component)
        warn_unused(f"{recording.name} states its own sample type, {stated}", datatype=datatype)
    if channels is not None and not recording.is_raw:
        if channels == recording.channels:
            warn_unused(f"{recording.name} states its own channels", channels=channels)
        else:
            warn(f"{recording.name} has {recording.channels} channels, but is read as {channels}")
    recording = replace(
        recording,
        channels=recording.channels if channels is None else channels,
        sample_rate=sample_rate or recording.sample_rate,
        swap_iq=swap_iq,
    )
    if not 1 <= recording.channels <= 16:
        raise ValueError(f"a recording must have 1 to 16 channels (got {recording.channels})")
    return recording


def resampling_ratio(recording: Recording, rate: float | None, file_rate: float | None) -> float:
    """Returns the signal's sample rate over the recording's, or 1 unless both are known.

    Args:
        recording: From `open_recording`.
        rate: The signal's sample rate in Hz, if the user gave it.
        file_rate: The recording's, if the user gave it. A raw file needs both or neither, and
            one alone is reported as unused.

    >>> import io
    >>> resampling_ratio(open_recording(io.BytesIO(), sample_rate=4e6), 1e6, 4e6)
    0.25
    """
    own = recording.sample_rate
    if not own:
        reason = f"{recording.name} does not give its own rate; add --file-rate to resample it"
        warn_unused(reason, rate=rate)
    elif not rate and recording.is_raw:
        reason = "nothing is resampled unless --rate gives the signal's own rate"
        warn_unused(reason, file_rate=file_rate)
    if not (own and rate):
        return 1.0
    if not LEAST_RATIO <= rate / own <= MOST_RATIO:
        raise ValueError(f"rate must be 1/200 to 1.2 times the file's {own:g} (got {rate:g})")
    return rate / own


def _open_path(path: Path, datatype: str | None, until: Callable[[], bool]) -> Recording:
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name a recording")
    suffix = path.suffix.lower()
    if path.exists() and not path.is_file():
        datatype = datatype or read_name(path.name).datatype or "cf32"
        component_type(datatype)
        return _open_stream(Pipe(open_without_waiting(path), until, owns_stream=True), datatype)
    if suffix == sigmf_files.DATA and datatype is not None:
        return _open_retyped_dataset(path, datatype)
    if described := sigmf_files.open_sigmf(path):
        return described
    if headed := _open_by_header(path):
        return headed
    if suffix in _COMPRESSIONS:
        if path.stem.lower().endswith(CONTAINERS):
            raise ValueError(f"{path} is packed; unpack it first")
        return replace(_raw(path, datatype), opener=partial(_COMPRESSIONS[suffix], path, "rb"))
    if suffix in _UNREADABLE:
        raise ValueError(f"{path} is {_UNREADABLE[suffix]}")
    if datatype is None and suffix in sound_files.EXTENSIONS:
        return sound_files.open_sound_file(path)
    if datatype is None and suffix == ".sdriq":
        raise ValueError(
            f"{path} has a damaged header, or is from before SDRangel 4.2.1; to read it as bare "
            "samples, give the format: ci16 for 16 bits, or ci32 for 24"
        )
    return _raw(path, datatype)


def _open_by_header(path: Path) -> Recording | None:
    """A file's first bytes say more than its extension does."""
    start, detached = _start_of(path), path.with_name(f"{path.name}.hdr")
    if sound_files.is_sound_file(start):
        return sound_files.open_sound_file(path)
    if headed_files.is_sdriq(start):
        return headed_files.open_sdriq(path, start)
    if start.startswith(b"\x93NUMPY"):
        return headed_files.open_npy(path)
    if headed_files.is_gnuradio_meta(start):
        data = path.with_suffix("") if path.suffix.lower() == ".hdr" else path
        return headed_files.open_gnuradio_meta(data, path)
    if os.path.isfile(detached) and headed_files.is_gnuradio_meta(_start_of(detached)):  # noqa: PTH113
        return headed_files.open_gnuradio_meta(path, detached)
    return None


def _start_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(headed_files.GNURADIO_HEADER_BYTES)


def _plain_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in _COMPRESSIONS else path.name


def _raw(path: Path, datatype: str | None) -> Recording:
    return Recording(path, raw_type(_plain_name(path), datatype), files=(path,), is_raw=True)


def _open_retyped_dataset(path: Path, datatype: str) -> Recording:
    """Naming the data file with a type is the way around metadata that is lost or wrong."""
    try:
        described = cast(Recording, sigmf_files.open_sigmf(path))
    except FileNotFoundError:
        path.stat()
        return _raw(path, datatype)
    except ValueError as error:
        warn(f"{path} is read without its metadata: {error}")
        return _raw(path, datatype)
    if described.component == component_type(datatype):
        return described
    warn(f"{path} is read as {datatype}, not {datatype_name(described.component)} as described")
    return replace(described, component=component_type(datatype), is_raw=True)


def _open_stream(pipe: Pipe, datatype: str) -> Recording:
    component = component_type(datatype)
    if sound_files.is_sound_file(pipe.look(16)):
        return sound_files.open_piped_wav(pipe)
    return Recording(cast(BinaryIO, pipe), component, is_raw=True)


def _with_name(
    recording: Recording, path: Path, datatype: str | None, sample_rate: float | None
) -> Recording:
    """Fills in from the file's name what neither the caller nor the header gave, and says so."""
    named = read_name(_plain_name(path))
    stated = recording.sample_rate
    if stated and named.sample_rate and not math.isclose(stated, named.sample_rate, rel_tol=1e-3):
        warn(
            f"the header of {path} gives a rate of {with_prefix(stated)}S/s, which counts "
            f"before the {with_prefix(named.sample_rate)}S/s in its name"
        )
    taken = NameFacts(
        named.datatype if recording.is_raw and datatype is None else None,
        None if sample_rate or stated else named.sample_rate,
        None if recording.frequency else named.frequency,
    )
    if taken.sample_rate or taken.frequency:
        note(f"from the name of {path}: {taken}")
    return replace(
        recording,
        sample_rate=stated or taken.sample_rate,
        frequency=taken.frequency or recording.frequency,
    )
