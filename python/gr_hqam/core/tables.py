"""Splits a CSV file into a header and rows, as spreadsheets, NumPy and MATLAB save one."""

import cmath
import csv
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gr_hqam.core.arguments import Points, Reals
from gr_hqam.core.files import PathLike
from gr_hqam.core.notices import warn

# Titles, headers and comments that a table may have besides its rows.
_MOST_OTHER_LINES = 1000
_LONGEST_NUMBER = 100
# What a spreadsheet shows for a formula that failed, in any language, or for a narrow column.
_FAILED_CELL = re.compile(r"#(N/?[ADV]\b|[^\s,;|#]+[!?]|Err:|#+(?=[,;\t|] ?[-+#\d]))")
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^\d()\[\]]*[)\]])?')


class Row(NamedTuple):
    """The cells of one line."""

    line: int
    cells: list[str]
    is_comment: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of equal width. See `parse_table`."""

    name: PathLike
    headings: list[str] | None
    rows: list[Row]
    grouping: str
    """The sign that may group thousands in this file, so that 8.000 or 8,000 is ambiguous."""

    def cells(self, column: int) -> list[str]:
        """Returns the text of a column."""
        return [row.cells[column] for row in self.rows]

    def complexes(self, column: int, meaning: str) -> Points:
        """Returns a column's numbers, or names the line that has none."""
        return np.array([self._number(row, column, meaning, False) for row in self.rows], complex)

    def reals(self, column: int, meaning: str) -> Reals:
        """Does the same for a column that must be real."""
        return np.array([self._number(row, column, meaning, True).real for row in self.rows])

    def _number(self, row: Row, column: int, meaning: str, is_real: bool) -> complex:
        cell = row.cells[column]
        if re.fullmatch(rf"[-+\u2212]?[1-9]\d{{0,2}}[{self.grouping}]\d{{3}}", cell):
            fault = f"{cell!r} is ambiguous; save it without a thousands separator"
        elif (value := parse_cell(cell)) is None or (is_real and value.imag):
            fault = f"expected a number for {meaning} (got {cell[:40]!r})"
        else:
            return value
        raise ValueError(f"{self.name}, line {row.line}: {fault}")


def parse_cell(cell: str) -> complex | None:
    """Returns the finite number in a cell, such as 1.5, 1,5, 8 000, (1+2j) or 1 - 2i, or None."""
    if len(cell) > _LONGEST_NUMBER or "_" in cell:
        return None
    text = cell.replace("\u2212", "-").replace(",", ".")
    try:
        value = float(text)
        return value if math.isfinite(value) else None
    except ValueError:
        text = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", text)
    text = re.sub(r"\s*([-+])\s*", r"\1", text).replace("+-", "-")
    try:
        number = complex(re.sub(r"\*?[iI](?=\)?$)", "j", text))
    except ValueError:
        return None
    # Python would take a lone j for a number, and an accountant's (5) for a positive one.
    is_plain = re.search(r"\d", text) and not re.fullmatch(r"\([^ijIJ]*\)", text)
    return number if is_plain and cmath.isfinite(number) else None


def parse_table(
    text: str, name: PathLike, is_known: Callable[[str], bool], most_rows: int | None = None
) -> Table:
    """Finds the header and the rows. Titles above them, comments and empty rows are skipped.

    Args:
        text: The whole file.
        name: What messages call it.
        is_known: Tells whether a heading means something, which sets a header apart from a title.
        most_rows: A longer table is refused before any of it is parsed.

    Returns:
        The table. A line of words that is as wide as the rows is its header, known or not.

    >>> table = parse_table("My curve\\n# bits;mse\\n0;9,5\\n", "a.csv", lambda heading: True)
    >>> table.headings, table.reals(1, "mse").tolist()
    (['bits', 'mse'], [9.5])
    """
    numbered = enumerate(text.splitlines(), 1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"')]
    if most_rows is not None and len(lines) > most_rows + _MOST_OTHER_LINES:
        raise ValueError(f"{name} may have {most_rows} rows (got {len(lines)} lines)")
    delimiter = _delimiter([line for _, line in lines])
    rows = [_split(name, number, line, delimiter) for number, line in lines]
    rows = [row for row in rows if any(row.cells)]
    header, body = _header_and_body(rows, is_known, delimiter)
    body = [row for row in body if not row.is_comment]
    if body and not header:
        titles = [(number, line) for number, line in lines if number < body[0].line]
        header = _header_in_titles(name, titles, _width(body[0]), is_known)
    if not body:
        raise ValueError(f"{name} has no rows of numbers")
    if most_rows is not None and len(body) > most_rows:
        raise ValueError(f"{name} may have {most_rows} rows (got {len(body)})")
    return _aligned(name, header, body, _possible_grouping(text, delimiter))


def _is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith(("#", "%")) and not _FAILED_CELL.match(start)


def _delimiter(lines: list[str]) -> str:
    """The separator of the last row of data. A comma comes late, since it may be a decimal sign."""
    data = (line for line in reversed(lines) if re.search(r"\d", line) and not _is_comment(line))
    unquoted = re.sub(r'"[^"]*"', "", next(data, "").strip())
    return next((mark for mark in ";\t|," if mark in unquoted), " ")


def _split(name: PathLike, number: int, line: str, delimiter: str) -> Row:
    if is_comment := _is_comment(line):
        # The # of "#,bits,mse" is a heading, and leaves an empty one.
        line = re.sub(r'^\s*("?)[#%]+ *', r"\1", line)
    if delimiter == " ":
        joined = re.sub(r"(?<=\d) ([-+]) {1,9}(?=[\d.][\d.eE+-]{0,40}[ij])", r"\1", line)
        return Row(number, [word.strip('"') for word in _WORD.findall(joined)], is_comment)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"{name}, line {number}: {error}") from None
    return Row(number, [cell.strip() for cell in cells], is_comment)


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _numbers_in(row: Row) -> int:
    return sum(parse_cell(cell) is not None for cell in row.cells)


