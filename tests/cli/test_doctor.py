"""hqam doctor, and the advice on packages that are missing."""

import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from gnuradio.gr import gr_python

from gr_hqam import _kernels
from gr_hqam.cli import checks
from gr_hqam.core.optional import install_command, optional_library


def test_a_block_path_without_the_blocks_is_no_fault_and_can_be_set(hqam, monkeypatch, tmp_path):
    pytest.importorskip("gnuradio.grc")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GR_PREFS_PATH", str(tmp_path))
    monkeypatch.delenv("GRC_BLOCKS_PATH", raising=False)
    settings = tmp_path / "config.conf"
    settings.write_text("# mine\n[grc]\nlocal_blocks_path = /mine\n[other]\nkey = 1")
    status, out, _ = hqam.run("doctor")
    assert (status, "FAULT" in out, "--register" in out) == (0, False, True)
    found = {check["subject"]: check for check in hqam.json("doctor --register")["checks"]}
    assert found["GRC block path"]["found"].startswith("has ")
    lines = settings.read_text().splitlines()
    assert lines[:2] + lines[3:] == ["# mine", "[grc]", "[other]", "key = 1"]
    assert lines[2].startswith("local_blocks_path = /mine:/")


def test_what_is_broken_fails(hqam, monkeypatch):
    monkeypatch.setattr(checks, "_python", lambda code: (False, "No module named 'gnuradio'"))
    status, out, _ = hqam.run("doctor")
    assert status == 1
    assert "FAULT  interpreter" in out


def test_our_abi_tag_is_gnu_radios():
    ours, theirs = (checks.abi_tag(Path(module.__file__)) for module in (_kernels, gr_python))
    assert ours == theirs != "unknown"


@pytest.mark.parametrize(
    ("ours", "theirs", "cure"),
    [
        ("v11_system_libstdcpp_gxx_abi_1xxx_use_cxx11_abi_1", "v11", "conda-forge"),
        ("v12", "v11", "install pybind11 3.0.4"),
        ("v4_clang_libstdcpp_cxxabi1002", "v4_gcc_libstdcpp_cxxabi1017", "compiler"),
    ],
)
def test_each_mismatch_has_its_own_cure(ours, theirs, cure):
    assert cure in checks.compare_abi(ours, theirs, "3.0.4").cure
    assert not checks.compare_abi(theirs, theirs, "3.0.4").cure


def test_a_missing_package_is_told_from_a_broken_one(monkeypatch, tmp_path):
    with pytest.raises(ValueError, match=rf"pip install .*absent numpy=={np.__version__}$"):
        optional_library("absent", "this")
    (tmp_path / "half_there.py").write_text("import absent")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match=r"does not load .*absent"):
        optional_library("half_there", "this")


def test_a_python_that_the_system_manages_gets_a_command_that_it_accepts(monkeypatch, tmp_path):
    """tests/installs/check runs the command."""
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
    monkeypatch.setattr(sys, "prefix", "a venv")
    assert "--user" not in install_command("sigmf")
    monkeypatch.setattr(sys, "prefix", sys.base_prefix)
    assert "--user --break-system-packages sigmf" in install_command("sigmf")
