"""Where a figure's numbers come from. Each source can run, and can say how a user would run it."""

import dataclasses
import inspect
import shlex
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from gr_hqam import design, relay, simulation, theory
from gr_hqam.core.algorithms import code_algorithm
from gr_hqam.core.results import Document, Snrs
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import published_angle
from gr_hqam.studies.reproduce.findings import Effort, with_all_bits
from gr_hqam.studies.reproduce.series import Table

Settings = Mapping[str, Any]
SnrSteps = tuple[float, float, float]
"""The first SNR, the last one and the step, in dB."""


def _field_names(kind: Any) -> set[str]:
    return {each.name for each in dataclasses.fields(kind)}


_LINK = _field_names(Link) - {"points"}
_OFDM = _field_names(simulation.OfdmLink) - {"link", "delay_prior"}
_NETWORK = _field_names(relay.Network)


@dataclass(frozen=True)
class Source(ABC):
    """Makes a table of numbers from `settings`."""

    settings: Settings
    resumes: ClassVar[bool] = False
    """Whether `compute` spreads its own work, and keeps it in a file as it goes."""

    @property
    @abstractmethod
    def changeable(self) -> set[str]:
        """The names that `settings` may have."""

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The entries of ALGORITHM_VERSIONS that it may use, besides the channel and detection."""
        return ()

    @abstractmethod
    def recipe(self, effort: Effort) -> str:
        """Returns the command or the call that makes the same numbers."""

    @abstractmethod
    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        """Makes the numbers."""

    def parts(self) -> Sequence["Source"]:
        """Returns sources that can run side by side, and whose tables join to give this one's."""
        return [self]


@dataclass(frozen=True)
class _Sweep(Source):
    """One link at a row of SNRs, as one ``hqam`` command makes it."""

    snrs: SnrSteps
    command: ClassVar[str]

    @abstractmethod
    def _options(self, effort: Effort) -> dict[str, Any]: ...

    def recipe(self, effort: Effort) -> str:
        steps = self.snrs[:1] if self.snrs[0] == self.snrs[1] else self.snrs
        words = ["hqam", self.command]
        snr = ":".join(f"{value:g}" for value in steps)
        for name, value in {**self.settings, "snr": snr, **self._options(effort)}.items():
            flag = f"--{name.replace('_', '-')}"
            if isinstance(value, bool):
                words += [flag] * value
            elif value != ():
                values = value if isinstance(value, tuple) else (value,)
                words += [flag, shlex.quote(",".join(map(str, values)))]
        return " ".join(words)

    @property
    def _snrs(self) -> Snrs:
        first, last, step = self.snrs
        return Snrs([first + step * index for index in range(round((last - first) / step) + 1)])


@dataclass(frozen=True)
class _Simulation(_Sweep):
    """`precision` and `max_bits` are those of a quick run."""

    precision: float = 0.3
    max_bits: float = 1e6
    stop_on: tuple[str, ...] = ()
    resumes = True

    def _run(self, effort: Effort, out: Path | None = None) -> simulation.Run:
        run = effort.run(self.precision, self.max_bits)
        precision = round(run.precision, 6)
        return dataclasses.replace(run, precision=precision, out=out, stop_on=self.stop_on)

    def _options(self, effort: Effort) -> dict[str, Any]:
        run = self._run(effort)
        return {
            "precision": run.precision,
            "max_bits": f"{run.max_bits:g}",
            "stop_on": self.stop_on,
        }


@dataclass(frozen=True)
class Theory(_Sweep):
    """``hqam theory``. The column "all" is the mean over all QAM bits."""

    method: str = "exact"
    command = "theory"
    changeable = _LINK

    def _options(self, effort: Effort) -> dict[str, Any]:
        return {"method": self.method}

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        link = _link(self.settings, self._snrs)
        return _table(theory.curves([link], self._snrs, self.method), link)


@dataclass(frozen=True)
class FlatSimulation(_Simulation):
    """``hqam ber flat``. The column "all" is the mean over all QAM bits."""

    importance: bool = False
    command = "ber flat"
    changeable = _LINK
    algorithms = ("importance",)

    def _options(self, effort: Effort) -> dict[str, Any]:
        return {"importance": self.importance} | super()._options(effort)

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        link, run = _link(self.settings, self._snrs), self._run(effort, out)
        return _table(simulation.ber_flat(link, self._snrs, 0, self.importance, run), link)


