"""hqam completion and hqam man. Both are made from the parser, so neither can fall behind it."""

import argparse
from functools import partial

from gr_hqam import __version__
from gr_hqam.cli.completion import SHELLS, completion_script
from gr_hqam.cli.outline import outline
from gr_hqam.cli.parsing import Commands, Parser, Report, add_command

_INTRODUCTION = (
    "hqam sends streams of unequal importance on one signal, over a radio or a simulated channel, "
    "and calculates and simulates their bit error rates. Every command takes --help, and with "
    "--json it prints one JSON document on standard output. A number may end in k, M or G, and in "
    "its unit. A range is FIRST:LAST:STEP."
)
_STATUSES = {
    0: "The command did all that was asked.",
    1: "The system failed, or hqam doctor found a fault.",
    2: "An argument or an input was refused.",
    3: "A layer was received only in part.",
    4: "No signal was found.",
    130: "Ctrl-C interrupted the command.",
}


def register(commands: Commands, program: Parser) -> None:
    parser = add_command(
        commands, "completion", "print a shell's completion script", partial(_completion, program)
    )
    parser.add_argument("shell", choices=SHELLS, help="the shell that will read it")
    add_command(commands, "man", "print the man page, for 'man -l -'", partial(_man, program))


def _completion(program: Parser, options: argparse.Namespace) -> Report:
    return _text_report(completion_script(program, options.shell))


def _man(program: Parser, _: argparse.Namespace) -> Report:
    lines = [f'.TH HQAM 1 "" "gr-hqam {__version__}" "User Commands"', ".nh", ".ad l"]
    lines += [".SH NAME", r"hqam \- hierarchical QAM with diversity, for GNU Radio"]
    lines += [".SH SYNOPSIS", r"\fBhqam\fR COMMAND [OPTIONS]"]
    lines += [".SH DESCRIPTION", _roff(_INTRODUCTION), ".SH COMMANDS"]
    for command in outline(program):
        lines += [f".SS {_roff(command.name)}", _roff(command.usage)]
        lines += [".PP", _roff(command.description)]
        for option in command.options:
            lines += [".TP", rf"\fB{_roff(option.spelling)}\fR", _roff(option.help)]
    lines.append(".SH EXIT STATUS")
    for status, meaning in _STATUSES.items():
        lines += [".TP", f".B {status}", meaning]
    lines += [".SH SEE ALSO", r"\fBgnuradio\-companion\fR(1), and the manual in gr\-hqam's docs."]
    return _text_report("\n".join(lines))


def _roff(text: str) -> str:
    """The empty character in front keeps a leading dot or quote from being taken for a request."""
    return r"\&" + text.replace("\\", r"\e").replace("-", r"\-")


def _text_report(text: str) -> Report:
    return Report({"text": text}, lambda: print(text))
