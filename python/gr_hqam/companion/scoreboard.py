"""What the BER display shows: the counts since the last change, beside what was expected."""

import contextlib
import math
import threading
import time
from collections.abc import Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gr_hqam._kernels import noise_variance
from gr_hqam.companion.references import (
    Expected,
    Reference,
    Scenario,
    exact_rates,
    expected_rates,
    scenarios_of,
)
from gr_hqam.core.arguments import as_float
from gr_hqam.core.estimates import Estimate, Tally
from gr_hqam.link.flat import Link
from gr_hqam.multiplex.multiplex import Multiplex

# Symbols that were sent before a change and received after it must not be counted.
SETTLING_SECONDS = 0.3
SETTLING_BITS = 1 << 17
_CURVE_POINTS = 41
_FRAME_BURST_BITS = 100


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
            self.follow_snr(snr_db)

    def follow_snr(self, snr_db: float) -> None:
        """Moves the reference to a better estimate of the same SNR, and counts on."""
        with self._lock:
            self.snr_db, self._expected = snr_db, {}
            self.work_out_references()

    def restart(self, keep_earlier: bool = False) -> None:
        """Forgets the counts."""
        links = [each for each in self.scenarios.values() if isinstance(each, Link)]
        held = max((link.block_symbols * link.constellation.bits for link in links), default=0)
        with self._lock:
            self._settled_at = time.monotonic() + SETTLING_SECONDS
            for layer in self._layers.values():
                layer.start, layer.unsettled_bits = layer.totals, SETTLING_BITS + held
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
        self._generation += 1

    def _row(self, name: str, layer: _Layer) -> Row:
        tally = layer.tally()
        measured = tally.estimate(self._burst_bits(name))
        expected, curve = self._expected.get(name), self._curves.get(name, [])
        return Row(name, tally.errors, tally.bits, measured, expected, curve, dict(layer.earlier))

    def _burst_bits(self, name: str) -> float:
        for prefix, scenario in self.scenarios.items():
            if isinstance(scenario, Multiplex):
                return 1
            if isinstance(scenario, Link) and name.removeprefix(prefix) in scenario.layer_bits:
                return scenario.burst_bits(name.removeprefix(prefix))
        return _FRAME_BURST_BITS

    def _work_out(self, generation: int) -> None:
        def go_on(_: float = 0) -> None:
            if generation != self._generation:
                raise CancelledError

        scenarios, snr_db = self.scenarios, self.snr_db
        first, last = self.snr_range
        with contextlib.suppress(CancelledError):
            self.trouble = ""
            for prefix, scenario in scenarios.items():
                go_on()
                try:
                    rates = expected_rates(scenario, snr_db, go_on)
                except ValueError as error:
                    self.trouble, rates = str(error), {}
                with self._lock:
                    go_on()
                    self._expected |= {prefix + layer: rate for layer, rate in rates.items()}
            curves: dict[str, list[tuple[float, float]]] = {}
            for step in range(0 if self._curves else _CURVE_POINTS):
                snr = first + (last - first) * step / (_CURVE_POINTS - 1)
                for prefix, scenario in scenarios.items():
                    go_on()
                    for layer, rate in exact_rates(scenario, snr).items():
                        curves.setdefault(prefix + layer, []).append((snr, rate))
            with self._lock:
                go_on()
                self._curves = self._curves or curves


def _checked_snr(snr_db: float) -> float:
    noise_variance(as_float("snr_db", snr_db))
    return float(snr_db)


def _layer_order(name: str) -> tuple[str, float, str]:
    group, _, last = name.rpartition(" ")
    return group, int(last) if last.isdecimal() else math.inf if last == "phase" else 0, last
