"""Writers of recordings that share no code with the readers."""

import json
import struct
import warnings
from pathlib import Path

import numpy as np

from gr_hqam.radio.recordings import open_recording


def read(source, *arguments, size=1000, **settings):
    """The recording, all its samples, and the text of its notices."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        recording = open_recording(source, *arguments, **settings)
        chunks = [np.empty((recording.channels, 0), "F"), *recording.chunks(size)]
    return recording, np.hstack(chunks), " ".join(str(notice.message) for notice in caught)


def integers(rng, count, channels=1):
    """16-bit values shaped (time, 2 * channels), and the samples that they stand for."""
    values = rng.integers(-(2**15), 2**15, (count, 2 * channels)).astype("<i2")
    return values, (values[:, ::2] + 1j * values[:, 1::2]).T / 2**15


def wav_header(length, rate=48_000, extra=b""):
    """Of two 16-bit channels, claiming `length` bytes of samples."""
    layout = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, rate, 4 * rate, 4, 16)
    whole = struct.pack("<I", min(length + 36 + len(extra), 2**32 - 1))
    return b"RIFF" + whole + b"WAVE" + layout + extra + b"data" + struct.pack("<I", length)


def describe(name, datatype, captures=(), **fields):
    """Writes NAME.sigmf-meta."""
    section = {f"core:{key}": value for key, value in {"datatype": datatype, **fields}.items()}
    captures = [{f"core:{key}": value for key, value in entry.items()} for entry in captures]
    Path(f"{name}.sigmf-meta").write_text(json.dumps({"global": section, "captures": captures}))
