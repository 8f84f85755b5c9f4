"""A recording of any format, once it is known where its samples are."""

import gzip
import io
import lzma
import math
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import warn
from gr_hqam.radio.recordings.pipe import Pipe
from gr_hqam.radio.recordings.sample_types import Component, decode_samples

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

UNPACKING_ERRORS = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Recording:
    """The samples of one or more antennas, and what is known about them. See `open_recording`.

    Args:
        data: The file or the stream that holds the samples.
        component: The type of each I and Q value.
        channels: The number of antennas, whose samples alternate.
        sample_rate, frequency: In Hz, or None if unknown.
        stretches: The offset and the length, in bytes, of each run of samples.
        files: Every file that belongs to it, so that none is overwritten.
        opener: It opens the bytes, if they must first be unpacked from `data`.
        is_raw: No header states the sample type and the number of channels.
        gain: It brings full scale to 1 if the values use only some of their bits.
        swap_iq: I and Q are exchanged as they are read.

    >>> Recording(io.BytesIO(), np.dtype("<f4")).is_live
    True
    """

    data: Path | BinaryIO
    component: Component
    channels: int = 1
    sample_rate: float | None = None
    frequency: float | None = None
    stretches: tuple[tuple[int, float], ...] = ((0, math.inf),)
    files: tuple[Path, ...] = ()
    opener: Opener | None = None
    is_raw: bool = False
    gain: float = 1.0
    swap_iq: bool = False

    @property
    def name(self) -> str:
        """What messages call it."""
        return str(self.data) if isinstance(self.data, Path) else "the stream"

    @property
    def is_live(self) -> bool:
        """Whether it is a pipe or a device, which can be read only once."""
        return not (isinstance(self.data, Path) and self.data.is_file())

    def chunks(self, size: int) -> Iterator[Samples]:
        """Reads the samples in order.

        Args:
            size: The most samples in a chunk. A pipe does not wait for as many.

        Returns:
            Chunks shaped (channels, time). Integers are scaled so that full scale is 1.

        >>> recording = Recording(io.BytesIO(bytes([64, 0, 0, 192])), np.dtype("i1"))
        >>> [chunk.tolist() for chunk in recording.chunks(1)]
        [[[(0.5+0j)]], [[-0.5j]]]
        """
        for data in self.byte_chunks(size * self._width):
            was_stopped = isinstance(self.data, Pipe) and self.data.was_stopped
            if (spare := len(data) % self._width) and not was_stopped:
                warn(f"{self.name} ends inside a sample, so its last {spare} bytes are left out")
            samples = decode_samples(data, self.component, self.channels)
            if self.swap_iq:
                with np.errstate(invalid="ignore"):
                    samples = samples.conj() * np.complex64(1j)
            yield samples if self.gain == 1 else samples * np.float32(self.gain)

    def byte_chunks(self, size: int) -> Iterator[bytes]:
        """Reads the samples as they are stored, `size` bytes at a time, or what a pipe has."""
        pieces: list[bytes] = []
        wanted = size
        try:
            with self._open() as stream:
                for offset, left in self.stretches:
                    if offset:
                        stream.seek(offset)
                    while left and (data := stream.read(int(min(wanted, left)))):
                        pieces.append(data)
                        left, wanted = left - len(data), wanted - len(data)
                        if not wanted or (isinstance(stream, Pipe) and not stream.has_more()):
                            data = b"".join(filter(None, pieces))  # One piece is not copied.
                            spare = len(data) % self._width if wanted else 0
                            if len(data) > spare:
                                yield data[: len(data) - spare]
                            pieces, wanted = [data[len(data) - spare :]], size - spare
        except UNPACKING_ERRORS as error:
            warn(f"{self.name} is damaged or cut short, and was read up to there ({error})")
        if rest := b"".join(pieces):
            yield rest

    @property
    def _width(self) -> int:
        return 2 * self.component.itemsize * self.channels

    def _open(self) -> AbstractContextManager[IO[bytes]]:
        if self.opener:
            return self.opener()
        return self.data.open("rb") if isinstance(self.data, Path) else nullcontext(self.data)


class Generated(io.BufferedIOBase):
    """The bytes of cf32 samples that a decoder makes in chunks of (channels, time)."""

    def __init__(self, chunks: Iterator[Samples]) -> None:
        self._chunks, self._held = chunks, io.BytesIO()

    def read(self, size: int | None = -1) -> bytes:
        while not (data := self._held.read(size)):
            if (chunk := next(self._chunks, None)) is None:
                break
            self._held = io.BytesIO(chunk.T.astype("<c8", copy=False).tobytes())
        return data
