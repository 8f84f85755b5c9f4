"""The manual's examples run. Blocks marked `text` need a radio, a cluster or a screen."""

import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

import gr_hqam as hq
from gr_hqam.multiplex.pictures import read_picture, sample_picture

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"```(sh|python)\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem
)
def test_examples_run(hqam, rng, page):
    Path("a.bin").write_bytes(rng.bytes(5000))
    Path("b.bin").write_bytes(rng.bytes(3000))
    Path("points.csv").write_text("i,q\n1,0\n0,1\n-1,0\n0,-2\n")
    Path("curve.csv").write_text("bits,mse\n0,2000\n2000,500\n8000,150\n40000,40\n")
    Image.fromarray(read_picture(sample_picture(), 120)).save("photo.png")
    names = {"__name__": "__main__"}  # A tutorial's examples build on one another.
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
        elif all(re.fullmatch(r"hqam [^|&>]*", line) for line in code.splitlines()):
            for line in code.splitlines():
                assert hqam.text(line.removeprefix("hqam "))
        else:
            path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
            subprocess.run(["bash", "-ec", code], env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_block_is_in_the_manual():
    manual = (ROOT / "docs/blocks.md").read_text()
    assert [name for name in hq.blocks.__all__ if f"`{name}`" not in manual] == []


def test_docstrings_run():
    names = [module.name for module in pkgutil.walk_packages(hq.__path__, "gr_hqam.")]
    modules = [hq, *(importlib.import_module(name) for name in names if "lib" not in name)]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 30
    assert sum(outcome.failed for outcome in outcomes) == 0
