"""Tells the user what was assumed, repaired or left unused, without stopping the work.

A program gets these as Python warnings. The command line prints each on standard error.
"""

import warnings


class InputWarning(UserWarning):
    """The input was damaged or could be read in two ways, and the work went on."""


class InputNote(InputWarning):
    """A setting was worked out from the input, or the input was converted."""


class UrgentWarning(InputWarning):
    """The work is held up or is losing data, so the user must hear of it before it ends."""


class UnusedArgument(InputWarning):
    """The argument `name` was given, but changes nothing because of `reason`."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.name, self.reason = name, reason

    def __str__(self) -> str:
        return f"{self.name} is not used: {self.reason}"


def warn(message: str) -> None:
    """Issues `message` as an `InputWarning`."""
    warnings.warn(InputWarning(message), stacklevel=2)


def warn_at_once(message: str) -> None:
    """Issues `message` as an `UrgentWarning`."""
    warnings.warn(UrgentWarning(message), stacklevel=2)


def note(message: str) -> None:
    """Issues `message` as an `InputNote`."""
    warnings.warn(InputNote(message), stacklevel=2)


def warn_unused(reason: str, **arguments: object) -> None:
    """Warns that arguments change nothing. The command line does so for those that were typed.

    Args:
        reason: Why, as a clause that follows "is not used:".
        **arguments: Each by its name. One that is None was not given, and is passed over.

    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     warn_unused("a file has no amplifier", gain=30, antenna=None)
    >>> [str(warning.message) for warning in caught]
    ['gain is not used: a file has no amplifier']
    """
    for name, value in arguments.items():
        if value is not None:
            warnings.warn(UnusedArgument(name, reason), stacklevel=2)


def with_prefix(value: float) -> str:
    """Writes the rate or frequency `value` as it can be typed in an option.

    >>> with_prefix(2_048_000), with_prefix(48e3)
    ('2.048M', '48k')
    """
    for prefix, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if abs(value) >= size:
            return f"{value / size:.10g}{prefix}"
    return f"{value:.10g}"
