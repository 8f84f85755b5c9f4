"""hqam grc"""

import shutil
import subprocess
import sys
from argparse import Namespace

from gr_hqam.cli.parsing import Commands, Report, add_command
from gr_hqam.core.installation import grc_environment


def register(commands: Commands) -> None:
    parser = add_command(commands, "grc", "open GNU Radio Companion with these blocks", run)
    parser.add_argument("flowgraphs", nargs="*", metavar="FILE.grc")


def run(options: Namespace) -> Report:
    program = shutil.which("gnuradio-companion")
    if program is None:
        raise FileNotFoundError("gnuradio-companion is not on PATH; install GNU Radio 3.10")
    # GRC runs flowgraphs with the interpreter that started it, which must be this one.
    command = [sys.executable, program, "--", *options.flowgraphs]
    status = subprocess.run(command, env=grc_environment(), check=False).returncode
    return Report({"status": status}, lambda: None, status)
