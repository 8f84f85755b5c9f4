"""Checks an installation, and says how to cure each fault."""

import configparser
import importlib.util
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from gr_hqam import _kernels
from gr_hqam.core.files import replacing
from gr_hqam.core.installation import block_directory
from gr_hqam.core.optional import install_command

_OPTIONAL_LIBRARIES = {
    "sigmf": "SigMF recordings",
    "raptorq": "repair packets",
    "distributed": "clusters",
}


class Check(NamedTuple):
    subject: str
    found: str
    cure: str = ""
    """Empty if nothing is broken."""
    advice: str = ""
    """What would make a working installation better."""


def _python(code: str, interpreter: str = sys.executable) -> tuple[bool, str]:
    """In a process of its own, since a mismatched library can crash the one that loads it."""
    done = subprocess.run(
        [interpreter, "-c", code], capture_output=True, text=True, check=False, cwd="/"
    )
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return not done.returncode, lines[-1] if lines else f"exit status {done.returncode}"


def run_checks() -> list[Check]:
    has_gnuradio, gnuradio = _python("from gnuradio import gr; print('GNU Radio', gr.version())")
    pybind11 = _pybind11()
    return [
        Check(
            "interpreter",
            f"{sys.executable}: {gnuradio}",
            ""
            if has_gnuradio
            else "install with GNU Radio's own python3, in a venv made with --system-site-packages",
        ),
        _numpy(has_gnuradio),
        pybind11,
        _blocks(pybind11.cure),
        _block_path(),
        _simd(),
        *(_library(name, purpose) for name, purpose in _OPTIONAL_LIBRARIES.items()),
    ]


def _numpy(has_gnuradio: bool) -> Check:
    import numpy

    exchange = (
        "from gnuradio import blocks, fft; import numpy; blocks.vector_source_f(numpy.zeros(1))"
    )
    matches = has_gnuradio and _python(exchange)[0]
    cure = "if pip installed this NumPy, run 'pip uninstall numpy', so that GNU Radio's own is used"
    return Check(
        "NumPy", f"{numpy.__version__} in {Path(numpy.__file__).parent}", "" if matches else cure
    )


def abi_tag(module: Path) -> str:
    """The tag that two pybind11 modules must have in common to share classes, or "unknown"."""
    found = module.is_file() and re.search(rb"__pybind11_internals_(v\w+?)__", module.read_bytes())
    return found[1].decode() if found else "unknown"


def compare_abi(ours: str, theirs: str, their_version: str) -> Check:
    """A tag is pybind11's ABI version, then the compiler and its library, unless blanked."""
    rebuild = "delete the build folder, and build gr-hqam again"
    if "unknown" in (ours, theirs) or ours == theirs:
        cure = ""
    elif ours.partition("_")[0] != theirs.partition("_")[0]:
        cure = f"install pybind11 {their_version}, which GNU Radio was built with; {rebuild}"
    elif "_" not in theirs:
        cure = f"this GNU Radio is conda-forge's: activate its environment, {rebuild}"
    else:
        cure = f"{rebuild}, with this GNU Radio's Python and the compiler that built it"
    return Check("pybind11", f"ABI {ours} here, {theirs} in GNU Radio", cure)


def _pybind11() -> Check:
    found, module = _python("from gnuradio.gr import gr_python; print(gr_python.__file__)")
    version = "in the version"
    if program := shutil.which("gnuradio-config-info"):
        done = subprocess.run([program, "--pybind"], capture_output=True, text=True, check=False)
        version = version if done.returncode else done.stdout.strip()
    theirs = abi_tag(Path(module)) if found else "unknown"
    return compare_abi(abi_tag(Path(_kernels.__file__)), theirs, version)


def _blocks(abi_cure: str) -> Check:
    works, said = _python("import gr_hqam.blocks as b; b.alamouti_encoder(); print('they load')")
    cure = "see pybind11" if abi_cure else "build gr-hqam again against the installed GNU Radio"
    return Check("blocks", said, "" if works else cure)


def _library(name: str, purpose: str) -> Check:
    if importlib.util.find_spec(name):
        return Check(name, f"installed, for {purpose}")
    return Check(name, f"not installed; only for {purpose}", advice=install_command(name))


def _block_path() -> Check:
    ours = block_directory()
    # Later releases of 3.10 want to be told their prefix.
    code = (
        "import os; from gnuradio import gr; from gnuradio.grc.core.Config import Config\n"
        "prefix = [gr.prefix()] * ('install_prefix' in Config.__init__.__code__.co_varnames)\n"
        "print(os.pathsep.join(Config(gr.version(), *prefix, prefs=gr.prefs()).block_paths))"
    )
    listed, paths = _python(code)
    if not listed:
        return Check("GRC", f"does not load ({paths})", advice="install GRC to draw flowgraphs")
    known = any(ours.is_relative_to(Path(path).resolve()) for path in paths.split(os.pathsep))
    if known:
        return Check("GRC block path", f"has {ours}")
    advice = "start GRC with 'hqam grc', or run 'hqam doctor --register'"
    return Check("GRC block path", f"lacks {ours}", advice=advice)


def _simd() -> Check:
    target = _kernels.simd_target()
    is_slow = target in ("SCALAR", "EMU128")
    advice = "it works, but slowly; let a virtual machine use the host's CPU features"
    found = f"{target}, of {', '.join(_kernels.simd_targets())}"
    return Check("SIMD", found, advice=advice if is_slow else "")


def register_blocks() -> Path:
    """Adds the blocks to GRC's path in the user's GNU Radio settings, and returns that file."""
    # Before 3.10.11 GNU Radio does not say where that is.
    found, folder = _python("from gnuradio import gr; print(gr.paths.userconf())")
    path = Path(
        folder if found else os.environ.get("GR_PREFS_PATH") or Path.home() / ".gnuradio",
        "config.conf",
    )
    text = path.read_text() if path.exists() else ""
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        settings.read_string(text)
    except configparser.Error as error:
        raise ValueError(f"{path} is left as it is, because it does not parse ({error})") from None
    present = settings.get("grc", "local_blocks_path", fallback=_system_block_path()).split(
        os.pathsep
    )
    folders = dict.fromkeys(filter(None, [*present, str(block_directory())]))
    line = f"local_blocks_path = {os.pathsep.join(folders)}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as stream:
        stream.write(_with_grc_line(text, line).encode())
    return path


def _system_block_path() -> str:
    """The user's setting replaces this one, so it has to be carried over."""
    found, said = _python(
        "from gnuradio import gr; print('=' + gr.prefs().get_string('grc', 'local_blocks_path', "
        "''))"
    )
    return said[1:] if found else ""


def _with_grc_line(text: str, line: str) -> str:
    """Edits the text itself, because a parser would drop the user's comments."""
    kept, section = [], ""
    for old in io.StringIO(text if text.endswith("\n") or not text else f"{text}\n"):
        section = old.strip() if old.lstrip().startswith("[") else section
        if section != "[grc]" or old.partition("=")[0].strip() != "local_blocks_path":
            kept += [old, line] if old.strip() == "[grc]" else [old]
    return "".join(kept if line in kept else [*kept, "[grc]\n", line])
