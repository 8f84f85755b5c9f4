"""Samples behind the headers of GNU Radio's File Meta Sink, SDRangel's .sdriq and NumPy's .npy."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gr_hqam.core.notices import warn, with_prefix
from gr_hqam.radio.recordings.recording import Recording

# The sample rate, the frequency, a time, the bits of a value, and a CRC-32 of all before it.
_SDRIQ = struct.Struct("<IQ8xI4xI")

GNURADIO_HEADER_BYTES = 149
_LONGEST_GNURADIO_HEADER = 1 << 24
# By gr_file_types.
_GNURADIO_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 5: "<f4", 6: "<f8"}


def is_sdriq(start: bytes) -> bool:
    """Whether the bytes `start` begin with SDRangel's header, and its CRC is right."""
    if len(start) < _SDRIQ.size:
        return False
    _, _, bits, crc = _SDRIQ.unpack_from(start)
    return bits in (16, 24) and crc == zlib.crc32(start[: _SDRIQ.size - 4])


def open_sdriq(path: Path, start: bytes) -> Recording:
    """Opens the file `path`, whose first bytes `start` have passed `is_sdriq`."""
    rate, frequency, bits, _ = _SDRIQ.unpack_from(start)
    return Recording(
        path,
        np.dtype("<i2" if bits == 16 else "<i4"),
        sample_rate=float(rate) or None,
        frequency=float(frequency) or None,
        stretches=((_SDRIQ.size, path.stat().st_size - _SDRIQ.size),),
        files=(path,),
        gain=1 if bits == 16 else 256,
    )


def open_npy(path: Path) -> Recording:
    """Opens a NumPy array of complex samples, with a column for each antenna."""
    try:
        array = np.load(path, mmap_mode="r")
    except Exception as error:  # NumPy's parser fails in many ways on a damaged header.
        raise ValueError(f"{path} is not a whole NumPy array of numbers ({error})") from None
    if array.dtype.str[1:] not in ("c8", "c16") or not 1 <= array.ndim <= 2:
        raise ValueError(
            f"{path} must hold complex samples (got {array.dtype} of shape {array.shape})"
        )
    # Samples of the same moment must be neighbours in the file.
    channels = 1 if array.size in array.shape else array.shape[1 if array.flags.c_contiguous else 0]
    if channels * channels > max(array.size, 1):
        raise ValueError(
            f"{path} holds one antenna after another; save numpy.ascontiguousarray(samples.T)"
        )
    stretch = (array.offset, array.nbytes)
    return Recording(path, array.real.dtype, channels, stretches=(stretch,), files=(path,))


def is_gnuradio_meta(start: bytes) -> bool:
    """Whether this begins a serialised dictionary with the keys of GNU Radio's header."""
    header = start[:GNURADIO_HEADER_BYTES]
    return header[1:4] == b"\x07\x02\x00" and b"strt" in header and b"rx_rate" in header


def open_gnuradio_meta(data: Path, headers: Path) -> Recording:
    """`headers` is `data` itself, or the .hdr file into which the sink detached them."""
    with headers.open("rb") as stream:
        segments = list(_segments(stream, headers, data.stat().st_size, data == headers))
    if not segments:
        raise ValueError(f"{headers} is cut short inside its GNU Radio header")
    # The tags of a radio's first sample leave an empty segment with the sink's own settings.
    filled = [segment for segment in segments if segment[2]] or segments[:1]
    fields = filled[0][0]
    if not fields.get("cplx") or fields["type"] not in _GNURADIO_TYPES:
        raise ValueError(f"{headers} says that the samples are real-valued, not I and Q")
    if len({other["rx_rate"] for other, _, _ in filled}) > 1:
        warn(
            f"the sample rate changes within {data}; "
            f"all of it is read at the first, {with_prefix(fields['rx_rate'])}S/s"
        )
    component, frequency = np.dtype(_GNURADIO_TYPES[fields["type"]]), fields.get("rx_freq")
    return Recording(
        data,
        component,
        max(fields["size"] // (2 * component.itemsize), 1),
        # The sink's default of 1 says only that nobody set it.
        fields["rx_rate"] if 1 < fields["rx_rate"] < 1e12 else None,
        frequency if isinstance(frequency, (int, float)) and 0 < frequency < 1e12 else None,
        tuple((first, length) for _, first, length in filled),
        (data, headers),
    )


def _segments(
    stream: BinaryIO, name: Path, data_size: int, is_inline: bool
) -> Iterator[tuple[dict[str, Any], int, int]]:
    """Each header, with the offset and the length of its samples."""
    first, fields = 0, _read_header(stream, name)
    while fields:
        stated = fields["bytes"]
        if is_inline:
            first = stream.tell()
            stream.seek(min(first + stated, data_size))
        following = _read_header(stream, name)
        present = max(data_size - first, 0)
        # A sink that is killed never writes the length of its last segment.
        length = min(stated, present) if following else present
        if length != stated:
            warn(
                f"{name} gives a segment {stated} bytes, and {length} are there; "
                "reading those, since the recorder was stopped or the file is cut short"
            )
        yield fields, first, length
        first, fields = first + length, following


def _read_header(stream: BinaryIO, name: Path) -> dict[str, Any] | None:
    import pmt

    fixed = stream.read(GNURADIO_HEADER_BYTES)
    if len(fixed) < GNURADIO_HEADER_BYTES or not is_gnuradio_meta(fixed):
        return None
    try:
        fields: dict[str, Any] = pmt.to_python(pmt.deserialize_str(fixed))
        counts = [fields[key] for key in ("strt", "bytes", "type", "size")]
        is_sound = all(type(count) is int and count >= 0 for count in counts)
        if not (is_sound and isinstance(fields["rx_rate"], float)):
            raise ValueError("a field has the wrong type")
        if not GNURADIO_HEADER_BYTES <= fields["strt"] <= _LONGEST_GNURADIO_HEADER:
            raise ValueError("its length is impossible")
    except Exception as error:  # pmt fails in many ways on damaged bytes.
        raise ValueError(f"{name} has a damaged GNU Radio header ({error})") from None
    # Of the tags that follow, only the frequency matters: a symbol, and then a double.
    tag = stream.read(fields["strt"] - GNURADIO_HEADER_BYTES).partition(b"\x07rx_freq\x04")[2]
    return fields | ({"rx_freq": struct.unpack_from(">d", tag)[0]} if len(tag) >= 8 else {})
