"""Prints a command's warnings, its unused options and its failure on standard error.

An option is reported if it was typed and the command never read it, which takes no code in the
command. One that is read and handed on is reported with `core.notices.warn_unused`: by the code
that passes it over, or after `core.idle_settings` has varied it and seen no change.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gr_hqam.cli.parsing import Options
from gr_hqam.core.notices import InputNote, InputWarning, UnusedArgument, UrgentWarning

FLAG_NAMES = {"snr_db": "snr", "papr_db": "papr", "datatype": "format"}
"""The library's arguments whose options have another name."""


class Notices:
    """A terminal gets each notice at once. A script gets them at the end; a failure is one line."""

    def __init__(self) -> None:
        self.options = Options()
        self._seen: set[str] = set()
        self._held: list[tuple[InputWarning, str]] = []

    def add(self, notice: InputWarning) -> None:
        subject = text = str(notice)
        if isinstance(notice, UnusedArgument):
            if not (flag := self._typed_flag(notice.name)):
                return
            subject, text = flag, f"{flag} is not used: {notice.reason}"
        if subject not in self._seen:
            self._seen.add(subject)
            self._held.append((notice, text))
        if sys.stderr.isatty() or isinstance(notice, UrgentWarning):
            self.flush()

    def flush(self) -> None:
        while self._held:
            notice, text = self._held.pop(0)
            _say(f"{'note' if isinstance(notice, InputNote) else 'warning'}: {text}")

    def report_unread(self) -> None:
        for flag in self.options.unread_flags():
            self.add(UnusedArgument(flag[2:], "it has no effect with the other options given"))
        self.flush()

    def fail(self, cause: str) -> None:
        """What was assumed about the input may be the reason, so it goes on the same line."""
        earlier = [text for notice, text in self._held if not isinstance(notice, UnusedArgument)]
        self._held.clear()
        _say(f"{cause} (before that: {'; '.join(earlier)})" if earlier else cause)

    def _typed_flag(self, name: str) -> str | None:
        names = (name, FLAG_NAMES.get(name, name))
        flags = [f"--{each.replace('_', '-')}" for each in names]
        matches = (flag for dest, flag in self.options.typed if dest in names or flag in flags)
        return next(matches, None)


@contextmanager
def collecting_notices() -> Iterator[Notices]:
    """Takes over every InputWarning, from any thread. Other warnings go their usual way."""
    notices, show_other = Notices(), warnings.showwarning

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if isinstance(message, InputWarning):
            notices.add(message)
        else:
            show_other(message, *details, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield notices


def _say(text: str) -> None:
    # In one write, so that a driver's thread cannot break into the line.
    print(f"hqam: {' '.join(text.splitlines())}\n", end="", file=sys.stderr)
