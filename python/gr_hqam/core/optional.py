"""Loads the libraries that an installation may lack, and says how to add them."""

import importlib
import importlib.util
import shlex
import sys
import sysconfig
from pathlib import Path
from types import ModuleType

import numpy as np

_IN_DEBIAN = ("distributed", "joblib", "soundfile")


def optional_library(name: str, purpose: str) -> ModuleType:
    """Imports the package `name`, or raises ValueError with `purpose` and a way to install it.

    >>> optional_library("json", "Reading results").__name__
    'json'
    """
    try:
        return importlib.import_module(name)
    except ImportError as error:
        if error.name != name and importlib.util.find_spec(name):
            raise ValueError(f"{purpose} needs {name}, which does not load ({error})") from None
        raise ValueError(
            f"{purpose} needs the package {name}; install it with: {install_command(name)}"
        ) from None


def install_command(name: str) -> str:
    """Returns a shell command that adds the package `name` to this Python, and keeps its NumPy."""
    pip = f"{shlex.quote(sys.executable)} -m pip install"
    # Another NumPy would break GNU Radio's import.
    packages = f"{name} numpy=={np.__version__}"
    is_managed = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    if sys.prefix != sys.base_prefix or not is_managed:
        return f"{pip} {packages}"
    is_debian = Path("/etc/debian_version").exists()
    if is_debian and name in _IN_DEBIAN:
        return f"sudo apt install python3-{name}"
    # With --user the system's own files stay as they are, whatever the second flag's name says.
    command = f"{pip} --user --break-system-packages {packages}"
    lacks_pip = is_debian and not importlib.util.find_spec("pip")
    return f"sudo apt install python3-pip && {command}" if lacks_pip else command
