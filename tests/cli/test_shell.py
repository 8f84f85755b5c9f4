"""The completion scripts in their shells, and the man page in man."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from gr_hqam.cli import make_parser
from gr_hqam.cli.outline import walk


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


# Each shell is told what was typed, and prints what the script offers.
PRESS_TAB = {
    "bash": "source ./script; COMP_WORDS=(hqam {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); "
    "$(complete -p hqam | grep -oP '(?<=-F )\\S+'); echo ${{COMPREPLY[@]}}",
    "zsh": "compdef() {{ hook=$1 }}; compadd() {{ shift; echo ${{(M)@:#$PREFIX*}} }}; "
    "source ./script; words=(hqam {line}); CURRENT=$#words PREFIX=$words[-1]; $hook",
}


@pytest.mark.parametrize("shell", ["bash", pytest.param("zsh", marks=needs("zsh"))])
def test_completion(hqam, shell):
    Path("script").write_text(hqam.text(f"completion {shell}"))
    expected = {
        "the": {"theory"},
        "ber fl": {"flat"},
        "ber flat --imp": {"--importance"},
        "theory --alpha 2 --method u": {"union"},
        "completion ''": {"bash", "zsh"},
        "rx --from ''": set(),  # The shell then offers files.
        "plot ber ''": set(),
    }
    for line, offered in expected.items():
        command = [shell, "-c", PRESS_TAB[shell].format(line=line)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert (set(done.stdout.split()), done.stderr) == (offered, ""), line


@needs("man")
def test_the_man_page_has_every_option_of_every_command(hqam):
    Path("hqam.1").write_text(hqam.text("man"))
    done = subprocess.run(["man", "--warnings", "-l", "hqam.1"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    parts = re.split(r"^   (hqam [\w -]+)$", done.stdout, flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    for command in walk(make_parser()):
        flags = set(re.findall(r"^  (--[\w-]+)", command.format_help(), re.MULTILINE))
        assert flags - set(re.findall(r"--[\w-]+", sections[command.prog])) == {"--json"}
