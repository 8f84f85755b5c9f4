"""Reads text and JSON as editors save them."""

import codecs
import json
from pathlib import Path
from typing import Any

from gr_hqam.core.files import PathLike
from gr_hqam.core.notices import warn

MAX_BYTES = 64 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes, name: PathLike) -> str:
    """Decodes the bytes `data` of the file `name` as UTF-8, -16 or -32.

    Other bytes are read as Windows-1252, which can garble only labels.

    >>> decode_text("45°".encode("utf-16"), "a.csv")
    '45°'
    """
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{name} is not a text file; save a spreadsheet as CSV")
    if "\0" in text:
        raise ValueError(f"{name} is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: PathLike) -> str:
    """Returns the text of the file `path`, which may have up to 64 MiB, in any usual encoding."""
    with Path(path).open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is larger than {MAX_BYTES >> 20} MiB")
    return decode_text(data, path)


def parse_json(text: str, name: PathLike) -> dict[str, Any]:
    """Returns the JSON object in `text`, from the file `name`. A repeated key is warned of."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        for key, value in pairs if len(fields) < len(pairs) else ():
            if value is not fields[key] and value != fields[key]:
                warn(f"{name} gives {key!r} more than once, and only the last counts")
        return fields

    try:
        value = json.loads(text, object_pairs_hook=as_object)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not valid JSON ({error})") from None
    if not isinstance(value, dict):
        raise ValueError(f"{name} must hold a JSON object (got {type(value).__name__})")
    return value


def read_json(path: PathLike) -> dict[str, Any]:
    """Returns the JSON object in the file `path`."""
    return parse_json(read_text(path), path)


def check_format(document: dict[str, Any], name: PathLike, newest: int) -> None:
    """Refuses the `document` of the file `name` unless its "format" is from 1 to `newest`."""
    version = document.get("format")
    if not isinstance(version, (int, float)) or not version >= 1:
        raise ValueError(f"{name} has no format version, so gr-hqam did not write it")
    if version > newest:
        raise ValueError(f"{name} has format {version}, which needs a newer gr-hqam")
