"""Gives a table's columns their meaning: converts what is clear, and refuses the rest by name."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping

import numpy as np

from gr_hqam.core.arguments import Indices, Points, Reals
from gr_hqam.core.files import PathLike
from gr_hqam.core.notices import note
from gr_hqam.core.tables import Table, parse_cell, parse_table
from gr_hqam.core.text_files import read_text

MAX_POINTS = 1024
_PREVIEW = 1 << 18


def _spellings(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split("|")}


_POINT_HEADINGS = _spellings(
    i="i|re|real|x|in phase|inphase|in phase i|i in phase|i real|real i",
    q="q|im|imag|imaginary|y|quadrature|quadrature q|q quadrature|q imag|imag q",
    point="point|points|z|iq|complex|constellation|symbols",
    magnitude="magnitude|mag|amplitude|abs|radius|r|rho",
    magnitude_db="magnitude db|mag db|amplitude db",
    phase="phase|angle|arg|theta|phi",
    degrees="phase deg|angle deg|arg deg|theta deg|phi deg|deg",
    radians="phase rad|angle rad|arg rad|theta rad|phi rad|rad",
    label="label|labels|bits|bit pattern|bit label|code|codeword|word|gray|gray code|binary",
    symbol="symbol|symbol index",
)
_BITS_PER_UNIT = {
    "bits": 1,
    "bytes": 8,
    "kbit": 10**3,
    "mbit": 10**6,
    "kib": 8 << 10,
    "mib": 8 << 20,
}
_CURVE_HEADINGS = _spellings(
    bits="bits|bit|nbits|rate bits|bits bit|bits bits",
    bytes="bytes|byte|nbytes|rate bytes|octets",
    kbit="kbit|kbits|kilobits|bits kbit|rate kbit",
    mbit="mbit|mbits|megabits|bits mbit|rate mbit",
    kib="kib",
    mib="mib",
    kb="kb|mb|kbytes|kilobytes|bits kb|bytes kb",
    bpp="bpp|bits per pixel|bit per pixel|bits pixel|bit pixel|rate bpp|bitrate bpp|bits bpp",
    mse="mse|mse y|mean squared error|mean square error|mean squared error mse|distortion mse",
    rmse="rmse|rms|rms error|root mean squared error|root mean square error|distortion rmse",
    psnr="psnr|psnr db|psnr y|y psnr|distortion psnr",
)
_UNCLEAR = {
    "bpp": "bits per pixel need the picture's size: multiply by its width and height",
    "kb": "that can be bits or bytes, and 1000 or 1024 of them",
}
_COUNTERS = ("", "index", "idx", "n", "no", "nr", "k", "id", "row", "number", "unnamed 0")
_HARMLESS = re.compile(
    r"\b(notes?|comments?|remarks?|name|description|layers?|class|step|quality|qp|ssim|time|date"
    r"|seconds|ratio|quadrant|ring)\b"
)
_FILLERS = re.compile(
    r"\b(total|cumulative|used|sent|size|length|count"
    r"|value|part|component|axis|lin|linear|luma)\b"
)


def read_columns(path: PathLike, names: tuple[str, ...]) -> Reals:
    """Reads columns of numbers from a CSV file. docs/formats.md has the forms that it may take.

    Args:
        path: The file. Without a header, it must have just these columns, in this order.
        names: The headings. ("i", "q") and ("bits", "mse") are also converted from others.

    Returns:
        A row of numbers for each of `names`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "a.csv")).write_text("mse,bits\\n9,800\\n")
    ...     read_columns(path, ("bits", "mse")).tolist()
    [[800.0], [9.0]]
    """
    return parse_columns(read_text(path), path, names)


def parse_columns(text: str, name: PathLike, names: tuple[str, ...]) -> Reals:
    """Does what `read_columns` does, for the text of the file `name`."""
    convert: Callable[[_Columns], Reals] = _as_named
    spellings, most_rows = {_plain(heading): heading for heading in names}, None
    if names == ("i", "q"):
        spellings, convert, most_rows = _POINT_HEADINGS, _as_points, MAX_POINTS
    elif names == ("bits", "mse"):
        spellings, convert = _CURVE_HEADINGS, _as_curve

    def columns_of(part: str) -> _Columns:
        table = parse_table(part, name, lambda heading: _plain(heading) in spellings, most_rows)
        return _Columns(table, spellings, names)

    # A long curve takes seconds to split, and its start shows whether the header will do.
    if (
        convert is _as_curve
        and len(text) > 2 * _PREVIEW
        and (end := text.rfind("\n", 0, _PREVIEW)) > 0
    ):
        preview = columns_of(text[:end])
        if preview.table.headings:
            _curve_columns(preview)
    columns = columns_of(text)
    with np.errstate(all="ignore"):
        values = convert(columns)
    if not np.isfinite(values).all():
        raise ValueError(f"{name} has a number that is too large")
    columns.check_the_rest()
    return values


def _plain(heading: str) -> str:
    """Lower-case words, without those that add nothing."""
    text = unicodedata.normalize("NFKC", heading[:200]).lower().replace("°", " deg")
    text = " ".join(re.findall(r"[^\W_]+", text))
    text = re.sub(r"^(number of|num) |\bin (?!phase)", "", text)
    text = re.sub(r"\b(deg)rees?\b|\b(rad)ians?\b", lambda match: match[1] or match[2], text)
    return " ".join(_FILLERS.sub("", text).split()) or text


class _Columns:
    """A table's columns by their meaning. It remembers which have been taken."""

    def __init__(self, table: Table, spellings: Mapping[str, str], names: tuple[str, ...]) -> None:
        self.table, self.names, self._taken = table, names, set[int]()
        self._plain = [_plain(heading) for heading in table.headings or ()]
        self._meanings = [spellings.get(heading) for heading in self._plain]

    def find(self, *meanings: str) -> tuple[str, int] | None:
        """The first of these that the table has, and its place."""
        for meaning in meanings:
            places = [k for k, other in enumerate(self._meanings) if other == meaning]
            if len(places) > 1:
                raise self.refusal(f"has more than one column for {meaning}")
            if places:
                self._taken.add(places[0])
                return meaning, places[0]
        return None

    def reals(self, place: int) -> Reals:
        return self.table.reals(place, self.heading(place))

    def heading(self, place: int) -> str:
        return repr((self.table.headings or self.names)[place][:40])

    def counter(self) -> int | None:
        return next((k for k, heading in enumerate(self._plain) if heading in _COUNTERS), None)

    def by_position(self) -> Reals:
        table, wanted = self.table, " and ".join(self.names)
        for row in table.rows:
            if sum(map(bool, row.cells)) != len(self.names):
                got = ", ".join(filter(None, row.cells))[:80]
                raise ValueError(
                    f"{table.name}, line {row.line}: expected numbers for {wanted}, "
                    f"or a header that names the columns (got {got!r})"
                )
        return np.array([table.reals(k, name) for k, name in enumerate(self.names)])

    def refusal(self, fault: str) -> ValueError:
        headings = ", ".join(map(repr, self.table.headings or ()))[:200]
        return ValueError(f"{self.table.name} {fault} (its header is {headings})")

    def missing(self, wanted: str) -> ValueError:
        cure = "" if any(self._meanings) else "; if that is a title, add a header under it"
        return ValueError(f"{self.refusal(f'needs {wanted}')}{cure}")

    def check_the_rest(self) -> None:
        """A column that is not understood could scale, weight or reorder the others."""
        for place, heading in enumerate(self._plain):
            cells = list(filter(None, self.table.cells(place)))
            if place in self._taken or not cells:
                continue
            if self._meanings[place]:
                note(f"the column {self.heading(place)} of {self.table.name} is not used")
                continue
            values = [parse_cell(cell) for cell in cells]
            is_counter = heading in _COUNTERS and all(
                value is not None and value == round(value.real) for value in values
            )
            if is_counter or _HARMLESS.search(heading):
                continue
            if re.search(r"\b(units?|scale)\b", heading) or values.count(None) < len(values):
                raise ValueError(
                    f"{self.table.name}: the column {self.heading(place)} is not understood, and "
                    "could change the meaning of the others; remove it, or name it 'note'"
                )
            note(f"the text in the column {self.heading(place)} of {self.table.name} is not used")


