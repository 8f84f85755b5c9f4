"""The `hqam` program. A command imports its heavy libraries only when it runs."""

import json
import os
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from gr_hqam import __version__
from gr_hqam.cli import (
    ber,
    demo,
    design,
    doctor,
    dvbt,
    grc,
    link,
    modem,
    multilevel,
    plot,
    relay,
    reproduce,
    shell,
    theory,
)
from gr_hqam.cli.notices import FLAG_NAMES, Notices, collecting_notices
from gr_hqam.cli.parsing import Options, Parser, Report, add_group
from gr_hqam.core.signals import terminating_like_ctrl_c

_POSITIONAL = ("study", "picture", "results")


def main(arguments: Sequence[str] | None = None) -> int:
    with terminating_like_ctrl_c(), collecting_notices() as notices:
        try:
            return _run(make_parser().parse_options(arguments), notices)
        except BrokenPipeError:
            _discard_stdout()
            return 128 + signal.SIGPIPE
        except KeyboardInterrupt:
            cause, status = "interrupted", 128 + signal.SIGINT
        except ValueError as error:
            cause, status = _with_flag(str(error), notices.options), 2
        except OSError as error:
            _discard_stdout()
            cause, status = error.strerror or str(error), 1
            cause = f"{error.filename}: {cause}" if error.filename else cause
        except ImportError as error:
            cause, status = str(error), 1
        except MemoryError:
            cause, status = "out of memory; ask for less", 1
        notices.fail(cause)
        return status


def _run(options: Options, notices: Notices) -> int:
    notices.options, as_json = options, options.json
    with _stdout_reserved() as options.stdout:
        report: Report = options.run(options)
        notices.flush()
        if report.beside_data:
            report.show()
    if as_json and not report.beside_data:
        print(json.dumps(report.document, indent=1, allow_nan=False))
    elif not report.beside_data:
        report.show()
    sys.stdout.flush()
    if report.failure:
        notices.fail(report.failure)
    # With --json, an option that only changes the table is left unread, and rightly reported.
    notices.report_unread()
    return report.status


def make_parser() -> Parser:
    parser = Parser(prog="hqam", description="Hierarchical QAM with diversity, for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"hqam {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (demo, link, modem, dvbt, multilevel, theory):
        command.register(commands)
    simulations = add_group(commands, "ber", "simulate bit error rates")
    designs = add_group(commands, "design", "choose a link's parameters")
    ber.register(simulations)
    design.register(designs)
    multilevel.register_design(designs)
    relay.register(simulations, designs)
    for command in (plot, reproduce, grc, doctor):
        command.register(commands)
    shell.register(commands, parser)
    return parser


@contextmanager
def _stdout_reserved() -> Iterator[BinaryIO]:
    """Sends all that is printed, by C++ too, to standard error. Yields the real output."""
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "wb") as saved:
        os.dup2(2, 1)
        try:
            yield saved
        finally:
            sys.stdout.flush()
            os.dup2(saved.fileno(), 1)


def _discard_stdout() -> None:
    """If standard output is what failed, Python would fail on it again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _with_flag(message: str, options: Namespace) -> str:
    """The library's messages start with a parameter's name. Here it is known by its flag."""
    match = re.match(r"(\w+)(?= (must|needs|has|is|')\b| ')", message)
    name = FLAG_NAMES.get(match[1], match[1]) if match else ""
    if match and name in options and name not in _POSITIONAL:
        return f"--{name.replace('_', '-')}{message[match.end() :]}"
    return message
