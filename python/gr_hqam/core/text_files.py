"""Reads text, JSON and CSV as editors and spreadsheets save them."""

import codecs
import csv
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from gr_hqam.core.arguments import Reals
from gr_hqam.core.files import PathLike

MAX_BYTES = 64 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes, name: PathLike) -> str:
    """UTF-8, -16 or -32. Other bytes are read as Windows-1252, which can garble only labels."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise ValueError(f"{name} is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: PathLike) -> str:
    with Path(path).open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is larger than {MAX_BYTES >> 20} MiB")
    return decode_text(data, path)


def parse_json(text: str, name: PathLike) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not valid JSON ({error})") from None
    if not isinstance(value, dict):
        raise ValueError(f"{name} must hold a JSON object (got {type(value).__name__})")
    return value


def read_json(path: PathLike) -> dict[str, Any]:
    return parse_json(read_text(path), path)


def check_format(document: dict[str, Any], name: PathLike, newest: int) -> None:
    version = document.get("format")
    if not isinstance(version, (int, float)) or not version >= 1:
        raise ValueError(f"{name} has no format version, so gr-hqam did not write it")
    if version > newest:
        raise ValueError(f"{name} has format {version}, which needs a newer gr-hqam")


def read_columns(path: PathLike, names: tuple[str, ...]) -> Reals:
    """A table of numbers, one row for each of `names`.

    Titles above the table and empty rows are skipped. A header with all the names picks the
    columns; without one the table must have just these columns, in this order.
    """
    lines = read_text(path).splitlines()
    delimiter = _delimiter(lines)
    grouping = _possible_grouping(lines, delimiter)
    wanted: list[int] | None = None
    rows: list[list[float]] = []
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        try:
            fields = (
                line.split()
                if delimiter == " "
                else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            )
        except csv.Error as error:
            raise ValueError(f"{where}: {error}") from None
        cells = [cell.strip() for cell in fields]
        if not any(cells) or cells[0].startswith("#"):
            continue
        headings = [re.split(r"[\s(\[]", cell.lower())[0] for cell in cells]
        if not rows and set(names) <= set(headings):
            wanted = [headings.index(name) for name in names]
            continue
        picked = [cell for cell in cells if cell]
        if wanted:
            picked = [cells[k] if k < len(cells) else "" for k in wanted]
        values = [_number(cell, grouping, where) for cell in picked]
        if not rows and (
            not any(value is not None for value in values) or (not wanted and values[0] is None)
        ):
            continue
        if len(values) != len(names) or None in values:
            raise ValueError(f"{where}: expected numbers for {' and '.join(names)} (got {line!r})")
        rows.append([value for value in values if value is not None])
    if not rows:
        raise ValueError(f"{path} has no rows of numbers for {' and '.join(names)}")
    return np.array(rows).T


def _delimiter(lines: list[str]) -> str:
    """The separator of the last row of data. A comma comes late, since it may be a decimal sign."""
    data = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]
    unquoted = re.sub(r'"[^"]*"', "", data[-1].strip()) if data else ""
    return next((mark for mark in ";\t|," if mark in unquoted), " ")


def _possible_grouping(lines: list[str], delimiter: str) -> str:
    """The sign that may group thousands in this file, so that 8.000 or 8,000 is ambiguous."""
    if delimiter != ";":
        return ","
    # Semicolons come with decimal commas, unless some number shows a decimal point beyond doubt.
    points = re.findall(
        r"(?<![\d.,])(?:0\.\d+|\d+\.(?:\d{1,2}|\d{4,}))(?![\d.,])", "\n".join(lines)
    )
    return "," if points else "."


def _number(cell: str, grouping: str, where: str) -> float | None:
    text = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3})", "", cell).replace("\u2212", "-")
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}[{grouping}]\d{{3}}", text):
        raise ValueError(f"{where}: {cell!r} is ambiguous; save it without a thousands separator")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
