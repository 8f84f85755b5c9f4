"""Writes the reference from the option parser, the block definitions and the docstrings."""

import importlib
import inspect
import pkgutil
import re
from itertools import groupby
from types import ModuleType
from typing import Any

import yaml

import gr_hqam
from gr_hqam.cli import make_parser
from gr_hqam.cli.outline import outline
from gr_hqam.core.installation import block_directory

# The manual sends users to these modules, which are in no package's `__all__`.
MODULES = {
    "core.estimates": ("Tally", "Estimate"),
    "studies.demo": ("demo",),
    "studies.picture": ("progressive_picture", "send_picture"),
    "studies.plots": ("plot_rates", "plot_angles"),
    "studies.transfer": ("send_files",),
}
_HOMES: dict[type, ModuleType] = {}


def pages() -> dict[str, str]:
    """Returns each page's Markdown, under its path in the site."""
    texts = {"commands": commands_page(), "grc": grc_page()}
    texts |= {module.__name__: python_page(module, names) for module, names in public_names()}
    return {f"reference/{name}.md": text for name, text in texts.items()}


def plain(text: object) -> str:
    """Keeps Markdown from finding markup in text that has none."""
    return re.sub(r"([\\`*_|<>\[\]#&])", r"\\\1", str(text))


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def commands_page() -> str:
    parts = ["# Commands", "Every command also takes `--help` and `--json`."]
    for command in outline(make_parser()):
        parts += [f"## {command.name}", plain(command.description)]
        parts.append(f"```text\n{command.usage}\n```")
        for option in command.options:
            parts.append(f"`{option.spelling}`\n: {plain(option.help) or '&nbsp;'}")
    return "\n\n".join(parts) + "\n"


def grc_page() -> str:
    def category(block: dict[str, Any]) -> str:
        return str(block.get("category", "")).partition("/")[2]

    blocks = [yaml.safe_load(file.read_text()) for file in block_directory().rglob("*.block.yml")]
    blocks.sort(key=lambda block: (category(block), block["label"]))
    parts = ["# Blocks in GRC"]
    for name, members in groupby(blocks, category):
        parts.append(f"## {plain(name) or 'The main blocks'}")
        for block in members:
            parts += _block_section(block)
    return "\n\n".join(filter(None, parts)) + "\n"


def _block_section(block: dict[str, Any]) -> list[str]:
    name = block["id"].removeprefix("hqam_")
    in_python = f" In Python it is {{py:obj}}`gr_hqam.blocks.{name}`."
    parameters = [
        [plain(entry.get("label", entry["id"])), *_default_and_choices(entry)]
        for entry in block.get("parameters", [])
        if entry.get("hide") != "all"
    ]
    ports = [
        [_port_name(port), side, _port_type(port)]
        for side, key in (("in", "inputs"), ("out", "outputs"))
        for port in block.get(key, [])
    ]
    return [
        f"### {plain(block['label'])}",
        f"Its id is `{block['id']}`." + in_python * (name in gr_hqam.blocks.__all__),
        plain(block.get("documentation", "")),  # Its paragraphs and lists are Markdown's too.
        table(["Port", "Side", "Type"], ports),
        table(["Parameter", "Default", "Choices"], parameters),
    ]


def _default_and_choices(parameter: dict[str, Any]) -> list[str]:
    options = [str(option) for option in parameter.get("options", [])]
    labels = dict(zip(options, parameter.get("option_labels", options), strict=False))
    default = str(parameter.get("default", options[0] if options else ""))
    return [plain(labels.get(default, default)), plain("; ".join(map(str, labels.values())))]


def _port_name(port: dict[str, Any]) -> str:
    remarks = ["optional"] * (port.get("optional") is True)
    remarks += ["their number depends on the settings"] * ("$" in str(port.get("multiplicity")))
    name = plain(port.get("label", port.get("id", "")))
    return f"{name} ({', '.join(remarks)})" if remarks else name


def _port_type(port: dict[str, Any]) -> str:
    """A type may be an expression, which chooses among the types that it quotes."""
    kind = str(port.get("dtype", "message"))
    types = re.findall(r"'(byte|short|int|float|complex)'", kind)
    return (" or ".join(dict.fromkeys(types)) or "as set") if "$" in kind else kind


def public_names() -> list[tuple[ModuleType, list[str]]]:
    """Each package that has an `__all__`, and each of MODULES, with the names that it offers."""
    found = pkgutil.walk_packages(gr_hqam.__path__, "gr_hqam.")
    packages = [gr_hqam, *(importlib.import_module(entry.name) for entry in found if entry.ispkg)]
    offers = [(p, list(p.__all__)) for p in packages if "__all__" in vars(p)]
    offers += [(importlib.import_module(f"gr_hqam.{m}"), list(n)) for m, n in MODULES.items()]
    return sorted(offers, key=lambda offer: offer[0].__name__)


def python_page(module: ModuleType, names: list[str]) -> str:
    lines = [f".. automodule:: {module.__name__}", ""]
    for name in names:
        value = getattr(module, name)
        is_block_elsewhere = name in gr_hqam.blocks.__all__ and module is not gr_hqam.blocks
        if name.startswith("_") or is_block_elsewhere or inspect.ismodule(value):
            continue
        if inspect.isclass(value):
            # A class that two packages offer is indexed under the first.
            index = ["   :no-index:"] * (_HOMES.setdefault(value, module) is not module)
            lines += [f".. autoclass:: {name}", "   :members:", *index, *_hidden_fields(value), ""]
        elif callable(value):
            lines += [f".. autofunction:: {name}", ""]
        else:
            shown = tuple(value) if isinstance(value, dict) else value
            lines += [f".. py:data:: {name}", f"   :value: {shown!r}", ""]
    return "\n".join([f"# {plain(module.__name__)}", "", "```{eval-rst}", *lines, "```", ""])


def _hidden_fields(cls: type) -> list[str]:
    """A named tuple's docstring describes its fields, whose own docstrings only number them."""
    fields = getattr(cls, "_fields", ())
    return [f"   :exclude-members: {', '.join(fields)}"] if fields else []
