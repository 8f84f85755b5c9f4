"""What the BER display shows: the counts since the last change, beside what was expected."""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from gr_hqam._kernels import noise_variance
from gr_hqam.blocks.running import BUFFER_ITEMS
from gr_hqam.companion.references import (
    Expected,
    Reference,
    Scenario,
    Simulation,
    exact_rates,
    scenarios_of,
)
from gr_hqam.core.arguments import as_float
from gr_hqam.core.estimates import Estimate, Tally
from gr_hqam.link.flat import Link
from gr_hqam.multiplex.multiplex import Multiplex

# Symbols that were sent before a change and received after it must not be counted.
SETTLING_SECONDS = 0.3
# The buffers behind a channel and a combiner, which are full if the throttle comes after them.
SETTLING_SYMBOLS = 2 * BUFFER_ITEMS
_CURVE_POINTS = 41
_FRAME_BURST_BITS = 100
# At 1 MS/s a second has 54 frames.
_RECENT_FRAMES = 200
_FRAMES_PER_UPDATE = 100
_SNR_JUMP_DB = 1.5


class Row(NamedTuple):
    """One layer as it is shown."""

    layer: str
    errors: int
    bits: int
    measured: Estimate
    expected: Expected | None
    curve: list[tuple[float, float]]
    """Theory's BER against the SNR in dB, if there is a formula."""
    earlier: dict[float, Estimate]
    """What was measured at other SNRs, since any other setting changed."""


@dataclass
class _Layer:
    totals: Tally = field(default_factory=Tally)
    """The counter's own."""
    start: Tally = field(default_factory=Tally)
    """Its totals when this measurement began."""
    unsettled_bits: int | None = None
    earlier: dict[float, Estimate] = field(default_factory=dict)

    def tally(self) -> Tally:
        now, start = self.totals, self.start
        errors = now.errors - start.errors
        # The errors of a group that is not full yet have no square.
        squares = max(now.squares - start.squares, errors)
        return Tally(now.bits - start.bits, now.groups - start.groups, errors, errors, squares)


