"""What the packages offer is documented. tests/test_docs.py runs the examples."""

import importlib
import inspect
import pkgutil
import re
from functools import cached_property

import pytest

import gr_hqam as hq

# Only what is defined in these packages and modules is checked.
CHECKED = (
    "blocks.adapters",
    "blocks.air",
    "blocks.dvbt",
    "blocks.modem",
    "blocks.multiplex",
    "blocks.ofdm",
    "blocks.ready_made",
    "blocks.relay",
    "blocks.stages",
    "channel",
    "coding",
    "core.estimates",
    "companion",
    "core.randomness",
    "core.results",
    "core.simd",
    "design",
    "detection",
    "diversity",
    "link",
    "mapping",
    "modem",
    "multiplex",
    "ofdm",
    "radio.recordings",
    "relay",
    "simulation",
    "studies",
    "theory",
    "sync",
    "waveforms.dvbt",
    "waveforms.modem",
    "waveforms.patterns",
    "waveforms.stream",
)
# The manual sends users to these, though no package's `__all__` has them.
OUTSIDE_ALL = (
    "core.estimates:Estimate",
    "core.estimates:Tally",
    "studies.demo:demo",
    "studies.picture:progressive_picture",
    "studies.picture:send_picture",
    "studies.plots:plot_angles",
    "studies.plots:plot_rates",
    "studies.transfer:send_files",
)
# These offer nothing in an `__all__`, but other packages build on them.
INNER = [
    f"{package}.{module}"
    for package, modules in {
        "core": "arguments columns files idle_settings installation notices optional runtime "
        "tables text_files",
        "multiplex": "bit_order geometry picture_depth pictures progressive",
        "radio": "blocks endpoints recorder sinks sources",
        "radio.recordings": "headed_files names sample_types sigmf_files sound_files",
    }.items()
    for module in modules.split()
]


def offered():
    """Each function and class in a package's `__all__`, by the name under which it is defined."""
    found = pkgutil.walk_packages(hq.__path__, "gr_hqam.")
    packages = [hq, *(importlib.import_module(entry.name) for entry in found if entry.ispkg)]
    values = [getattr(p, name) for p in packages for name in vars(p).get("__all__", ())]
    values += [pkgutil.resolve_name(f"gr_hqam.{name}") for name in OUTSIDE_ALL]
    prefixes = tuple(f"gr_hqam.{name}." for name in CHECKED)
    return {
        f"{value.__module__}.{value.__name__}".removeprefix("gr_hqam."): value
        for value in values
        if callable(value) and f"{value.__module__}.".startswith(prefixes)
    }


def members(cls):
    """The public methods and properties that our Python code gives a class, as functions."""
    for base in cls.__mro__:
        if base.__module__.startswith("gr_hqam.") and not base.__module__.startswith("gr_hqam._"):
            for name, member in vars(base).items():
                if isinstance(member, property):
                    member = member.fget
                elif isinstance(member, cached_property):
                    member = member.func
                if not name.startswith("_") and inspect.isfunction(inspect.unwrap(member)):
                    yield name, inspect.unwrap(member)


def faults(value, needs_example):
    """What is missing from the docstring or the signature of a function or class."""
    text = value.__doc__ or ""
    if not text.strip():
        return ["no docstring"]
    is_protocol = getattr(value, "_is_protocol", False)  # Nobody calls its constructor.
    parameters = () if is_protocol else inspect.signature(value).parameters.values()
    parameters = [p for p in parameters if p.name not in ("self", "cls", "_")]
    prose = text.partition(">>>")[0]
    found = [f"{p.name} is not described" for p in parameters if not describes(prose, p.name)]
    if needs_example and ">>>" not in text:
        found.append("no example")
    # A method may take keywords alone, as `replace(**changes)` does.
    starred = [p for p in parameters if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if starred == parameters and len(starred) > (0 if needs_example else 1):
        found.append("no real signature")
    return found


def describes(prose, name):
    """The name has an entry, as under Args, or stands in backquotes."""
    entry = rf"^\s*\**(\w+, )*{name}(, \w+)*:"
    return f"`{name}`" in prose or re.search(entry, prose, re.MULTILINE)


OFFERED = offered()


@pytest.mark.parametrize("name", OFFERED)
def test_it_is_documented(name):
    value = OFFERED[name]
    found = {name: faults(value, needs_example=True)}
    if inspect.isclass(value):
        found |= {key: faults(member, needs_example=False) for key, member in members(value)}
    assert {key: missing for key, missing in found.items() if missing} == {}


@pytest.mark.parametrize("package", CHECKED)
def test_each_checked_package_offers_something(package):
    assert any(name.startswith(f"{package}.") for name in OFFERED)


@pytest.mark.parametrize("module", INNER)
def test_the_public_names_of_an_inner_module_have_docstrings(module):
    values = vars(importlib.import_module(f"gr_hqam.{module}")).items()
    own = {
        name: value
        for name, value in values
        if not name.startswith("_") and getattr(value, "__module__", "") == f"gr_hqam.{module}"
    }
    classes = [value for value in own.values() if inspect.isclass(value)]
    own |= {name: member for cls in classes for name, member in members(cls) if name in vars(cls)}
    assert own
    assert [name for name, value in own.items() if not inspect.getdoc(value)] == []


def test_each_kind_of_fault_is_found():
    class Careless:
        """It takes `settings`."""

        __module__ = "gr_hqam.careless"

        def __init__(self, *settings): ...

        @property
        def size(self): ...

        @classmethod
        def scaled(cls, x, gain):
            """Applies a gain to `x`."""

    assert faults(Careless, needs_example=True) == ["no example", "no real signature"]
    assert {name: faults(member, needs_example=False) for name, member in members(Careless)} == {
        "size": ["no docstring"],
        "scaled": ["gain is not described"],
    }
