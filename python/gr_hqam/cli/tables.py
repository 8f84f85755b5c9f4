"""Tables for a person at a terminal."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

# Rich takes a millisecond for each row.
_MOST_RICH_ROWS = 500


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    rows = list(rows)
    if len(rows) > _MOST_RICH_ROWS:
        widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
        print("\n".join("  ".join(map(str.rjust, row, widths)) for row in (headings, *rows)))
        return

    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    # Cells may hold users' text, which must not be read as markup.
    width = None if sys.stdout.isatty() else 1000
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def print_rates(points: Sequence[dict[str, Any]]) -> None:
    """The points of a results document, one row per layer."""
    rows = [
        _rate_row(point, name, layer) for point in points for name, layer in point["layers"].items()
    ]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    rates = dict.fromkeys(f"{point['rate']:.4g}" for point in points)
    print(f"Rate: {', '.join(rates)} bits per channel use")
    print_table(headings, ([row.get(heading, "") for heading in headings] for row in rows))


def _rate_row(point: dict[str, Any], name: str, layer: dict[str, Any]) -> dict[str, str]:
    row = {
        key: f"{value:g}" if isinstance(value, float) else str(value)
        for key, value in point.get("sweep", {}).items()
    }
    row |= {"Es/N0": f"{point['snr_db']:.2f}", "Eb/N0": f"{point['ebn0_db']:.2f}", "layer": name}
    row["BER"] = f"{layer['ber']:.3e}"
    if "low" in layer:
        row["95 % interval"] = f"{layer['low']:.2e} to {layer['high']:.2e}"
    if "bits" in layer:
        row |= {"errors": str(layer["errors"]), "bits": f"{layer['bits']:.4g}"}
        if not layer["errors"]:
            row["BER"] = f"< {layer['high']:.1e}" if layer["bits"] else "no data"
    if "capacity" in layer:
        row["capacity (bits)"] = f"{layer['capacity']:.3f}"
    if "fer" in layer:
        row["FER"] = f"{layer['fer']:.2e}"
    if "stopped" in point:
        row["stop"] = point["stopped"] or "not yet"
    return row
