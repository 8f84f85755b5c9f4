"""hqam grc"""

import os
import shutil
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from gr_hqam.cli.parsing import Commands, Report, add_command
from gr_hqam.core.installation import example_directory, example_path, grc_environment

COPIES = Path("hqam-examples")


def register(commands: Commands) -> None:
    parser = add_command(commands, "grc", "open GNU Radio Companion with these blocks", run)
    parser.add_argument(
        "flowgraphs",
        nargs="*",
        metavar="FILE.grc|EXAMPLE",
        help=f"a file, or an example's name or number; an example is copied to {COPIES}/ first",
    )
    parser.add_argument("--list", action="store_true", help="list the examples")


def run(options: Namespace) -> Report:
    if options.list:
        if options.flowgraphs:
            raise ValueError("--list takes no flowgraphs; leave it out to open them")
        return _list_examples()
    program = shutil.which("gnuradio-companion")
    if program is None:
        raise FileNotFoundError("gnuradio-companion is not on PATH; install GNU Radio 3.10")
    files = [str(_file_for(name)) for name in options.flowgraphs]
    # GRC runs flowgraphs with the interpreter that started it, which must be this one.
    command = [sys.executable, program, "--", *files]
    output = sys.__stderr__ if options.json else None
    environment = grc_environment()
    if _terminal_cannot_start():
        # Without a terminal, GRC runs a flowgraph that has no window in its own console. A path
        # that exists and is no program spares the user its dialog about that.
        environment.setdefault("GR_CONF_GRC_XTERM_EXECUTABLE", os.devnull)
    status = subprocess.run(command, env=environment, stdout=output, check=False).returncode
    return Report({"status": status, "flowgraphs": files}, lambda: None, status)


def _terminal_cannot_start() -> bool:
    """GNOME's needs a session bus, which a container or a remote display often lacks."""
    from gnuradio import gr

    terminal = shutil.which(gr.prefs().get_string("grc", "xterm_executable", "xterm"))
    if terminal is None or not Path(terminal).resolve().name.startswith("gnome-terminal"):
        return False
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    has_bus = os.environ.get("DBUS_SESSION_BUS_ADDRESS") or (
        runtime and Path(runtime, "bus").exists()
    )
    return not (has_bus or shutil.which("dbus-launch"))


def _list_examples() -> Report:
    import yaml

    examples = []
    for path in sorted(example_directory().glob("*.grc")):
        fields = yaml.safe_load(path.read_text(encoding="utf-8"))["options"]["parameters"]
        texts = {key: fields[key] for key in ("title", "description")}
        examples.append({"name": path.stem, **texts, "path": str(path)})

    def show() -> None:
        width = max(len(example["name"]) for example in examples)
        for example in examples:
            print(f"{example['name']:{width}}  {example['description']}")
        print("\nOpen one with: hqam grc NAME")

    return Report({"examples": examples}, show)


def _file_for(name: str) -> Path:
    """The user's own file, or else a copy of the example, which is theirs to change and to run."""
    path = Path(name)
    if path.is_file():
        return path
    if path.name != name:
        raise FileNotFoundError(f"{name}: no such file; 'hqam grc --list' lists the examples")
    stem = name.removesuffix(".grc").replace("-", "_").lower()
    numbered = next(example_directory().glob(f"{stem}_*.grc"), None) if stem.isdecimal() else None
    example = numbered or example_path(stem)
    copy = COPIES / example.name
    if copy.exists():
        if copy.read_bytes() != example.read_bytes():
            print(f"hqam: opening your {copy}; delete it to get the original", file=sys.stderr)
        return copy
    try:
        COPIES.mkdir(exist_ok=True)
        return shutil.copyfile(example, copy)
    except OSError:
        return example
