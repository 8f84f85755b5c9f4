"""What all commands have in common."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import pytest

from gr_hqam.cli import make_parser
from support.commands import HQAM

# Each command, with what it needs to finish quickly.
QUICK = {
    "link": "--base a --out out",
    "tx": "--base a --to y.cf32 --symbols 4",
    "rx": "--from x.cf32",
    "channel": "x.cf32 y.cf32",
    "theory": "--snr 10",
    "ber flat": "--snr 10 --max-bits 1000 --jobs 1",
    "ber ofdm": "--snr 10 --max-bits 1000 --jobs 1 --carriers 8 --symbols 4",
    "ber relay": "--snr 10 --max-bits 1000 --jobs 1",
    "design angle": "--snr 10 --fading none",
    "design alpha": "--base-snr 10 --refinement-snr 20 --fading none",
    "design relay": "--gains 1,1,1,1,1",
    "design multilevel": "--curve curve.csv --classes 2",
}
FILES = {"--out", "--to", "--csv", "--plot", "--base", "--refinement", "--scheduler"}


def options_of(command):
    parser = make_parser()
    for name in command.split():
        [commands] = [
            action for action in parser._actions if isinstance(action, argparse._SubParsersAction)
        ]
        parser = commands.choices[name]
    return [
        action.option_strings[0]
        for action in parser._actions
        if action.option_strings and action.nargs != 0
    ]


@pytest.mark.parametrize("command", QUICK)
def test_no_value_of_any_option_gives_a_traceback(hqam, command):
    Path("a").write_bytes(b"data")
    Path("curve.csv").write_text("0,900\n4000,20\n")
    hqam.text("tx --base a --to x.cf32 --symbols 4")
    hqam.json(f"{command} {QUICK[command]}")
    for option in sorted(set(options_of(command)) - FILES):
        for value in ("0", "-3", "1e30", "-1e300", "1e-300", "nan", "word", ""):
            status, _, err = hqam.run(f"{command} {QUICK[command]} {option}", value)
            assert status == 0 or (err.startswith("hqam: ") and err.count("\n") == 1), (
                option,
                value,
                err,
            )


@pytest.mark.parametrize(
    ("target", "complaint"), [("closed", ""), ("full", "hqam: No space left on device\n")]
)
@pytest.mark.parametrize("flag", ["--json", "--costs"])
def test_standard_output_that_fails(target, complaint, flag):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe, Path("/dev/full").open("wb") as full:
        stream = pipe if target == "closed" else full
        done = subprocess.run(
            [*HQAM, "theory", flag], stdout=stream, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode != 0, done.stderr) == (True, complaint)


@pytest.mark.parametrize(
    ("broken", "cure"), [("_kernels", "install it again"), ("_blocks", "hqam doctor")]
)
def test_a_module_that_does_not_load_explains_itself(broken, cure):
    code = f"import sys; sys.modules['gr_hqam.{broken}'] = None; import gr_hqam.blocks"
    assert (
        cure in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
