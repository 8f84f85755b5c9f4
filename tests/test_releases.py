"""Whatever a release offered still works. tests/support/interface.py makes the records."""

import importlib
import json
import pickle
import shutil
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

import gr_hqam as hq
from gr_hqam.core.installation import grc_environment
from support import interface

ROOT = Path(__file__).parent.parent
RELEASES = sorted((ROOT / "tests/stored").glob("release-*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, section):
    return json.loads((release / "interface.json").read_text())[section]


def accepts_the_same_calls(old, new):
    """New parameters are optional, and come after the positional ones that were released."""
    if any(entry.startswith("*") for entry in old):
        old = [entry for entry in old if not entry.startswith("*")]
    positional = [entry for entry in old if not entry.startswith("keyword ")]
    relaxed = {entry.partition("=")[0] for entry in new} | set(new)
    in_place = all(
        was in (now, now.partition("=")[0]) for was, now in zip(positional, new, strict=False)
    )
    names = {entry.partition("=")[0] for entry in old}
    required = {entry for entry in new if "=" not in entry and not entry.startswith("*")}
    return in_place and set(old) <= relaxed and required <= names


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (["a", "b=1", "c=2"], True),
        (["a=0", "b=1"], True),
        (["a", "b=2"], False),
        (["a", "c=2", "b=1"], False),
        (["a"], False),
        (["a", "b=1", "keyword c"], False),
    ],
)
def test_the_rule_for_signatures(new, accepted):
    assert accepts_the_same_calls(["a", "b=1"], new) == accepted


def test_python_names_take_the_same_arguments(release):
    for key, old in recorded(release, "python").items():
        module, name = key.split(":")
        value = reduce(getattr, name.split("."), importlib.import_module(module))
        if old is not None:
            new = interface.parameters(value)
            assert accepts_the_same_calls(old, new), f"{key} took {old}, and takes {new}"


def test_star_imports_give_the_same_names(release):
    for key in recorded(release, "python"):
        module, name = key.split(":")
        if "." not in name:
            assert name in imported_by_star(module), key


def imported_by_star(module):
    namespace = {}
    exec(f"from {module} import *", namespace)
    return namespace


def test_released_paths_work_as_the_first_import_and_as_attributes():
    code = """
from gr_hqam.modem.sync import Locks
import gr_hqam.modem.transmit, gr_hqam.modem.radios, gr_hqam as hq
from gr_hqam.modem.receive import DEFAULT_MAX_SIZE
assert callable(hq.modem.transmit) and callable(hq.modem.receive) and callable(hq.modem.impair)
assert hq.modem.waveform.Mode is hq.modem.Mode and hq.modem.radios.Tuning is hq.modem.Tuning
assert hq.results.document and hq.constellation.Constellation is hq.Constellation
assert hq.diversity.Interleaver is hq.Interleaver and hq.channel.Channel is hq.Channel
assert not hasattr(hq, "nothing") and not hasattr(hq.channel, "nothing")
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_pickles_that_name_released_modules_load(release):
    constellation, code, link, mode = pickle.loads((release / "objects.pickle").read_bytes())
    assert (constellation.alpha, code.data_bits, link.tx, mode.order) == (2, 8, 2, 64)


def test_commands_take_the_same_options(release):
    today = interface.command_options()
    for command, options in recorded(release, "commands").items():
        for flag, kind in options.items():
            assert today[command][flag] in (kind, kind.replace("required", "optional")), flag
        required = {flag for flag, kind in today[command].items() if kind == "required"}
        assert required <= set(options), command


def test_blocks_keep_their_parameters_and_ports(release):
    today = interface.block_definitions()
    for name, block in recorded(release, "blocks").items():
        for parameter, menu in block["parameters"].items():
            assert set(menu) <= set(today[name]["parameters"][parameter]), (name, parameter)
        for side in ("inputs", "outputs"):
            assert today[name][side][: len(block[side])] == block[side], name


def test_example_flowgraphs_compile(release, tmp_path):
    pytest.importorskip("gnuradio.grc")
    examples = sorted((release / "examples").glob("*.grc"))
    command = [sys.executable, shutil.which("grcc"), "-o", tmp_path, *examples]
    done = subprocess.run(
        command, env=grc_environment() | {"HOME": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(list(tmp_path.glob("hqam_*.py"))) == len(examples) > 0


@pytest.mark.long
def test_headers_declare_the_same_names(release):
    """Each kernel header stands alone. The blocks' are slow to parse, so they go together."""
    sources = {}
    for header, names in recorded(release, "headers").items():
        is_block = header.startswith("gnuradio")
        space = "gr::hqam" if is_block else "hqam::relay" if "relay" in header else "hqam"
        lines = [
            f"#include <{header}>",
            *(f"namespace check {{ using {space}::{n}; }}" for n in names),
        ]
        sources.setdefault("blocks" if is_block else header, []).extend(lines)
    for lines in sources.values():
        command = ["g++", "-std=c++17", "-fsyntax-only", "-xc++", f"-I{ROOT}/include", "-"]
        subprocess.run(command, input="\n".join(lines), text=True, check=True)


def test_gnuradio_hqam_has_the_blocks_and_their_settings():
    from gnuradio import hqam

    assert {*hq.__all__, *hq.blocks.__all__, "Frame", "Mode", "Network"} <= set(dir(hqam))
    assert (hqam.theory, hqam.__version__) == (hq.theory, hq.__version__)
    assert hqam.ml_detector is hq.blocks.ml_detector
