"""The line on a terminal that shows how a link is doing while it runs."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gr_hqam.core.results import Document

_ERASE = "\x1b[J"
_SECONDS_BETWEEN = 0.5


@contextmanager
def status_line(
    describe: Callable[[Document, Document], list[str]],
) -> Iterator[Callable[[Document], None] | None]:
    """Yields the function that takes each report, or None if standard error is no terminal.

    `describe` gets the latest report and the one that was shown before it.
    """
    if not sys.stderr.isatty():
        yield None
        return
    due = time.monotonic() + _SECONDS_BETWEEN
    shown: Document = {}

    def update(report: Document) -> None:
        nonlocal due, shown
        if time.monotonic() > due:
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            rows = _wrapped(describe(report, shown), columns - 1)
            due, shown = time.monotonic() + _SECONDS_BETWEEN, report
            back = "\r" + "\x1b[A" * (len(rows) - 1)
            print(_ERASE + "\n".join(rows), end=back, file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if shown:
            print(_ERASE, end="", file=sys.stderr, flush=True)


def describe_reception(heard: Document, before: Document) -> list[str]:
    """The SNR and the offset are those of the frames since `before`, so that they follow a fade."""
    parts = ["no signal"]
    if (fresh := heard["frames"] - before.get("frames", 0)) > 0:

        def recent(value: Callable[[Document], float]) -> float:
            earlier = value(before) * before["frames"] if before.get("frames") else 0
            return float(value(heard) * heard["frames"] - earlier) / int(fresh)

        snr = max(recent(lambda report: 10 ** (report["snr_db"] / 10)), 1e-3)
        offset, rate = recent(lambda report: report["frequency_offset"]), heard["config"]["rate"]
        parts = [
            f"SNR {10 * math.log10(snr):.1f} dB",
            f"offset {offset * rate:+.0f} Hz" if rate else f"offset {offset:+.3%}",
        ]
    parts += describe_converter(heard)
    for name, layer in heard["layers"].items():
        parts.append(f"{name} {layer['good']} good {layer['lost']} lost")
    return parts + ([f"{heard['overflows']} overflows"] if "radio" in heard else [])


def describe_transmission(sent: Document, _: Document) -> list[str]:
    """Each layer's packets, and what the radio has reported."""
    parts = [f"{name} {layer['packets']} packets" for name, layer in sent["layers"].items()]
    return describe_converter(sent) + parts + transmitter_faults(sent)


def transmitter_faults(sent: Document) -> list[str]:
    """The underflows and the late bursts, if the samples went to a radio."""
    radio = sent.get("radio")
    return [f"{radio['underflows']} underflows", f"{radio['late_bursts']} late"] if radio else []


def describe_converter(report: Document) -> list[str]:
    """The level and the clipping, if there is a radio."""
    if not (radio := report.get("radio")) or radio["level_db"] is None:
        return []
    return [f"level {radio['level_db']:.0f} dBFS", f"{radio['clipped']:.2%} clipped"]


def _wrapped(parts: list[str], columns: int) -> list[str]:
    rows = [parts[0]]
    for part in parts[1:]:
        if len(joined := f"{rows[-1]}, {part}") <= columns:
            rows[-1] = joined
        else:
            rows.append(part)
    return [row[:columns] for row in rows]
