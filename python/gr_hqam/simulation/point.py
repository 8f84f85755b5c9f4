"""One point of a curve while it is being measured."""

import math
from collections.abc import Sequence
from typing import Any

from gr_hqam.core import results
from gr_hqam.core.algorithms import versions_of
from gr_hqam.core.estimates import Tally, frame_error_report, layer_report
from gr_hqam.simulation.trial import Tallies, Trial, add_tallies

# One unit is always sent. Up to this size that may exceed the bits that were asked for.
_SMALL_UNIT = 10**7


class Point:
    """Hands out batches, adds their tallies up in order, and decides when to stop.

    Attributes:
        algorithms: Today's version of each algorithm that the trial uses.
        made_by: The versions that made the counts. They are older in a point that an earlier run
            had finished.
        superseded: The counts that were set aside because an algorithm changed.
    """

    def __init__(
        self,
        trial: Trial,
        snr_db: float,
        snr_over_ebn0_db: float,
        sweep: dict[str, Any],
        precision: float,
        max_bits: int,
        stop_on: Sequence[str] = (),
    ) -> None:
        if trial.unit_bits > max(max_bits, _SMALL_UNIT):
            raise ValueError(
                f"max_bits must cover one stretch of independent fading, {trial.unit_bits:.3g} "
                "bits "
                f"(got {max_bits:.3g}); or let the channel change faster"
            )
        self.trial = trial
        self.algorithms = self.made_by = versions_of(*getattr(trial, "algorithms", ()))
        self.superseded: list[results.Document] = []
        self.stopped: str | None = None
        self.progress = 0.0
        self.batches_ahead = 0
        self._place, self._sweep = (snr_db, snr_over_ebn0_db), sweep
        self._precision = precision
        self._max_units = max(max_bits // trial.unit_bits, 1)
        self._tallies: Tallies = dict.fromkeys(trial.bursts, Tally())
        self._done = self._handed_out = 0
        self._early: dict[int, Tallies] = {}
        self._bursts = trial.bursts
        self._fade_share: float = getattr(trial, "fade_share", 0.0)
        self._judged = stop_on or list(self._bursts)
        if unknown := set(stop_on) - set(self._bursts):
            raise ValueError(
                f"stop_on must name layers of the link: {', '.join(self._bursts)} "
                f"(got {', '.join(sorted(unknown))})"
            )

    @property
    def has_counts(self) -> bool:
        return self._done > 0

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
            layer: layer_report(tally, self._bursts[layer], self._fade_share)
            | (frame_error_report(tally) if self.trial.counts_frames else {})
            for layer, tally in self._tallies.items()
        }
        tallies = {layer: dict(vars(tally)) for layer, tally in self._tallies.items()}
        entry = results.make_point(*self._place, layers, sweep=self._sweep, stopped=self.stopped)
        entry |= {"algorithms": self.made_by, "state": {"units": self._done, "tallies": tallies}}
        return entry | ({"superseded": self.superseded} if self.superseded else {})

    def restart(self) -> None:
        """Sets the counts aside, and starts again with today's algorithms."""
        earlier = self.report()
        self.superseded.append({key: earlier[key] for key in ("algorithms", "layers", "state")})
        self.made_by = self.algorithms
        self._tallies = dict.fromkeys(self._tallies, Tally())
        self._done = self._handed_out = 0
        self.progress = 0.0

    def restore(self, state: dict[str, Any]) -> None:
        self._tallies = {
            layer: Tally() + Tally(**state["tallies"][layer]) for layer in self._tallies
        }
        self._done = self._handed_out = int(state["units"])
        if not 0 <= self._done <= self._max_units:
            raise ValueError("the count of units is out of range")
        self._judge()

    def _batch_size(self, first: int) -> int:
        """Small at first, so that an easy point stops soon, and then a quarter of what is done."""
        largest, step = self.trial.batch_units, self.trial.step_units
        size = min(max(first // 4, largest // 512), largest)
        return min(max(size // step, 1) * step, self._max_units - first)

    def _judge(self) -> None:
        width = 0.0
        for layer in self._judged:
            ber, low, high = self._tallies[layer].estimate(self._bursts[layer], self._fade_share)
            width = max(width, (high - low) / 2 / ber if ber else math.inf)
        self.progress = min(max((self._precision / width) ** 2, self._done / self._max_units), 1)
        if width <= self._precision:
            self.stopped = "precision"
        elif self._done >= self._max_units:
            self.stopped = "max-bits"