@dataclass(frozen=True)
class OfdmSimulation(_Simulation):
    """``hqam ber ofdm``"""

    command = "ber ofdm"
    changeable = _OFDM | {"order", "alpha", "angle", "base_bits", "tx", "rx"}

    @property
    def algorithms(self) -> tuple[str, ...]:
        codes = (self.settings.get(name, "") for name in ("code", "refinement_code"))
        return ("ofdm", *map(code_algorithm, codes))

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        own = {name: value for name, value in self.settings.items() if name in _OFDM}
        link = _link(
            {name: value for name, value in self.settings.items() if name not in own}, self._snrs
        )
        ofdm = simulation.OfdmLink(link, **own)
        return _table(simulation.ber_ofdm(ofdm, self._snrs, 0, self._run(effort, out)))


@dataclass(frozen=True)
class RelayTheory(_Sweep):
    """``hqam ber relay --theory``. A full run averages eight times as many `blocks`."""

    relay_is_right: bool = False
    blocks: int = 1024
    command = "ber relay --theory"
    changeable = _NETWORK
    algorithms = ("relay",)

    def _options(self, effort: Effort) -> dict[str, Any]:
        blocks = self.blocks * (1 if effort.quick else 8)
        return {"relay_is_right": self.relay_is_right, "blocks": blocks}

    def parts(self) -> Sequence[Source]:
        return [dataclasses.replace(self, snrs=(snr, snr, 1)) for snr in self._snrs.values]

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        network = relay.Network(**self.settings)
        return _table(relay.curves([network], self._snrs, **self._options(effort)))


@dataclass(frozen=True)
class RelaySimulation(_Simulation):
    """``hqam ber relay``"""

    relay_is_right: bool = False
    command = "ber relay"
    changeable = _NETWORK

    @property
    def algorithms(self) -> tuple[str, ...]:
        return ("relay", "turbo") if self.settings.get("code") == "turbo" else ("relay",)

    def _options(self, effort: Effort) -> dict[str, Any]:
        return {"relay_is_right": self.relay_is_right} | super()._options(effort)

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        network, run = relay.Network(**self.settings), self._run(effort, out)
        return _table(simulation.ber_relay(network, self._snrs, 0, run, self.relay_is_right))


@dataclass(frozen=True)
class Calculation(Source):
    """A function from `recipes`. `settings` are its arguments, and `full` those of a full run."""

    function: Callable[..., Table]
    full: Settings = field(default_factory=dict)

    @property
    def algorithms(self) -> tuple[str, ...]:
        return ("relay", "turbo") if "code" in self.changeable else ("relay",)

    @property
    def changeable(self) -> set[str]:
        # These two decide which columns there are.
        return set(inspect.signature(self.function).parameters) - {"levels", "shares"}

    def recipe(self, effort: Effort) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._arguments(effort).items())
        return f"print({self.function.__name__}({listed}))"

    def compute(self, effort: Effort, out: Path | None = None) -> Table:
        return self.function(**self._arguments(effort))

    def _arguments(self, effort: Effort) -> dict[str, Any]:
        return {**self.settings, **({} if effort.quick else self.full)}


def recipe_text(sources: Sequence[Source], effort: Effort) -> str:
    """Returns the commands of these sources, and then a Python program for the other sources."""
    calculations = [source for source in sources if isinstance(source, Calculation)]
    commands = [source.recipe(effort) for source in sources if source not in calculations]
    blocks = ["\n".join(dict.fromkeys(commands))]
    if calculations:
        functions = dict.fromkeys(source.function for source in calculations)
        blocks += [inspect.getsource(function).rstrip() for function in functions]
        blocks += ["\n".join(dict.fromkeys(source.recipe(effort) for source in calculations))]
    return "\n\n".join(filter(None, blocks))


def _link(settings: Settings, snrs: Snrs) -> Link:
    """Works out a named angle as the commands do."""
    if settings.get("angle") == "best":
        link = Link(**{**settings, "angle": 1})
        return link.replace(angle=design.best_angle(link, max(snrs.values)).angle)
    if settings.get("angle") == "published":
        angle = published_angle(settings.get("order", 16), settings.get("alpha", 1))
        settings = {**settings, "angle": angle}
    return Link(**settings)


def _table(document: Document, link: Link | None = None) -> Table:
    points = document["points"]
    if link and "qam" not in points[0]["layers"]:
        with_all_bits(document, link.constellation.layer_bits)
    table = {"x": [point["snr_db"] for point in points]}
    for layer, first in points[0]["layers"].items():
        for key, column in (("ber", layer), ("low", f"{layer}_low"), ("high", f"{layer}_high")):
            if key in first:
                table[column] = [point["layers"][layer][key] for point in points]
    return table
