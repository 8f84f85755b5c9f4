"""The units that may follow a number in an option. The option's metavar says which apply."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Mapping
from decimal import Decimal

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}

# For each metavar: a unit to suggest, and the size of each unit, in lower case.
UNITS: dict[str, tuple[str, Mapping[str, float]]] = {
    "DB": ("dB", {"db": 1}),
    "HZ": (
        "Hz or S/s",
        {
            prefix + unit: size
            for prefix, size in _PREFIXES.items()
            for unit in ("", "hz", "sps", "s/s", "sa/s", "samples/s")
        },
    ),
    "DEG": ("degrees", {"deg": 1, "degrees": 1, "°": 1, "rad": 180 / math.pi}),
    "SECONDS": ("s, ms, min or h", {"s": 1, "sec": 1, "ms": 1e-3, "min": 60, "h": 3600}),
    "PPM": ("ppm", {"ppm": 1, "ppb": 1e-3}),
    "PIXELS": ("pixels", {"px": 1, "pixels": 1}),
    "BYTES": (
        "bytes, such as 4GiB",
        {f"{prefix}b": size for prefix, size in _PREFIXES.items()}
        | {"kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40, "tb": 10**12},
    ),
}

_QUANTITY = re.compile(
    r"(?<![\w.])((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,4})?) ?([A-Za-z°/]+)(?![\w./+-])"
)


def without_units(text: str, metavar: str) -> str:
    """Rewrites each number that has a unit as a bare one, also inside a list or a range.

    >>> without_units("915 MHz", "HZ"), without_units("0dB:30dB:5dB", "DB")
    ('915000000', '0:30:5')
    """
    expected, sizes = UNITS[metavar]

    def bare(match: re.Match[str]) -> str:
        digits, unit = match.groups()
        if unit == "mHz":
            raise ArgumentTypeError(f"{text!r} would be millihertz; write MHz, or the number of Hz")
        if unit.lower() in sizes:
            return str(Decimal(digits) * Decimal(repr(sizes[unit.lower()])))
        if unit in ("k", "K", "M", "G", "T"):
            return match[0]
        raise ArgumentTypeError(f"expected a number in {expected} (got {text!r})")

    return _QUANTITY.sub(bare, text)


def with_units_joined(arguments: list[str]) -> list[str]:
    """Makes one word of --freq 915 MHz, which the shell has split."""
    joined: list[str] = []
    for word in arguments:
        is_unit = re.fullmatch(r"db|[kmg]?(hz|sps|s/s)|ppm", word.lower())
        if is_unit and re.search(r"(^|\0)--[\w-]+[=\0][^\0]*\d$", "\0".join(joined[-2:])):
            joined[-1] += word
        else:
            joined.append(word)
    return joined