def _as_named(columns: _Columns) -> Reals:
    if not columns.table.headings:
        return columns.by_position()
    found = [columns.find(name) for name in columns.names]
    if None in found:
        raise columns.missing(f"the columns {' and '.join(columns.names)}")
    return np.array([columns.reals(each[1]) for each in found if each])


def _curve_columns(columns: _Columns) -> tuple[tuple[str, int], tuple[str, int]]:
    name = columns.table.name
    size, error = columns.find(*_BITS_PER_UNIT), columns.find("mse", "rmse", "psnr")
    if not size and (unclear := columns.find(*_UNCLEAR)):
        cause = f"{columns.heading(unclear[1])} cannot be used, because {_UNCLEAR[unclear[0]]}"
        raise ValueError(f"{name} needs a column of bits or bytes; {cause}")
    if not (size and error):
        raise columns.missing("a column of bits or bytes, and one of mse, rmse or psnr")
    return size, error


def _as_curve(columns: _Columns) -> Reals:
    if not columns.table.headings:
        return columns.by_position()
    name, (size, error) = columns.table.name, _curve_columns(columns)
    bits, errors = columns.reals(size[1]) * _BITS_PER_UNIT[size[0]], columns.reals(error[1])
    if size[0] != "bits":
        note(f"the column {columns.heading(size[1])} of {name} is converted to bits")
    if error[0] == "rmse":
        note(f"the column {columns.heading(error[1])} of {name} is squared, to give the MSE")
        errors = errors * np.abs(errors)
    elif error[0] == "psnr":
        note(f"the column {columns.heading(error[1])} of {name} is converted to MSE, for peak 255")
        errors = 255**2 / 10 ** (errors / 10)
    return np.array([bits, errors])


