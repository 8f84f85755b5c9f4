"""Describes what the product offers to programs and flowgraphs.

At a release, store the description beside those of the earlier ones:

    .venv/bin/python tests/support/interface.py > tests/stored/release-COMMIT/interface.json
"""

import argparse
import ast
import importlib
import inspect
import json
import re
from pathlib import Path

import yaml

ROOT = Path(__file__).parent.parent.parent
_PLAIN = (bool, int, float, str, tuple, type(None))


def parameters(function):
    """Each as `name`, `name=default` or `*name`, or None where Python cannot tell."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    marks = {
        inspect.Parameter.VAR_POSITIONAL: "*",
        inspect.Parameter.VAR_KEYWORD: "**",
        inspect.Parameter.KEYWORD_ONLY: "keyword ",
    }

    def default(value):
        if value is inspect.Parameter.empty:
            return ""
        return f"={value!r}" if isinstance(value, _PLAIN) else "=..."

    return [f"{marks.get(p.kind, '')}{p.name}{default(p.default)}" for p in listed]


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("gr_hqam")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    return sorted(names)


def _defined_names(path):
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (name.id for name in ast.walk(target) if isinstance(name, ast.Name))


def python_names():
    """The parameters of each `module:name` and `module:Class.member`; None if it takes none."""
    found = {}
    for path in sorted((ROOT / "python/gr_hqam").rglob("*.py")):
        parts = path.relative_to(ROOT / "python").with_suffix("").parts
        name = ".".join(part for part in parts if part != "__init__")
        if name.rpartition(".")[2].startswith("_"):
            continue
        module = importlib.import_module(name)
        own = [defined for defined in _defined_names(path) if not defined.startswith("_")]
        for key in sorted({*own, *getattr(module, "__all__", ())}):
            value = getattr(module, key)
            is_code = inspect.isclass(value) or inspect.isroutine(inspect.unwrap(value))
            found[f"{name}:{key}"] = parameters(value) if is_code else None
            if inspect.isclass(value) and key in own:
                for member in _members(value):
                    method = getattr(value, member)
                    takes = parameters(method) if inspect.isroutine(method) else None
                    found[f"{name}:{key}.{member}"] = takes
    return found


def command_options(parser=None):
    """For each command, its flags and positional arguments, and whether each is required."""
    from gr_hqam.cli import make_parser

    parser = parser or make_parser()
    found = {parser.prog: {}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                found |= command_options(command)
            continue
        kind = "switch" if action.nargs == 0 else "required" if action.required else "optional"
        found[parser.prog] |= dict.fromkeys(action.option_strings or [action.dest], kind)
    return found


def block_definitions():
    """For each GRC block id, its parameters with their menus, and its ports in order."""

    def port(entry):
        if entry.get("domain") == "message":
            return f"message {entry['id']}"
        shape = f"{entry.get('dtype')} x {entry.get('multiplicity', 1)}"
        # A flowgraph that names no link gets what stands after the "else".
        return re.sub(r"\$\{ [^}]* if link else ", "${ ", shape)

    found = {}
    for path in sorted((ROOT / "grc").rglob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = {
            "parameters": {
                entry["id"]: [str(option) for option in entry.get("options", [])]
                for entry in block.get("parameters", [])
            },
            "inputs": [port(entry) for entry in block.get("inputs", [])],
            "outputs": [port(entry) for entry in block.get("outputs", [])],
        }
    return found


def header_names():
    """For each C++ header, the names that it declares in its namespace."""
    declaration = re.compile(
        r"^(?:(?:enum class|class|struct|using) (\w+)\b(?!::)"
        r"|[\w\[](?:ecltype\(auto\)|[^(=\n]*?) (\w+)(?:\(| =))",
        re.MULTILINE,
    )
    return {
        str(path.relative_to(ROOT / "include")): sorted(
            {"".join(groups) for groups in declaration.findall(path.read_text())}
        )
        for path in sorted((ROOT / "include").rglob("*.h"))
    }


if __name__ == "__main__":
    sections = {
        "python": python_names(),
        "commands": command_options(),
        "blocks": block_definitions(),
        "headers": header_names(),
    }
    entries = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
        + "\n}"
        for title, section in sections.items()
    )
    print("{\n" + ",\n".join(entries) + "\n}")
