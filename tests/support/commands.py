"""Runs the hqam program."""

import subprocess
import sys

HQAM = [sys.executable, "-m", "gr_hqam"]


def peak_memory(*arguments):
    """The most memory, in bytes, that the command held."""
    script = (
        "import sys; from pathlib import Path; from gr_hqam.cli import main\n"
        "assert main(sys.argv[1:]) == 0\n"
        "print(Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return 1024 * int(subprocess.check_output(command, text=True).split()[-1])
