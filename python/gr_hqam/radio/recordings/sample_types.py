"""The ways in which a complex sample is stored, and the names that programs give them."""

import re
from typing import Any

import numpy as np

from gr_hqam.core.arguments import Samples

Component = np.dtype[Any]

RAW_TYPES = {
    **dict.fromkeys(("cf32", "cfile", "fc32", "complex", "complex64"), "cf32_le"),
    **dict.fromkeys(("cf64", "fc64", "complex128"), "cf64_le"),
    **dict.fromkeys(("cs32", "sc32", "ci32"), "ci32_le"),
    # Universal Radio Hacker's complex32s and the like count the bits of I and Q together.
    **dict.fromkeys(("cs16", "sc16", "ci16", "c16", "complex32s"), "ci16_le"),
    **dict.fromkeys(("cu16", "complex32u"), "cu16_le"),
    **dict.fromkeys(("cs8", "sc8", "ci8", "complex16s"), "ci8"),
    **dict.fromkeys(("cu8", "complex16u"), "cu8"),
}
"""SigMF's datatype for each extension of a raw file."""

# What GNU Radio, UHD, NumPy and MATLAB call a sample, or the I or Q of one.
_SPOKEN_TYPES = {
    **dict.fromkeys(("gr_complex", "fc", "float", "float32", "single", "f32"), "cf32"),
    **dict.fromkeys(("double", "float64", "f64"), "cf64"),
    **dict.fromkeys(("int32", "s32", "i32"), "ci32"),
    **dict.fromkeys(("short", "ishort", "int16", "s16", "i16", "sc16q11"), "ci16"),
    **dict.fromkeys(("uint16", "u16"), "cu16"),
    **dict.fromkeys(("ichar", "int8", "s8", "i8"), "ci8"),
    **dict.fromkeys(("uint8", "u8"), "cu8"),
}

PACKED_24_BITS = np.dtype("V3")
"""A little-endian integer of three bytes, which only WAV files use."""


def component_type(datatype: object) -> Component:
    """Returns the NumPy type of one I or Q value.

    Args:
        datatype: A SigMF datatype, a raw file's extension, or NumPy's or UHD's name for the type.
            It is little-endian unless it ends in "be".

    >>> component_type("complex64").str, component_type("SC16_BE").str
    ('<f4', '>i2')
    """
    name = str(datatype).strip().lower().lstrip(".")
    order = ">" if name.endswith("be") else "<"
    name = re.sub(r"[-_]?[lb]e$", "", name) if name not in RAW_TYPES | _SPOKEN_TYPES else name
    name = (RAW_TYPES | _SPOKEN_TYPES).get(name, name).removesuffix("_le")
    if not re.fullmatch(r"c(f32|f64|[iu]32|[iu]16|[iu]8)", name):
        kind = "real-valued" if re.match(r"r[fiu]\d", name) else "unknown"
        raise ValueError(
            f"the sample type {datatype!r} is {kind}; "
            "IQ types are cf32, cf64, ci32, ci16, ci8 and cu8, with _le or _be"
        )
    return np.dtype(f"{order}{name[1]}{int(name[2:]) // 8}")


def datatype_name(component: Component) -> str:
    """SigMF's name for the samples that have this type of I and Q."""
    order = "" if component.itemsize == 1 else "_be" if component.str[0] == ">" else "_le"
    return f"c{component.kind.replace('V', 'i')}{8 * component.itemsize}{order}"


def integer_scale(dtype: Component) -> tuple[float, float]:
    """Returns the integer `dtype`'s value for 0, and the distance from there to full scale.

    >>> integer_scale(np.dtype("u1"))
    (127.5, 128.0)
    """
    half = 2.0 ** (8 * dtype.itemsize - 1)
    return (half - 0.5 if dtype.kind == "u" else 0), half


def decode_samples(data: bytes, component: Component, channels: int) -> Samples:
    """The whole samples in `data`, shaped (channels, time), with integers scaled to 1."""
    count = len(data) // (2 * channels * component.itemsize)
    stored = np.frombuffer(data, component, 2 * channels * count)
    if component == PACKED_24_BITS:
        stored = np.pad(stored.view(np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).view("<i4").ravel()
    with np.errstate(all="ignore"):
        values = stored.astype(np.float32, copy=False)
    if stored.dtype.kind != "f":
        zero, full = integer_scale(stored.dtype)
        values = (values - zero) * (1 / full)
    return values.view(np.complex64).reshape(count, channels).T
