"""Reports the options that were typed, and on which a command's calculation does not depend."""

import dataclasses
from argparse import Namespace
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from gr_hqam.core.idle_settings import is_idle
from gr_hqam.core.notices import warn_unused


def warn_of_idle_options(
    options: Namespace,
    sweep: Sequence[Any],
    behaviour: Callable[[Any], object],
    names: Collection[str],
    choices: Mapping[str, Sequence[object]] | None = None,
) -> None:
    """Varies each option that was typed, and warns if that changes nothing in the whole sweep.

    Args:
        options: The command's.
        sweep: Dataclasses, such as links, with a field for each of `names`.
        behaviour: It gives a quick, repeatable sample of what the command does with one of them.
        names: The options that the sample covers.
        choices: Other values to try for the options that are not numbers.
    """

    def has_no_effect(member: Any, name: str) -> bool:
        return is_idle(
            lambda changes: behaviour(dataclasses.replace(member, **changes)),
            {name: getattr(member, name)},
            name,
            (choices or {}).get(name),
        )

    for name in dict(getattr(options, "typed", ())):
        if name in names and all(has_no_effect(member, name) for member in sweep):
            warn_unused("the results do not depend on it here", **{name: True})