def _as_points(columns: _Columns) -> Reals:
    table = columns.table
    if table.headings:
        points = _headed_points(columns)
        points = points[_label_order(columns)]
    elif not any(re.search(r"[\d.][ijIJ]\)?$", cell) for row in table.rows for cell in row.cells):
        return columns.by_position()
    elif 1 in (len(table.rows), width := len(table.rows[0].cells)):
        points = np.concatenate([table.complexes(k, "a point") for k in range(width)])
    else:
        raise ValueError(f"{table.name} needs its complex numbers in one column, or a header")
    return np.array([points.real, points.imag])


def _headed_points(columns: _Columns) -> Points:
    if (i := columns.find("i")) and (q := columns.find("q")):
        return np.asarray(columns.reals(i[1]) + 1j * columns.reals(q[1]))
    size = columns.find("magnitude", "magnitude_db")
    if size and (turn := columns.find("degrees", "radians", "phase")):
        radii = columns.reals(size[1])
        radii = radii if size[0] == "magnitude" else 10 ** (radii / 20)
        return np.asarray(radii * np.exp(1j * _radians(columns, *turn)))
    if point := columns.find("point", "symbol"):
        points = columns.table.complexes(point[1], "a point")
        if points.imag.any() or len(columns.table.rows[0].cells) == 1:
            return points
    raise columns.missing("the columns i and q, or magnitude and phase, or one of complex points")


def _radians(columns: _Columns, meaning: str, place: int) -> Reals:
    phases, where = columns.reals(place), f"{columns.heading(place)} of {columns.table.name}"
    largest = np.abs(phases).max()
    if meaning == "phase":
        # Up to 2 they could be turns or multiples of pi, and up to 45 radians that never wrapped.
        if not (2 < largest < 2 * math.pi + 0.01 or largest >= 45):
            raise ValueError(f"the column {where} needs a unit: name it phase_deg or phase_rad")
        meaning = "degrees" if largest >= 45 else "radians"
    note(f"the column {where} is read in {meaning}, and converted to I and Q")
    return np.radians(phases) if meaning == "degrees" else phases


def _label_order(columns: _Columns) -> Indices:
    """The row of each label. A column that only numbers the rows need not hold labels."""
    table, in_order = columns.table, np.arange(len(columns.table.rows))
    found = columns.find("label", "symbol")
    if (
        found
        and found[0] == "symbol"
        and any(cell.endswith(tuple("ij)")) for cell in table.cells(found[1]))
    ):
        found = None  # It holds the points themselves.
    place = found[1] if found else columns.counter()
    if place is None:
        return in_order
    labels = _labels(table.cells(place))
    if labels is None and found:
        raise ValueError(
            f"{table.name}: the column {columns.heading(place)} must have each label from 0 to "
            f"{in_order.size - 1} once, in decimal or in binary"
        )
    if labels is None or labels == sorted(labels):
        return in_order
    note(f"the points of {table.name} take their labels from the column {columns.heading(place)}")
    return np.argsort(labels)


def _labels(cells: Collection[str]) -> list[int] | None:
    """Counted from 0, or from 1 as in MATLAB. A spreadsheet drops the leading zeros of binary."""
    for base in (10, 2, 0, 16):
        try:
            labels = [int(re.sub("[ ']", "", cell), base) for cell in cells]
        except ValueError:
            continue
        if min(labels) in (0, 1) and sorted(labels) == list(
            range(min(labels), min(labels) + len(labels))
        ):
            return labels
    numbers = [parse_cell(cell) for cell in cells]  # As numpy.savetxt writes whole numbers.
    if set(numbers) in (set(range(len(cells))), set(range(1, len(cells) + 1))):
        return [round(number.real) for number in numbers if number is not None]
    return None
