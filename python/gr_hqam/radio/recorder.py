"""Writes recordings: SigMF, or raw IQ."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gr_hqam._kernels import version
from gr_hqam.core.arguments import Samples
from gr_hqam.core.files import is_written_in_place, replacing
from gr_hqam.core.notices import warn, with_prefix
from gr_hqam.radio.endpoints import Endpoint
from gr_hqam.radio.recordings.names import raw_type, read_name
from gr_hqam.radio.recordings.opening import CONTAINERS
from gr_hqam.radio.recordings.sample_types import component_type, datatype_name, integer_scale
from gr_hqam.radio.recordings.sigmf_files import DATA, META, sibling, sigmf_library


def recording_files(target: Endpoint) -> list[Path]:
    """Lists the files that a recording will have.

    Args:
        target: A raw file, either file of a SigMF recording, or a stream, which has none.

    Returns:
        The data file, and then the metadata file if it is SigMF.

    >>> [path.name for path in recording_files("x.sigmf-meta")]
    ['x.sigmf-data', 'x.sigmf-meta']
    """
    if not isinstance(target, (str, os.PathLike)):
        return []
    path = Path(target)
    suffix = path.suffix.lower()
    if suffix in CONTAINERS:
        raise ValueError(f"{path.suffix} cannot be written; name a .sigmf-meta or raw file")
    if suffix in (META, DATA):
        return [path if part == suffix else sibling(path, path.stem, part) for part in (DATA, META)]
    return [path]


class Recorder:
    """Writes samples to `stream`, with each I and Q as a `component`. See `recording_to`."""

    def __init__(self, stream: BinaryIO, component: np.dtype[Any]) -> None:
        self._stream, self._component = stream, component
        self.digest = hashlib.sha512()
        self.samples = 0
        self.annotations: list[dict[str, Any]] = []

    def write(self, samples: Samples) -> None:
        """Appends `samples`, shaped (channels, time). Integers saturate at an amplitude of 1."""
        values = np.ascontiguousarray(samples.T).view(np.float32)
        if self._component.kind != "f":
            (zero, full), limits = (
                integer_scale(self._component),
                np.iinfo(self._component.newbyteorder("=")),
            )
            values = np.rint(np.nan_to_num(values.astype(float)) * full + zero).clip(
                limits.min, limits.max
            )
        data = values.astype(self._component, copy=False).tobytes()
        self._stream.write(data)
        self._stream.flush()
        self.digest.update(data)
        self.samples += samples.shape[1]

    def annotate(self, start: int, count: int, label: str) -> None:
        """Gives `label` to the `count` samples from `start` on, if the recording is SigMF."""
        self.annotations.append(
            {"core:sample_start": start, "core:sample_count": count, "core:label": label}
        )


@contextmanager
def recording_to(
    target: Endpoint,
    datatype: str | None,
    channels: int,
    sample_rate: float | None,
    frequency: float | None,
    description: str,
) -> Iterator[Recorder]:
    """Opens a new recording. Its files take their names only if the block ends without an error.

    Args:
        target: A raw file, either file of a SigMF recording, or a stream.
        datatype: The sample type. By default it is what a raw file's name says, or else cf32.
        channels: The number of antennas.
        sample_rate, frequency: In Hz, or None if unknown.
        description: A line of text. Only SigMF stores this and the three before it.

    Returns:
        A context manager for the `Recorder`.

    >>> import io
    >>> with recording_to(stream := io.BytesIO(), "cs8", 1, None, None, "") as recorder:
    ...     recorder.write(np.array([[0.5 + 0.25j]], np.complex64))
    >>> list(stream.getvalue())
    [64, 32]
    """
    files = recording_files(target)
    if len(files) == 1 and is_written_in_place(files[0]):
        datatype = datatype or read_name(files[0].name).datatype or "cf32"
    component = (
        raw_type(files[0].name, datatype) if len(files) == 1 else component_type(datatype or "cf32")
    )
    if len(files) == 1:
        _warn_of_misleading_name(files[0], component, sample_rate)
    with ExitStack() as stack:
        streams = [stack.enter_context(replacing(path)) for path in files]
        recorder = Recorder(streams[0] if streams else target, component)  # type: ignore[arg-type]
        yield recorder
        if len(files) < 2:
            return
        fields = {
            "core:datatype": datatype_name(component),
            "core:num_channels": channels,
            "core:sample_rate": sample_rate,
            "core:sha512": recorder.digest.hexdigest(),
            "core:recorder": f"gr-hqam {version}",
            "core:description": description,
            "core:version": sigmf_library().__specification__,
        }
        capture = {"core:sample_start": 0} | (
            {} if frequency is None else {"core:frequency": frequency}
        )
        metadata = {
            "global": {key: value for key, value in fields.items() if value is not None},
            "captures": [capture],
            "annotations": recorder.annotations,
        }
        streams[0].flush()  # If the disk is full, neither file may replace an earlier one.
        streams[1].write(sigmf_library().SigMFFile(metadata).dumps().encode() + b"\n")


def _warn_of_misleading_name(path: Path, component: np.dtype[Any], rate: float | None) -> None:
    named = read_name(path.name)
    if named.datatype and component_type(named.datatype) != component:
        warn(f"{path} is written as {datatype_name(component)}, but its name says {named.datatype}")
    if rate and named.sample_rate and abs(named.sample_rate / rate - 1) > 1e-4:
        rates = with_prefix(rate), with_prefix(named.sample_rate)
        warn(f"{path} is written at {rates[0]}S/s, but its name says {rates[1]}S/s")