class Scoreboard:
    """Collects counters' messages from any thread, and works out the references in another.

    Args:
        reference: What is being measured. With a dictionary, a layer's name is a key, a space, and
            the layer's own name.
        snr_db: The SNR at which it is measured, in dB.
        snr_range: The first and last SNR of theory's curves.
    """

    def __init__(self, reference: Reference, snr_db: float, snr_range: tuple[float, float]) -> None:
        if len(snr_range) != 2 or not -100 <= snr_range[0] < snr_range[1] <= 300:
            raise ValueError(f"snr_range must be a lower and a higher SNR in dB (got {snr_range})")
        self.snr_range = snr_range
        self.scenarios, self.snr_db = scenarios_of(reference), _checked_snr(snr_db)
        self.trouble = ""
        """Why there is no reference, if working it out has failed."""
        self._lock = threading.RLock()
        self._layers: dict[str, _Layer] = {}
        self._expected: dict[str, Expected] = {}
        self._curves: dict[str, list[tuple[float, float]]] = {}
        self._settled_at = 0.0
        self._worker = ThreadPoolExecutor(1)
        self._generation = 0
        self._recent_snrs: deque[float] = deque(maxlen=_RECENT_FRAMES)
        self._snr_sum, self._snr_count = 0.0, 0
        self._simulation: Simulation | None = None

    def add(self, counts: Mapping[str, Any]) -> None:
        """Takes the running totals that a counter has published."""
        errors, bits = counts["errors"], counts["bits"]
        with self._lock:
            layer = self._layers.setdefault(counts["layer"], _Layer())
            if bits < layer.totals.bits:  # The counter has been reset.
                layer.totals = layer.start = Tally()
            before = layer.totals
            # If the counter has no groups of its own, each message is one.
            groups = counts.get("groups", before.groups + 1)
            squares = counts.get("squares", before.squares + (errors - before.errors) ** 2)
            layer.totals = Tally(bits, groups, errors, errors, squares)
            if layer.unsettled_bits is not None:
                layer.start = layer.totals
                layer.unsettled_bits -= bits - before.bits
                if layer.unsettled_bits <= 0 and time.monotonic() >= self._settled_at:
                    layer.unsettled_bits = None

    def change(self, reference: Reference, snr_db: float) -> None:
        """Starts again with new settings. If only the SNR differs, the last result stays shown."""
        self.change_scenarios(scenarios_of(reference), _checked_snr(snr_db))

    def change_scenarios(self, scenarios: dict[str, Scenario], snr_db: float) -> None:
        """As `change`, for what `scenarios_of` returns."""
        with self._lock:
            same = scenarios == self.scenarios
            for row in self.rows():
                if same and row.errors:
                    self._layers[row.layer].earlier[self.snr_db] = row.measured
            self.scenarios = scenarios
            if not same:
                self._curves = {}
            self.restart(keep_earlier=same)
            self._follow_snr(snr_db)

    def add_snr(self, snr_db: float) -> None:
        """Takes one frame's measured SNR. The reference follows their mean, unless that jumps."""
        if not -100 <= snr_db <= 300:
            return
        with self._lock:
            self._recent_snrs.append(10 ** (snr_db / 10))
            self._snr_sum += self._recent_snrs[-1]
            self._snr_count += 1
            mean_db = 10 * math.log10(self._snr_sum / self._snr_count)
            if abs(10 * math.log10(fmean(self._recent_snrs)) - mean_db) > _SNR_JUMP_DB:
                self.change_scenarios(self.scenarios, snr_db)
            elif self._snr_count % _FRAMES_PER_UPDATE == 1 and abs(mean_db - self.snr_db) > 0.05:
                self._follow_snr(mean_db)

    def _follow_snr(self, snr_db: float) -> None:
        with self._lock:
            self.snr_db, self._expected = snr_db, {}
            self.work_out_references()

    def restart(self, keep_earlier: bool = False) -> None:
        """Forgets the counts."""
        links = [each for each in self.scenarios.values() if isinstance(each, Link)]
        held = max(map(_bits_on_their_way, links), default=SETTLING_SYMBOLS)
        with self._lock:
            self._recent_snrs.clear()
            self._snr_sum, self._snr_count = 0.0, 0
            self._settled_at = time.monotonic() + SETTLING_SECONDS
            for layer in self._layers.values():
                layer.start, layer.unsettled_bits = layer.totals, held
                if not keep_earlier:
                    layer.earlier = {}

    def rows(self) -> list[Row]:
        """Returns the layers that have been heard of, in order of their names."""
        with self._lock:
            names = sorted(self._layers, key=_layer_order)
            return [self._row(name, self._layers[name]) for name in names]

    def work_out_references(self) -> None:
        """Starts on the expected rates and the curves, and abandons those of earlier settings."""
        with self._lock:
            self.abandon_references()
            if self.scenarios:
                self._worker.submit(self._work_out, self._generation)

    def abandon_references(self) -> None:
        """Ends the work on references, so that the program can exit at once."""
        with self._lock:
            self._generation += 1
            if self._simulation:
                self._simulation.abandon()

    def _row(self, name: str, layer: _Layer) -> Row:
        tally = layer.tally()
        measured = tally.estimate(self._burst_bits(name))
        expected, curve = self._expected.get(name), self._curves.get(name, [])
        earlier = {snr: rate for snr, rate in layer.earlier.items() if snr != self.snr_db}
        return Row(name, tally.errors, tally.bits, measured, expected, curve, earlier)

    def _burst_bits(self, name: str) -> float:
        for prefix, scenario in self.scenarios.items():
            if isinstance(scenario, Multiplex):
                return 1
            if isinstance(scenario, Link) and name.removeprefix(prefix) in scenario.layer_bits:
                return scenario.burst_bits(name.removeprefix(prefix))
        return _FRAME_BURST_BITS

    def _work_out(self, generation: int) -> None:
        with contextlib.suppress(CancelledError):
            with self._still_at(generation):
                scenarios, snr_db, self.trouble = self.scenarios, self.snr_db, ""
            exact = {prefix: exact_rates(each, snr_db) for prefix, each in scenarios.items()}
            with self._still_at(generation):
                self._expected = {
                    prefix + layer: Expected(rate, rate, rate, "theory")
                    for prefix, rates in exact.items()
                    for layer, rate in rates.items()
                }
            if not self._curves:
                self._trace_curves(scenarios, generation)
            for prefix, scenario in scenarios.items():
                if not exact[prefix]:
                    self._simulate(prefix, scenario, snr_db, generation)

    def _trace_curves(self, scenarios: dict[str, Scenario], generation: int) -> None:
        curves: dict[str, list[tuple[float, float]]] = {}
        for snr_db in np.linspace(*self.snr_range, _CURVE_POINTS).tolist():
            for prefix, scenario in scenarios.items():
                rates = exact_rates(scenario, snr_db)
                with self._still_at(generation):
                    for layer, rate in rates.items():
                        curves.setdefault(prefix + layer, []).append((snr_db, rate))
        with self._still_at(generation):
            self._curves = curves

    def _simulate(self, prefix: str, scenario: Scenario, snr_db: float, generation: int) -> None:
        time.sleep(max(self._settled_at - time.monotonic(), 0))  # A slider may still be moving.
        with self._still_at(generation):
            self._simulation = Simulation(scenario, snr_db)
        try:
            for rates in self._simulation.results():
                with self._still_at(generation):
                    self._expected |= {prefix + layer: rate for layer, rate in rates.items()}
        except ValueError as error:
            self.trouble = str(error)

    @contextlib.contextmanager
    def _still_at(self, generation: int) -> Iterator[None]:
        """Holds the lock, or cancels the work if the settings have changed since it began."""
        with self._lock:
            if generation != self._generation:
                raise CancelledError
            yield


def _bits_on_their_way(link: Link) -> int:
    """The most of one layer that the buffers and the interleavers of a link can hold."""
    widest = max(link.constellation.layer_bits.values())
    return (SETTLING_SYMBOLS + 2 * link.block_symbols) * widest


def _checked_snr(snr_db: float) -> float:
    noise_variance(as_float("snr_db", snr_db))
    return float(snr_db)


def _layer_order(name: str) -> tuple[str, float, str]:
    group, _, last = name.rpartition(" ")
    return group, int(last) if last.isdecimal() else math.inf if last == "phase" else 0, last
