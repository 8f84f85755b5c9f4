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
from gr_hqam.core.files import replacing
from gr_hqam.radio.endpoints import Endpoint
from gr_hqam.radio.recordings import component_type, integer_scale, raw_type, sigmf_library


def recording_files(target: Endpoint) -> list[Path]:
    """The data file, and then the metadata file if it is SigMF."""
    if not isinstance(target, (str, os.PathLike)):
        return []
    path = Path(target)
    if path.suffix.lower() in (".sigmf", ".wav"):
        raise ValueError(
            f"{path.suffix} can be read but not written; name a .sigmf-meta or raw file"
        )
    if path.suffix in (".sigmf-meta", ".sigmf-data"):
        return [path.with_suffix(".sigmf-data"), path.with_suffix(".sigmf-meta")]
    return [path]


class Recorder:
    def __init__(self, stream: BinaryIO, component: np.dtype[Any]) -> None:
        self._stream, self._component = stream, component
        self.digest = hashlib.sha512()
        self.samples = 0
        self.annotations: list[dict[str, Any]] = []

    def write(self, samples: Samples) -> None:
        """(channels, time). Integers saturate at an amplitude of 1."""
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
        self.digest.update(data)
        self.samples += samples.shape[1]

    def annotate(self, start: int, count: int, label: str) -> None:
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
    """The files take their names only if the block ends without an exception."""
    files = recording_files(target)
    component = (
        raw_type(files[0].name, datatype) if len(files) == 1 else component_type(datatype or "cf32")
    )
    with ExitStack() as stack:
        streams = [stack.enter_context(replacing(path)) for path in files]
        recorder = Recorder(streams[0] if streams else target, component)  # type: ignore[arg-type]
        yield recorder
        if len(files) < 2:
            return
        order = "" if component.itemsize == 1 else "_be" if component.str[0] == ">" else "_le"
        fields = {
            "core:datatype": f"c{component.kind}{8 * component.itemsize}{order}",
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
