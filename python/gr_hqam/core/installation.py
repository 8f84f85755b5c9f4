"""Where this installation keeps its block definitions and example flowgraphs."""

import os
from pathlib import Path

from gr_hqam import _kernels


def block_directory() -> Path:
    """Returns the folder of the blocks' definitions for GNU Radio Companion (GRC)."""
    return _data_directory("share/blocks", "share/gnuradio/grc/blocks", "hqam_mapper.block.yml")


def example_directory() -> Path:
    """Returns the folder of the example flowgraphs."""
    return _data_directory("share/examples", "share/gnuradio/examples/hqam", "link.grc")


def example_path(name: str) -> Path:
    """Returns the installed example flowgraph that has this `name`.

    >>> example_path("link").name
    'link.grc'
    """
    examples = {path.stem: path for path in sorted(example_directory().glob("*.grc"))}
    if name not in examples:
        raise ValueError(f"there is no example {name!r}; the examples are {', '.join(examples)}")
    return examples[name]


def sample_stream() -> Path:
    """Returns an MPEG transport stream with one second of colour bars, from ffmpeg's `smptebars`.

    >>> sample_stream().read_bytes()[0] == 0x47
    True
    """
    return example_directory() / "colour_bars.ts"


def grc_environment() -> dict[str, str]:
    """Returns an environment in which GRC finds the blocks. It never looks in a venv itself."""
    paths = [str(block_directory()), *os.environ.get("GRC_BLOCKS_PATH", "").split(os.pathsep)]
    return {**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join(filter(None, paths))}


def _data_directory(in_package: str, in_prefix: str, member: str) -> Path:
    package = Path(_kernels.__file__).resolve().parent
    for directory in (package / in_package, *(prefix / in_prefix for prefix in package.parents)):
        if (directory / member).is_file():
            return directory
    raise FileNotFoundError(f"{member} is not installed with {package}; install gr-hqam again")
