import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python" / "gr_hqam"
RANKS = {
    "ofdm": 1,
    "relay": 1,
    "theory": 2,
    "blocks": 2,
    "simulation": 3,
    "modem": 3,
    "design": 3,
    "studies": 4,
    "cli": 5,
    "__main__": 6,
}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_point_one_way():
    files = list(PACKAGE.rglob("*.py"))
    assert files
    for path in files:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for parts in imported_parts(path):
            if parts[0] == "gr_hqam" and parts[1] != own and parts[1] in RANKS:
                assert RANKS[parts[1]] < RANKS.get(own, 0), f"{path} imports {'.'.join(parts)}"
            if parts[0] in ("gnuradio", "pmt"):
                assert own in ("blocks", "modem", "studies"), f"{path} imports GNU Radio"


def test_kernels_know_nothing_of_gnuradio_or_python():
    for path in [*(ROOT / "lib/kernels").rglob("*.*"), *(ROOT / "include/hqam").iterdir()]:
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
