"""The document in which every command reports error rates. docs/formats.md describes it."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from gr_hqam._kernels import version
from gr_hqam.core.files import PathLike, replacing
from gr_hqam.core.text_files import check_format, read_json

FORMAT = 1
MAX_POINTS = 10_000

Document = dict[str, Any]


class Scenario(Protocol):
    """What a results document needs from any kind of link."""

    def config(self) -> dict[str, Any]:
        """Returns the link's settings as a dictionary that can be saved as JSON."""

    @property
    def snr_over_ebn0_db(self) -> float:
        """Es/N0 minus Eb/N0, in dB."""


@dataclass(frozen=True)
class Snrs:
    """The signal-to-noise ratios of a sweep, per symbol or per data bit.

    Args:
        values: The ratios in dB.
        per_bit: Whether they are Eb/N0, over the data bits of all layers, and not Es/N0.

    >>> from gr_hqam import Link
    >>> [round(snr, 2) for snr in Snrs([0, 10], per_bit=True).of(Link(order=16))]
    [6.02, 16.02]
    """

    values: Sequence[float]
    per_bit: bool = False

    def of(self, link: Scenario) -> list[float]:
        """Returns the values as Es/N0 in dB on this `link`."""
        offset = link.snr_over_ebn0_db if self.per_bit else 0
        return [float(value) + offset for value in self.values]


def check_sweep_size(points: int) -> None:
    """Refuses a sweep with more than MAX_POINTS points, over all its links, seeds and SNRs."""
    if points > MAX_POINTS:
        raise ValueError(f"the sweep has more than {MAX_POINTS} points (got {points})")


def make_document(command: str, config: dict[str, Any], points: list[dict[str, Any]]) -> Document:
    """Returns a results document, marked with its format and the version of gr-hqam."""
    return {
        "format": FORMAT,
        "command": command,
        "version": version,
        "config": config,
        "points": points,
    }


def make_point(
    snr_db: float, snr_over_ebn0_db: float, layers: dict[str, Any], **more: Any
) -> Document:
    """Returns one point of a document, with the Eb/N0 and the rate that its link implies."""
    ebn0_db, rate = round(snr_db - snr_over_ebn0_db, 9), round(10 ** (snr_over_ebn0_db / 10), 9)
    return {"snr_db": snr_db, "ebn0_db": ebn0_db, "rate": rate, **more, "layers": layers}


def split_configs(configs: Sequence[dict[str, Any]]) -> tuple[Document, list[Document]]:
    """Returns one config with a list for each setting that varies, and each link's own values."""
    if not configs:
        raise ValueError("at least one link is needed")
    swept = [key for key, value in configs[0].items() if any(c[key] != value for c in configs)]
    lists = {key: list({repr(c[key]): c[key] for c in configs}.values()) for key in swept}
    return configs[0] | lists, [{key: config[key] for key in swept} for config in configs]


def describe_sweep(sweep: dict[str, Any]) -> str:
    """Returns a point's swept settings as text, such as "alpha 2, rx 4"."""
    return ", ".join(
        f"{key} {value:.5g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in sweep.items()
    )


def save(results: Document, path: PathLike) -> None:
    """Writes a document as JSON. An earlier file is replaced only once the new one is whole."""
    with replacing(path) as stream:
        stream.write(json.dumps(results, indent=1, allow_nan=False).encode() + b"\n")


def load(path: PathLike) -> Document:
    """Reads a results document, and says what is wrong with a file that is not one."""
    results = read_json(path)
    check_format(results, path, FORMAT)
    points = results.get("points")
    if not (isinstance(results.get("config"), dict) and isinstance(points, list)):
        raise ValueError(f"{path} holds no error rates: it needs 'config' and 'points'")
    for index, entry in enumerate(points):
        if not _is_point(entry):
            raise ValueError(f"{path}: point {index} needs 'snr_db', and a 'ber' for each layer")
    return results


def _is_point(entry: Any) -> bool:
    def numbers(values: Iterable[Any]) -> bool:
        return all(type(value) in (int, float) and math.isfinite(value) for value in values)

    return (
        isinstance(entry, dict)
        and numbers([entry.get("snr_db"), entry.get("ebn0_db", 0)])
        and isinstance(entry.get("sweep", {}), dict)
        and isinstance(entry.get("layers"), dict)
        and all(
            isinstance(layer, dict) and numbers([layer.get("ber"), *layer.values()])
            for layer in entry["layers"].values()
        )
    )


def save_csv(results: Document, path: PathLike) -> None:
    """Writes a table with one row for each layer of each point."""
    rows = [
        {
            **entry.get("sweep", {}),
            **{key: value for key, value in entry.items() if not isinstance(value, (dict, list))},
            "layer": name,
            **layer,
        }
        for entry in results["points"]
        for name, layer in entry["layers"].items()
    ]
    with replacing(path) as stream:
        stream.write(csv_text(rows).encode())


def csv_text(rows: Sequence[dict[str, Any]]) -> str:
    """Returns rows as CSV, with a column for each key that any of them has."""
    headings = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    table: list[list[Any]] = [headings, *([row.get(key) for key in headings] for row in rows)]
    csv.writer(text).writerows([_inert(cell) for cell in line] for line in table)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell
