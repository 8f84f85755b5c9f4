"""The parser, the kinds of value that options take, and what a command returns."""

import argparse
import math
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction["Parser"]
else:
    Commands = argparse._SubParsersAction

MAX_POINTS = 10_000
_PREFIXES = {"k": 3, "K": 3, "M": 6, "G": 9, "T": 12}

Value = TypeVar("Value")


class Report(NamedTuple):
    document: dict[str, Any]
    show: Callable[[], None]
    """Prints the document for a person."""
    status: int = 0
    beside_data: bool = False
    """Standard output has carried data, so the report goes to standard error."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working as soon as a new option shared it.
        super().__init__(allow_abbrev=False, **settings)
        # So that -5:10:1 and -1e3 are values, not unknown options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message.removeprefix('argument ')} (see {self.prog} --help)")


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], Report]
) -> Parser:
    parser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    parser.set_defaults(run=run)
    return parser


def add_group(commands: Commands, name: str, summary: str) -> Commands:
    parser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )
    return parser.add_subparsers(title="commands", metavar="COMMAND", required=True)


def _decimal(text: str) -> Decimal:
    digits = text.strip()
    power = _PREFIXES.get(digits[-1:], 0)
    try:
        value = Decimal(digits[:-1] if power else digits)
        if math.isfinite(float(value) * 10**power):
            return value.scaleb(power) if power else value
    except (InvalidOperation, ValueError):
        pass
    raise argparse.ArgumentTypeError(f"expected a finite number (got {text!r})")


def parse_number(text: str) -> float:
    """2.5, 1e-3 or 915M."""
    return float(_decimal(text))


def parse_numbers(text: str) -> list[float]:
    return [parse_number(item) for item in text.split(",")]


def parse_integer(text: str) -> int:
    """16, 1e9 or 10M."""
    value = _decimal(text)
    if value != value.to_integral_value():
        raise argparse.ArgumentTypeError(f"expected a whole number (got {text!r})")
    return int(value)


def list_parser(parse: Callable[[str], Value]) -> Callable[[str], list[Value]]:
    """A parser for comma lists. Repeats are dropped."""

    def parse_list(text: str) -> list[Value]:
        return list(dict.fromkeys(parse(item.strip()) for item in text.split(",")))

    return parse_list


def parse_sweep(text: str) -> list[float]:
    """20, 10,15,20 or 0:30:5, which includes its end."""
    values: list[Decimal] = []
    for item in text.split(","):
        parts = [_decimal(part) for part in item.split(":")]
        if len(parts) > 3:
            raise argparse.ArgumentTypeError(f"a range is FIRST:LAST:STEP (got {item!r})")
        first, last, step = (*parts, *[parts[0], Decimal(1)][len(parts) - 1 :])
        if not float(step) or (last - first) / step < 0:
            raise argparse.ArgumentTypeError(f"the step of {item!r} never reaches its end")
        count = int((last - first) / step) + 1
        if len(values) + count > MAX_POINTS:
            raise argparse.ArgumentTypeError(f"{text!r} has more than {MAX_POINTS} points")
        values += (first + index * step for index in range(count))
    return list(dict.fromkeys(map(float, values)))
