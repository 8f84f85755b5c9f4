"""Finds the settings that change nothing, by changing them and looking at the result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

Behaviour = Callable[[dict[str, Any]], object]
"""Builds something from its settings, and returns a sample of what it does, to be compared."""


def is_idle(
    behaviour: Behaviour,
    settings: Mapping[str, Any],
    name: str,
    choices: Sequence[object] | None = None,
) -> bool:
    """Tells whether a setting could have other values with no effect.

    Args:
        behaviour: It raises ValueError for settings that it does not allow.
        settings: All of its settings.
        name: The one to vary.
        choices: The values to try. Only a number or a list of numbers can do without them.

    Returns:
        True if some other value is allowed, and every one that is allowed behaves the same.

    >>> def area(box):
    ...     return box["width"] * box["height"]
    >>> [is_idle(area, {"width": 2, "height": 3, "depth": 4}, key) for key in ("width", "depth")]
    [False, True]
    """
    usual, has_alternative = behaviour(dict(settings)), False
    given = settings.get(name)
    for value in [each for each in choices if each != given] if choices else _other_values(given):
        try:
            if behaviour({**settings, name: value}) != usual:
                return False
        except ValueError:
            continue
        has_alternative = True
    return has_alternative


def _other_values(value: object) -> Iterator[object]:
    if isinstance(value, (list, tuple)) and value:
        yield from ([*value[:-1], last] for last in _other_values(value[-1]))
    elif isinstance(value, (int, float)):
        candidates = dict.fromkeys((2 * value, value + 1, value / 2, 0, 0.01, 1, 2, 4))
        yield from (other for other in candidates if other != value)
