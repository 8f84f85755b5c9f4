"""The commands and their options as plain data, for the man page and the manual's reference."""

import argparse
from collections.abc import Iterator
from typing import NamedTuple


class OptionEntry(NamedTuple):
    spelling: str
    """As in --help, such as "--snr DB"."""
    help: str


class CommandEntry(NamedTuple):
    name: str
    """In full, such as "hqam ber flat"."""
    usage: str
    description: str
    options: list[OptionEntry]


def walk(
    parser: argparse.ArgumentParser, with_groups: bool = False
) -> Iterator[argparse.ArgumentParser]:
    """Yields the parser of every command that can be run, in the order of --help.

    `with_groups` adds those that only lead to others, such as that of "hqam ber".
    """
    groups = [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    if with_groups or not groups:
        yield parser
    for group in groups:
        for command in dict.fromkeys(group.choices.values()):
            yield from walk(command, with_groups)


def outline(parser: argparse.ArgumentParser) -> list[CommandEntry]:
    """Describes every command. --help and --json, which all of them have, are left out."""
    return [_describe(command) for command in walk(parser)]


def _describe(parser: argparse.ArgumentParser) -> CommandEntry:
    formatter = argparse.HelpFormatter(parser.prog, width=10_000)
    actions = [
        action
        for action in parser._actions
        if action.dest not in ("help", "json") and action.help != argparse.SUPPRESS
    ]
    needed = [action for action in actions if action.required or not action.option_strings]
    formatter.add_usage(None, needed, [], prefix="")
    options = [
        OptionEntry(
            formatter._format_action_invocation(action),
            " ".join(formatter._expand_help(action).split()) if action.help else "",
        )
        for action in actions
    ]
    description = " ".join(f"{parser.description or ''} {parser.epilog or ''}".split())
    return CommandEntry(
        parser.prog, f"{formatter.format_help().strip()} [OPTIONS]", description, options
    )
