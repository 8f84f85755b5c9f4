"""The parser, the kinds of value that options take, and what a command returns."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

from gr_hqam.cli.units import UNITS, with_units_joined, without_units
from gr_hqam.core.notices import note, warn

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
    failure: str | None = None
    """What cut the work short. It goes to standard error, after the report of what was done."""


class Options(argparse.Namespace):
    """A command's options. It knows which were typed, and which the command has read."""

    __slots__ = ("_read",)

    def __init__(self, **values: Any) -> None:
        self._read: set[str] = set()
        self.typed: list[tuple[str, str]] = []
        """The destination and the flag of each option on the command line."""
        super().__init__(**values)

    def __getattribute__(self, name: str) -> Any:
        object.__getattribute__(self, "_read").add(name)
        return object.__getattribute__(self, name)

    def unread_flags(self) -> list[str]:
        """The flags that were typed, and whose values nothing has asked for."""
        return [flag for name, flag in self.typed if name not in self._read]


class _Option(argparse.Action):
    """What every option does: it takes units and either case, and records that it was typed."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        is_in_db = self.dest.endswith(("_db", "snr"))
        parse, unit = self.type, "DB" if is_in_db else str(self.metavar)
        if callable(parse) and unit in UNITS:
            self.type = partial(_parse_with_units, parse, unit)
        elif parse is None and self.choices:
            spellings = {parse_name(str(choice)): choice for choice in self.choices}
            self.type = lambda text: spellings.get(parse_name(text), text)

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        typed = vars(namespace).setdefault("typed", [])
        is_repeat = self.dest in dict(typed) and isinstance(self, argparse._StoreAction)
        if is_repeat and getattr(namespace, self.dest) != values:
            warn(f"{flag} is given more than once, and only the last counts")
        if flag:
            typed.append((self.dest, flag))
        super().__call__(parser, namespace, values, flag)


def _parse_with_units(parse: Callable[[str], Value], unit: str, text: str) -> Value:
    bare = without_units(text, unit)
    try:
        return parse(bare)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(str(error).replace(repr(bare), repr(text))) from None


_ACTIONS = {
    kind: type("Option", (_Option, base), {})
    for kind, base in (
        (None, argparse._StoreAction),
        ("store", argparse._StoreAction),
        ("store_const", argparse._StoreConstAction),
        ("store_true", argparse._StoreTrueAction),
        ("store_false", argparse._StoreFalseAction),
        ("append", argparse._AppendAction),
        ("extend", argparse._ExtendAction),
        ("count", argparse._CountAction),
    )
}


class Parser(argparse.ArgumentParser):
    """An option whose metavar is in `units.UNITS`, such as HZ or DB, takes those units."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working as soon as a new option shared it.
        super().__init__(allow_abbrev=False, **settings)
        # So that -5:10:1 and -1e3 are values, not unknown options.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        for kind, action in _ACTIONS.items():
            self.register("action", kind, action)

    def parse_options(self, arguments: Sequence[str] | None = None) -> Options:
        """Parses the command line, by default the program's own."""
        words = with_units_joined(list(sys.argv[1:] if arguments is None else arguments))
        return Options(**vars(self.parse_args(words)))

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
    digits = text.strip().replace("\u2212", "-")
    power = _PREFIXES.get(digits[-1:], 0)
    try:
        value = Decimal(digits[:-1] if power else digits)
        if math.isfinite(float(value) * 10**power):
            # What is too small for a float could have an exponent that takes for ever to print.
            return (value.scaleb(power) if power else value) if float(value) else Decimal(0)
    except (InvalidOperation, ValueError):
        pass
    raise argparse.ArgumentTypeError(f"expected a finite number (got {text!r})")


def parse_number(text: str) -> float:
    """2.5, 1e-3 or 915M."""
    return float(_decimal(text))


def parse_numbers(text: str) -> list[float]:
    """0,3,7, or [0 3 7] as in MATLAB."""
    return [parse_number(item) for item in _items(text)]


def parse_name(text: str) -> str:
    """One of a fixed set of names, in either case, and with - or _."""
    return text.strip().lower().replace("_", "-")


def _items(text: str) -> list[str]:
    inner = text.strip()
    if inner.startswith("[") and inner.endswith("]"):
        return re.split(r"\s*,\s*|\s+", re.sub(r"\s*:\s*", ":", inner[1:-1].strip()))
    return [item.strip() for item in inner.split(",")]


def parse_integer(text: str) -> int:
    """16, 1e9 or 10M."""
    value = _decimal(text)
    if value != value.to_integral_value():
        raise argparse.ArgumentTypeError(f"expected a whole number (got {text!r})")
    return int(value)


def list_parser(parse: Callable[[str], Value]) -> Callable[[str], list[Value]]:
    """A parser for comma lists. Repeats are dropped."""

    def parse_list(text: str) -> list[Value]:
        return list(dict.fromkeys(parse(item) for item in _items(text)))

    return parse_list


def parse_sweep(text: str) -> list[float]:
    """20, 10,15,20 or 0:30:5, which includes its end. MATLAB's 0:5:30 is understood too."""
    values: list[Decimal] = []
    for item in _items(text):
        first, step, count = _range(item)
        if len(values) + count > MAX_POINTS:
            raise argparse.ArgumentTypeError(f"{text!r} has more than {MAX_POINTS} points")
        values += (first + index * step for index in range(count))
    return list(dict.fromkeys(map(float, values)))


def _range(text: str) -> tuple[Decimal, Decimal, int]:
    """The first value, the step and the count. MATLAB's order counts where ours is no range."""
    parts = [_decimal(part) for part in text.split(":")]
    if len(parts) > 3:
        raise argparse.ArgumentTypeError(f"a range is FIRST:LAST:STEP (got {text!r})")
    first, last, step = (*parts, *[parts[0], Decimal(1)][len(parts) - 1 :])
    count = _count(first, last, step)
    matlab_count = _count(first, step, last) if len(parts) == 3 else 0
    if count < 2 and matlab_count > count:
        note(f"{text} is read in MATLAB's order: from {first:f} to {step:f} in steps of {last:f}")
        return first, last, matlab_count
    if not count:
        raise argparse.ArgumentTypeError(f"the step of {text!r} never reaches its end")
    # A range that stops short of its end is less likely to be what was meant.
    falls_short = first + (count - 1) * step != last
    matlab_reaches = matlab_count > 1 and first + (matlab_count - 1) * last == step
    if matlab_count > count or (falls_short and matlab_reaches):
        warn(
            f"{text} is read as FIRST:LAST:STEP, which gives {count} points; "
            f"for MATLAB's meaning write {first:f}:{step:f}:{last:f}"
        )
    elif count == 1 and falls_short and len(parts) > 1:
        warn(f"{text} gives only {first:f}, because its step is larger than the range")
    return first, step, count


def _count(first: Decimal, last: Decimal, step: Decimal) -> int:
    return int((last - first) / step) + 1 if float(step) and (last - first) / step >= 0 else 0
