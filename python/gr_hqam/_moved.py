"""Keeps released import paths and names working after they have moved.

A released module that is gone is an alias of its successor. A released name that its module no
longer has is looked up when it is asked for.
"""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# From the released "module" or "module:name" to today's, all under gr_hqam.
MOVED = {
    "arguments": "core.arguments",
    "arguments:at_least": "core.arguments:as_int_at_least",
    "arguments:flat": "core.arguments:as_vector",
    "arguments:one_of": "core.arguments:as_choice",
    "arguments:real": "core.arguments:as_float",
    "arguments:whole": "core.arguments:as_int",
    "arguments:word": "core.arguments:as_seed",
    "blocks.ready_made:signature": "blocks.ready_made:io_signature_of",
    "channel": "channel.fading",
    "cli.link_options:angle": "cli.link_options:parse_angle",
    "cli.modem": "cli.modem.rx",
    "cli.modem:run_channel": "cli.modem.channel:run_channel",
    "cli.modem:run_tx": "cli.modem.tx:run_tx",
    "cli.parsing:integer": "cli.parsing:parse_integer",
    "cli.parsing:listed": "cli.parsing:list_parser",
    "cli.parsing:number": "cli.parsing:parse_number",
    "cli.parsing:numbers": "cli.parsing:parse_numbers",
    "cli.parsing:sweep": "cli.parsing:parse_sweep",
    "coding": "coding.code",
    "constellation": "mapping.constellation",
    "constellation:checked": "mapping.constellation:checked_constellation",
    "detection": "detection.detectors",
    "detection:ErrorCount": "detection.counting:ErrorCount",
    "detection:count_errors": "detection.counting:count_errors",
    "diversity": "diversity.antennas",
    "diversity:Interleaver": "diversity.ssd:Interleaver",
    "diversity:SCHEMES": "diversity.ssd:SCHEMES",
    "diversity:antenna_arrays": "diversity.antennas:as_antenna_arrays",
    "diversity:as_weights": "core.arguments:as_weights",
    "doctor": "cli.checks",
    "doctor:examine": "cli.checks:run_checks",
    "estimates": "core.estimates",
    "estimates:counted": "core.estimates:layer_report",
    "estimates:frame_rates": "core.estimates:frame_error_report",
    "figures": "studies.figures",
    "figures:literal": "studies.figures:plain_text",
    "files": "core.files",
    "installation": "core.installation",
    "link": "link.flat",
    "mapping": "mapping.layers",
    "modem.blocks": "blocks.modem",
    "modem.bursts": "blocks.bursts",
    "modem.decoding": "waveforms.modem.decoding",
    "modem.decoding:Lead": "waveforms.modem.decoding:HeaderResult",
    "modem.decoding:decode_leads": "waveforms.modem.decoding:decode_headers",
    "modem.demodulator": "waveforms.modem.demodulator",
    "modem.framing": "waveforms.modem.framing",
    "modem.modulator": "waveforms.modem.modulator",
    "modem.radios": "radio.devices",
    "modem.radios:LENGTH_TAG": "blocks.bursts:LENGTH_TAG",
    "modem.recorder": "radio.recorder",
    "modem.recordings": "radio.recordings",
    "modem.resampling": "radio.resampling",
    "modem.sinks": "radio.sinks",
    "modem.sinks:Inbox": "waveforms.modem.inbox:Inbox",
    "modem.sinks:MOST_HOLES_LISTED": "waveforms.modem.inbox:MOST_HOLES_LISTED",
    "modem.sources": "radio.sources",
    "modem.sources:Endpoint": "radio.endpoints:Endpoint",
    "modem.sources:MAX_MESSAGE": "waveforms.modem.outbox:MAX_MESSAGE",
    "modem.sources:Outbox": "waveforms.modem.outbox:Outbox",
    "modem.sources:Piece": "waveforms.modem.outbox:Piece",
    "modem.sources:Source": "waveforms.modem.outbox:Source",
    "modem.sources:udp_socket": "radio.endpoints:udp_socket",
    "modem.statistics": "waveforms.modem.statistics",
    "modem.statistics:Account": "waveforms.modem.statistics:LayerStatistics",
    "modem.sync": "waveforms.modem.acquisition",
    "modem.sync:Locks": "waveforms.modem.acquisition:FrameTimings",
    "modem.sync:Tracked": "waveforms.modem.acquisition:TrackedFrames",
    "modem.transmit:file_names": "radio.endpoints:file_names",
    "modem.waveform": "waveforms.modem.mode",
    "multiplex": "multiplex.multiplex",
    "multiplex:SCHEMES": "multiplex.geometry:SCHEMES",
    "multiplex:arrangement": "multiplex.geometry:column_order",
    "multiplex:axis_pairs": "multiplex.geometry:axis_pairs",
    "multiplex:error_terms": "multiplex.geometry:error_terms",
    "multiplex:level_forms": "multiplex.geometry:level_forms",
    "multiplex:powers": "multiplex.geometry:mean_and_peak_powers",
    "nary": "diversity.nary",
    "ofdm.cells:matched": "ofdm.cells:matched_filter",
    "ofdm.prior:MAX_SIZE": "ofdm.prior:MAX_TAPS_TIMES_CARRIERS",
    "ofdm.receiver:MetricOf": "ofdm.iteration:MetricOf",
    "ofdm.receiver:Reception": "ofdm.iteration:Reception",
    "pictures": "multiplex.pictures",
    "profiles": "channel.profiles",
    "progressive": "multiplex.progressive",
    "randomness": "core.randomness",
    "relay.fading:reports": "relay.fading:reported_gains",
    "relay.fading:settings_of": "relay.fading:block_plans",
    "relay.signals:Link": "relay.signals:Observation",
    "relay.signals:Setting": "relay.signals:BlockPlan",
    "relay.signals:spaced": "relay.signals:modulate_block",
    "results": "core.results",
    "results:describe": "core.results:describe_sweep",
    "results:document": "core.results:make_document",
    "results:point": "core.results:make_point",
    "runtime": "core.runtime",
    "simulation.cluster:arithmetic": "simulation.cluster:arithmetic_fingerprint",
    "simulation.flat:carry": "simulation.flat:send_symbols",
    "simulation.trial:added": "simulation.trial:add_tallies",
    "studies.reproduce.report:page": "studies.reproduce.report:render_page",
    "text_files": "core.text_files",
    "text_files:decode": "core.text_files:decode_text",
    "text_files:read_columns": "core.columns:read_columns",
}


