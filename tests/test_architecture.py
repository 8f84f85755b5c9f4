import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python" / "gr_hqam"
ROWS = [
    "core",
    "mapping coding channel",
    "detection",
    "diversity multiplex sync",
    "link ofdm relay",
    "waveforms theory",
    "design simulation blocks",
    "radio",
    "modem",
    "companion studies",
    "cli",
]
ROW_OF = {package: row for row, packages in enumerate(ROWS, 1) for package in packages.split()}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def folders(parent):
    """Those with files of their own: a moved subject leaves its caches behind."""
    return {path.parent.name for path in parent.glob("*/*") if path.is_file()} - {"__pycache__"}


def test_a_package_imports_only_from_the_rows_above_it():
    files = list(PACKAGE.glob("*/**/*.py"))
    assert files
    for path in files:
        own = path.relative_to(PACKAGE).parts[0]
        for parts in imported_parts(path):
            if parts[0] == "gr_hqam" and parts[1] != own and not parts[1].startswith("_"):
                assert ROW_OF.get(parts[1], 99) < ROW_OF[own], f"{path} imports {'.'.join(parts)}"
            if parts[0] in ("gnuradio", "pmt") or parts[:2] == ["gr_hqam", "_blocks"]:
                assert ROW_OF[own] >= ROW_OF["blocks"], f"{path} imports GNU Radio"


def test_kernels_include_only_from_the_rows_above_them():
    for top in (ROOT / "lib/kernels", ROOT / "include/hqam"):
        for path in top.glob("*/*.*"):
            for used in re.findall(r'#include "(?:hqam/)?(\w+)/', path.read_text()):
                own = path.parent.name
                assert used == own or ROW_OF[used] < ROW_OF[own], f"{path} includes from {used}"


def test_a_subject_has_one_name_everywhere():
    assert {path.stem for path in PACKAGE.glob("*.py")} == {"__init__", "__main__", "_moved"}
    subjects = folders(PACKAGE)
    assert subjects <= set(ROW_OF)
    assert folders(ROOT / "include/hqam") == folders(ROOT / "lib/kernels") <= subjects
    assert folders(ROOT / "tests") - subjects == {"grc", "installs", "stored", "support"}
    for subject in subjects:
        assert ast.get_docstring(ast.parse((PACKAGE / subject / "__init__.py").read_text()))


def test_importing_the_package_does_not_load_gnuradio():
    code = "import sys, gr_hqam; sys.exit('gnuradio' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_kernels_know_nothing_of_gnuradio_or_python():
    for path in [*(ROOT / "lib/kernels").rglob("*.*"), *(ROOT / "include/hqam").rglob("*.h")]:
        includes = [line for line in path.read_text().splitlines() if line.startswith("#include")]
        assert not any("gnuradio" in line or "pybind" in line for line in includes), path


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("theory --help", "scipy rich"),
        ("theory --json", "rich"),
        ("ber flat --snr 0 --jobs 1", "distributed"),
    ],
)
def test_commands_load_only_what_they_use(line, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "gr_hqam", *line.split()]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {entry.split("|")[-1].strip() for entry in lines}
    assert "numpy" in loaded
    assert not loaded & {"gnuradio", "matplotlib", "PyQt5", *unwanted.split()}