def _starts_as_data(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    is_value = parse_cell(first) is not None or _FAILED_CELL.match(first)
    return not row.is_comment and bool(is_value or re.fullmatch(r"(?i)[-+]?(nan?|inf|n/a)", first))


def _header_and_body(
    rows: list[Row], is_known: Callable[[str], bool], delimiter: str
) -> tuple[Row | None, list[Row]]:
    start = next((k for k, row in enumerate(rows) if _starts_as_data(row)), len(rows))
    # Rows that begin with a name are data too, so the header may be far above `start`.
    above = [(k, row) for k, row in enumerate(rows[:start]) if not _numbers_in(row)]
    known = {k: sum(map(is_known, row.cells)) for k, row in above}
    width = _width(rows[min(start, len(rows) - 1)]) if rows else 0
    if delimiter == " ":  # Any sentence has cells, and may mention a heading.
        above = [(k, row) for k, row in above if abs(_width(row) - width) <= (known[k] > 1)]
    if headers := [(known[k], k) for k, row in above if known[k] >= min(max(width, 1), 2)]:
        place = max(headers)[1]
        return _with_units(rows[place], rows[place + 1 :])
    for place, row in reversed(above):
        is_remark = row.is_comment and delimiter == " " and not known[place]
        if _width(row) >= max(width, 2) and not is_remark:
            return row, rows[place + 1 :]
    # What is as wide as the rows and touches them is a damaged row, or a header with a number.
    while start and not rows[start - 1].is_comment and _width(rows[start - 1]) >= max(width, 2):
        if delimiter == " " and _width(rows[start - 1]) != width:
            break
        start -= 1
    return None, rows[start:]


def _header_in_titles(
    name: PathLike, titles: list[tuple[int, str]], width: int, is_known: Callable[[str], bool]
) -> Row | None:
    """NumPy writes a header as it is given, so its separator need not be that of the rows."""
    for number, line in reversed(titles[-_MOST_OTHER_LINES:]):
        words = _WORD.findall(re.sub(r"[#%,;|\t]", " ", line))
        known = [word for word in words if is_known(word)]
        if len(known) == len(words) == width:
            return Row(number, words)
        if len(known) > 1 or (known and is_known(" ".join(words))):
            warn(
                f"{name} has no header, so its columns are taken by position, although line "
                f"{number} mentions {' and '.join(known[:4])}; a header would settle it"
            )
    return None


def _with_units(header: Row, body: list[Row]) -> tuple[Row, list[Row]]:
    """Instruments and Origin put a row of units under the header."""
    units = body[0] if body else header
    is_failed = any(_FAILED_CELL.match(cell) for cell in units.cells)
    if not body or units.is_comment or is_failed or _numbers_in(units) or _starts_as_data(units):
        return header, body
    padded = units.cells + [""] * len(header.cells)
    cells = [f"{cell} {unit}".strip() for cell, unit in zip(header.cells, padded, strict=False)]
    return header._replace(cells=cells), body[1:]


def _aligned(name: PathLike, header: Row | None, body: list[Row], grouping: str) -> Table:
    """Pads the rows to one width, and drops the columns that are wholly empty."""
    headings = header.cells if header else []
    # R writes no heading over its row numbers.
    if header and all(
        len(row.cells) == len(headings) + 1 and row.cells[0] == str(k) and row.cells[-1]
        for k, row in enumerate(body, 1)
    ):
        headings = ["", *headings]
    for row in body if header else ():
        if any(row.cells[len(headings) :]):
            raise ValueError(
                f"{name}, line {row.line}: it has more cells than the header, "
                f"{', '.join(headings)[:80]}; a comma inside a number needs quotes"
            )
    used = {k for row in (*body, Row(0, headings)) for k, cell in enumerate(row.cells) if cell}
    if len(used) * len(body) > 50 * sum(len(row.cells) for row in body):
        raise ValueError(f"{name} is not a table: its rows differ in length")

    def pick(cells: list[str]) -> list[str]:
        return [cells[k] if k < len(cells) else "" for k in columns]

    columns = sorted(used)
    rows = [Row(row.line, pick(row.cells)) for row in body]
    return Table(name, pick(headings) if header else None, rows, grouping)


def _possible_grouping(text: str, delimiter: str) -> str:
    if delimiter != ";":
        return ","
    # Semicolons come with decimal commas, unless some number shows a decimal point beyond doubt.
    point = re.search(r"(?<![\d.,])(?:0\.\d+|\d+\.(?:\d{1,2}|\d{4,}))(?![\d.,])", text)
    return "," if point else "."
