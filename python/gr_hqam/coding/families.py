"""Parses a code's name, such as 133,171@3/4, into polynomials and a puncturing pattern."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Indices

# For each rate, the steps at which each generator's bit is sent. K = 7 is as in DVB and 802.11.
_PATTERNS = {
    "2/3": {0o133: "11", 0o171: "10", 0o5: "10", 0o7: "11"},
    "3/4": {0o133: "110", 0o171: "101", 0o5: "101", 0o7: "110"},
    "5/6": {0o133: "11010", 0o171: "10101", 0o5: "10111", 0o7: "11000"},
    "7/8": {0o133: "1111010", 0o171: "1000101", 0o5: "1011111", 0o7: "1100000"},
}
_NAME = re.compile(r"(?:(rsc|turbo):)?([0-7]{1,3}(?:,[0-7]{1,3})+)(?:@(\d/\d|[01]+(?:,[01]+)+))?")


@dataclass(frozen=True)
class CodeFamily:
    """A code whose frame size has not been chosen yet.

    Attributes:
        generators: The polynomials of the encoder's outputs.
        feedback: The feedback polynomial, or 0 for a feed-forward code.
        turbo: Whether there are two such encoders.
        pattern: A string for each stream of the unpunctured code, with a 1 at the steps at which it
            is sent. An encoder's streams are its data and then each generator's output.
    """

    generators: tuple[int, ...]
    feedback: int
    turbo: bool
    pattern: tuple[str, ...]

    @property
    def memory(self) -> int:
        """The number of delay elements in the encoder: the constraint length less one."""
        return _kernels.trellis_memory(self.generators, self.feedback)

    def sent_positions(self, data_bits: int, terminated: bool) -> Indices:
        """Returns the index in the unpunctured codeword of each bit that is sent, in order."""
        steps = data_bits + self.memory * terminated
        columns, period = len(self.generators) + 1, len(self.pattern[0])
        table = np.array([[mark == "1" for mark in row] for row in self.pattern]).T
        sent = table[np.arange(steps) % period]
        if self.feedback:
            # A recursive code's tail depends on the data, so none of it is punctured.
            sent[data_bits:] = True
        step, column = np.nonzero(sent)
        return np.asarray(column // columns * steps * columns + step * columns + column % columns)


def parse_code_name(name: str) -> CodeFamily:
    """Returns the code that a name stands for. `Code` describes the names."""
    spelled = re.sub(r"^turbo(?=@|$)", "turbo:17,15", str(name).replace(" ", "").lower())
    if not (match := _NAME.fullmatch(spelled)):
        raise ValueError(
            f"code must be like 5,7 or 133,171@3/4 or rsc:23,33 or turbo@1/3 (got {name!r})"
        )
    kind, rate = match[1], match[3]
    polynomials = tuple(int(digits, 8) for digits in match[2].split(","))
    if 0 in polynomials:
        raise ValueError(f"code must have nonzero polynomials (got {name!r})")
    generators, feedback = (polynomials[1:], polynomials[0]) if kind else (polynomials, 0)
    _kernels.trellis_memory(generators, feedback)
    pattern = (
        _turbo_pattern(rate)
        if kind == "turbo"
        else _convolutional_pattern(polynomials, bool(kind), rate)
    )
    if kind == "turbo" and len(generators) != 1:
        raise ValueError(f"code must have two polynomials for a turbo code (got {name!r})")
    data_column = () if kind else ("0" * len(pattern[0]),)
    return CodeFamily(generators, feedback, kind == "turbo", data_column + pattern)


def _turbo_pattern(rate: str | None) -> tuple[str, ...]:
    patterns = {"1/2": ("11", "10", "00", "01"), "1/3": ("1", "1", "0", "1")}
    if (rate or "1/2") not in patterns:
        raise ValueError(f"code must have rate 1/2 or 1/3 for a turbo code (got {rate})")
    return patterns[rate or "1/2"]


def _convolutional_pattern(
    polynomials: tuple[int, ...], recursive: bool, rate: str | None
) -> tuple[str, ...]:
    outputs = len(polynomials)
    if rate in (None, f"1/{outputs}"):
        return ("1",) * outputs
    assert rate is not None
    if "," in rate:
        rows = tuple(rate.split(","))
        if len(rows) != outputs or len(set(map(len, rows))) > 1 or rate.count("1") < len(rows[0]):
            raise ValueError(
                f"code must have {outputs} equal pattern rows, at rate 1 or less (got {rate})"
            )
        return rows
    if rate in _PATTERNS and recursive and outputs == 2:
        period = int(rate[0])
        return "1" * period, "1".ljust(period, "0")
    if rate in _PATTERNS and sorted(polynomials) in ([0o5, 0o7], [0o133, 0o171]):
        return tuple(_PATTERNS[rate][polynomial] for polynomial in polynomials)
    raise ValueError(
        f"code has no standard puncturing to {rate}; the rates are {', '.join(_PATTERNS)} for 5,7, "
        "133,171 and recursive codes, or give a pattern such as @110,101"
    )


def max_data_bits(family: CodeFamily, code_bits: int, terminated: bool) -> int:
    """Returns the size of the largest frame whose codeword fits in `code_bits`; at least 1."""
    per_step = "".join(family.pattern).count("1") / len(family.pattern[0])
    data_bits = int(code_bits / per_step) + len(family.pattern[0])
    while data_bits > 1 and family.sent_positions(data_bits, terminated).size > code_bits:
        data_bits -= 1
    return data_bits
