"""One point of a curve while it is being measured."""

import dataclasses
import math
from typing import Any

from gr_hqam.core import results
from gr_hqam.core.estimates import Tally, frame_error_report, layer_report
from gr_hqam.simulation.trial import Tallies, Trial, add_tallies

# One unit is always sent. Up to this size that may exceed the bits that were asked for.
_SMALL_UNIT = 10**7


class Point:
    """Hands out batches, adds their tallies up in order, and decides when to stop."""

    def __init__(
        self,
        trial: Trial,
        snr_db: float,
        snr_over_ebn0_db: float,
        sweep: dict[str, Any],
        precision: float,
        max_bits: int,
    ) -> None:
        if trial.unit_bits > max(max_bits, _SMALL_UNIT):
            raise ValueError(
                f"max_bits must cover one stretch of independent fading, {trial.unit_bits:.3g} "
                "bits "
                f"(got {max_bits:.3g}); or let the channel change faster"
            )
        self.trial = trial
        self.stopped: str | None = None
        self.progress = 0.0
        self.batches_ahead = 0
        self._place, self._sweep = (snr_db, snr_over_ebn0_db), sweep
        self._precision = precision
        self._max_units = max(max_bits // trial.unit_bits, 1)
        self._tallies: Tallies = dict.fromkeys(trial.bursts, Tally())
        self._done = self._handed_out = 0
        self._early: dict[int, Tallies] = {}

    @property
    def has_more_batches(self) -> bool:
        return self._handed_out < self._max_units

    def next_batch(self) -> tuple[int, int]:
        first = self._handed_out
        self._handed_out += self._batch_size(first)
        self.batches_ahead += 1
        return first, self._handed_out - first

    def add(self, first: int, tallies: Tallies) -> None:
        self._early[first] = tallies
        while self._done in self._early and not self.stopped:
            total = add_tallies(self._tallies, self._early.pop(self._done))
            # One statement, so that Ctrl-C cannot fall between the two.
            self._tallies, self._done = total, self._done + self._batch_size(self._done)
            self.batches_ahead -= 1
            self._judge()

    def report(self) -> results.Document:
        layers = {
            layer: layer_report(tally, self.trial.bursts[layer])
            | (frame_error_report(tally) if self.trial.counts_frames else {})
            for layer, tally in self._tallies.items()
        }
        tallies = {layer: dataclasses.asdict(tally) for layer, tally in self._tallies.items()}
        entry = results.make_point(*self._place, layers, sweep=self._sweep, stopped=self.stopped)
        return entry | {"state": {"units": self._done, "tallies": tallies}}

    def restore(self, state: dict[str, Any]) -> None:
        self._tallies = {
            layer: Tally() + Tally(**state["tallies"][layer]) for layer in self._tallies
        }
        self._done = self._handed_out = int(state["units"])
        self._judge()

    def _batch_size(self, first: int) -> int:
        """Small at first, so that an easy point stops soon, and then a quarter of what is done."""
        largest, step = self.trial.batch_units, self.trial.step_units
        size = min(max(first // 4, largest // 512), largest)
        return min(max(size // step, 1) * step, self._max_units - first)

    def _judge(self) -> None:
        width = 0.0
        for layer, tally in self._tallies.items():
            ber, low, high = tally.estimate(self.trial.bursts[layer])
            width = max(width, (high - low) / 2 / ber if ber else math.inf)
        self.progress = min(max((self._precision / width) ** 2, self._done / self._max_units), 1)
        if width <= self._precision:
            self.stopped = "precision"
        elif self._done >= self._max_units:
            self.stopped = "max-bits"
