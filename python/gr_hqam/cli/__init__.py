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
    grc,
    link,
    modem,
    multilevel,
    plot,
    relay,
    reproduce,
    theory,
)
from gr_hqam.cli.parsing import Parser, Report, add_group

_POSITIONAL = ("study", "picture", "results")
_FLAG_NAMES = {"snr_db": "snr", "papr_db": "papr"}


def main(arguments: Sequence[str] | None = None) -> int:
    options = Namespace()
    try:
        options = make_parser().parse_args(arguments)
        with _stdout_reserved() as options.stdout:
            report: Report = options.run(options)
            if report.beside_data:
                report.show()
                return report.status
        if options.json:
            print(json.dumps(report.document, indent=1, allow_nan=False))
        else:
            report.show()
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_stdout()
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)
    except ValueError as error:
        return _fail(_with_flag(str(error), options), 2)
    except OSError as error:
        _discard_stdout()
        cause = error.strerror or str(error)
        return _fail(f"{error.filename}: {cause}" if error.filename else cause, 1)
    except ImportError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("out of memory; ask for less", 1)
    return report.status


def make_parser() -> Parser:
    parser = Parser(prog="hqam", description="Hierarchical QAM with diversity, for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"hqam {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (demo, link, modem, multilevel, theory):
        command.register(commands)
    simulations = add_group(commands, "ber", "simulate bit error rates")
    designs = add_group(commands, "design", "choose a link's parameters")
    ber.register(simulations)
    design.register(designs)
    multilevel.register_design(designs)
    relay.register(simulations, designs)
    for command in (plot, reproduce, grc, doctor):
        command.register(commands)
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
    name = _FLAG_NAMES.get(match[1], match[1]) if match else ""
    if match and name in options and name not in _POSITIONAL:
        return f"--{name.replace('_', '-')}{message[match.end() :]}"
    return message


def _fail(message: str, status: int) -> int:
    print("hqam:", " ".join(message.splitlines()), file=sys.stderr)
    return status
