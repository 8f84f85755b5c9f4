"""WAV, RF64, Wave64, FLAC and whatever else libsndfile opens, with I and Q as two channels."""

import io
import math
import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, BinaryIO, cast

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import warn
from gr_hqam.radio.recordings.pipe import Pipe
from gr_hqam.radio.recordings.recording import Generated, Recording
from gr_hqam.radio.recordings.sample_types import PACKED_24_BITS, Component

EXTENSIONS = (".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".aif", ".aiff", ".caf", ".au")

_WAV_FORMATS = ("WAV", "WAVEX", "RF64", "W64")
_COMPONENTS: dict[str, Component] = {
    "PCM_U8": np.dtype("u1"),
    "PCM_16": np.dtype("<i2"),
    "PCM_24": PACKED_24_BITS,
    "PCM_32": np.dtype("<i4"),
    "FLOAT": np.dtype("<f4"),
    "DOUBLE": np.dtype("<f8"),
}
_LONGEST_PIPED_HEADER = 1 << 14
_MOST_TRAILING_CHUNKS = 100


def is_sound_file(start: bytes) -> bool:
    """Whether a file that begins with these 16 bytes is a WAV of some kind, or FLAC."""
    is_riff = start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:12] == b"WAVE"
    return is_riff or start.startswith((b"riff\x2e\x91\xcf\x11", b"fLaC\0", b"OggS\0\x02"))


def open_sound_file(path: Path) -> Recording:
    """Opens a file that libsndfile knows. Of a WAV it gives all the samples that are there."""
    with path.open("rb", buffering=0) as stream:
        with _sound_file(stream.fileno(), path) as sound:
            # libsndfile stops at the first sample. It would trust the header's length, so the
            # samples of a WAV are read without it.
            first = stream.tell()
        channels, rate = sound.channels // 2, float(sound.samplerate)
        if not _is_plain_wav(sound):
            if not sound.subtype.startswith(("PCM", "FLOAT", "DOUBLE", "ALAC")):
                warn(f"{path} is compressed with loss ({sound.subtype}), which distorts I and Q")
            return Recording(
                path,
                np.dtype("<f4"),
                channels,
                rate,
                files=(path,),
                opener=lambda: cast(BinaryIO, Generated(_decoded(path))),
            )
        stream.seek(0)
        header = stream.read(min(first, 1 << 20))
        component = _COMPONENTS[sound.subtype]
        length = _true_length(
            stream, path, sound.format, first, sound.channels * component.itemsize
        )
    return Recording(
        path, component, channels, rate, _centre_frequency(header), ((first, length),), (path,)
    )


def open_piped_wav(pipe: Pipe) -> Recording:
    """The samples run to the end of the stream, because a writer cannot know their length."""
    header = io.BytesIO(pipe.look(_LONGEST_PIPED_HEADER))
    with _sound_file(header, "the stream") as sound:
        first = header.tell()
    if not _is_plain_wav(sound):
        raise ValueError(f"{sound.format} with {sound.subtype} cannot be piped; name the file")
    return Recording(
        cast(BinaryIO, pipe),
        _COMPONENTS[sound.subtype],
        sound.channels // 2,
        float(sound.samplerate),
        _centre_frequency(pipe.look(first)),
        ((first, math.inf),),
    )


def _sound_file(source: int | IO[bytes], name: object) -> Any:
    import soundfile

    try:
        # libsndfile closes a descriptor that it cannot read, even if it is asked not to.
        sound = soundfile.SoundFile(os.dup(source) if isinstance(source, int) else source)
    except soundfile.LibsndfileError as error:
        raise ValueError(
            f"{name} is not a WAV file, or its header is damaged ({error.error_string.strip()}); "
            "if it holds bare samples, give its format"
        ) from None
    if sound.channels % 2:
        sound.close()
        raise ValueError(
            f"{name} must have two channels, I and Q, for each antenna (got {sound.channels}); "
            "record the baseband, not the audio"
        )
    return sound


def _is_plain_wav(sound: Any) -> bool:
    return sound.format in _WAV_FORMATS and sound.subtype in _COMPONENTS and sound.endian != "BIG"


def _decoded(path: Path) -> Iterator[Samples]:
    import soundfile

    with path.open("rb", buffering=0) as stream, _sound_file(stream.fileno(), path) as sound:
        try:
            while len(values := sound.read(4096, "float32")):
                yield values.view(np.complex64).T
        except soundfile.LibsndfileError as error:
            raise EOFError(error.error_string) from None


def _true_length(stream: IO[bytes], path: Path, kind: str, first: int, width: int) -> int:
    """The bytes of samples that are there, whatever the header says."""
    end = stream.seek(0, io.SEEK_END)
    present = end - first
    if kind == "W64":  # Its lengths include the 24 bytes that begin a chunk.
        stated = max(_integer_at(stream, first - 8, 8) - 24, 0)
        if 0 < stated <= present and _integer_at(stream, 16, 8) == end:
            return stated
    else:
        stated = _integer_at(stream, 28, 8) if kind == "RF64" else _integer_at(stream, first - 4, 4)
    # A length of 32 bits wraps at 4 GiB. What follows the samples shows where they really end.
    ends = range(first + stated, end + 1, 1 << 32)
    length = next((at - first for at in ends if _only_chunks_follow(stream, at, end)), present)
    if length != stated:
        if stated in (0, 0x7FFFFFFF, 0xFFFFFFFF):
            fault = "has no length in its header, as when a recorder is stopped or writes to a pipe"
        elif stated > length:
            fault = f"is cut short: its header promises {stated // width} samples"
        else:
            fault = f"is longer than the {stated // width} samples in its header"
        warn(f"{path} {fault}; reading all {length // width} samples that are there")
    return length


def _only_chunks_follow(stream: IO[bytes], place: int, end: int) -> bool:
    for _ in range(_MOST_TRAILING_CHUNKS):
        if place + place % 2 >= end:  # A chunk of odd length is padded.
            return place <= end
        stream.seek(place + place % 2)
        start = stream.read(8)
        if len(start) < 8 or not all(32 <= letter < 127 for letter in start[:4]):
            return False
        place = stream.tell() + int.from_bytes(start[4:], "little")
    return False


def _integer_at(stream: IO[bytes], place: int, size: int) -> int:
    stream.seek(max(place, 0))
    return int.from_bytes(stream.read(size), "little")


def _centre_frequency(header: bytes) -> float | None:
    """From the chunk that SDR#, HDSDR and SDRangel add: two times of 16 bytes, and then Hz."""
    chunk = header.partition(b"auxi")[2]
    if len(chunk) < 40:
        return None
    year, frequency = struct.unpack_from("<4xH30xI", chunk)
    # SDR Console puts text in a chunk of the same name.
    return float(frequency) if frequency and (year == 0 or 1970 <= year < 2200) else None