def _successor(module: str) -> str:
    """The module that a released path gives today. One that became a package keeps its path."""
    target = MOVED.get(module, module)
    return module if target.startswith(f"{module}.") else target


def _names_served_by(module: str) -> dict[str, str]:
    """What this module must offer besides its own names, and where each of those is."""
    names = {}
    for old, new in MOVED.items():
        owner, _, name = old.partition(":")
        if name and _successor(owner) == module:
            names[name] = new
        elif not name and owner.rpartition(".")[0] == module:
            names[owner.rpartition(".")[2]] = _successor(owner)
    return names


def _load(place: str) -> Any:
    module, _, name = place.partition(":")
    loaded = importlib.import_module(f"gr_hqam.{module}")
    return getattr(loaded, name) if name else loaded


def released_attribute(module: ModuleType, name: str) -> Any:
    """A name that `module` had in a release. It serves as the module's ``__getattr__``."""
    path = module.__name__.partition(".")[2]
    served = _names_served_by(path)
    former_self = _load(MOVED[path]) if path in MOVED else module
    if name == "__all__":
        own = {*vars(module), *vars(former_self), *served}
        return sorted(entry for entry in own if not entry.startswith("_"))
    if name in served:
        return _load(served[name])
    if name in vars(former_self) and not name.startswith("__"):
        return vars(former_self)[name]
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _Alias(Loader):
    def __init__(self, target: str) -> None:
        self._target = target

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _load(self._target)


class _WithReleasedNames(Loader):
    """Loads a module as usual, and then gives it a ``__getattr__``."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        vars(module)["__getattr__"] = partial(released_attribute, module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "gr_hqam" or not module:
            return None
        if _successor(module) != module:
            return ModuleSpec(name, _Alias(MOVED[module]))
        if module not in MOVED and not _names_served_by(module):
            return None
        for finder in sys.meta_path:
            if finder is not self and (spec := finder.find_spec(name, path, target)):
                spec.loader = _WithReleasedNames(spec.loader)
                return spec
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())
