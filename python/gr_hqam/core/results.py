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

Document = dict[str, Any]


class Scenario(Protocol):
    """Any kind of link."""

    def config(self) -> dict[str, Any]: ...

    @property
    def snr_over_ebn0_db(self) -> float: ...


@dataclass(frozen=True)
class Snrs:
    """Values in dB of Es/N0, or of Eb/N0 if `per_bit`."""

    values: Sequence[float]
    per_bit: bool = False

    def of(self, link: Scenario) -> list[float]:
        """As Es/N0 on this link."""
        offset = link.snr_over_ebn0_db if self.per_bit else 0
        return [float(value) + offset for value in self.values]


def make_document(command: str, config: dict[str, Any], points: list[dict[str, Any]]) -> Document:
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
    ebn0_db, rate = round(snr_db - snr_over_ebn0_db, 9), round(10 ** (snr_over_ebn0_db / 10), 9)
    return {"snr_db": snr_db, "ebn0_db": ebn0_db, "rate": rate, **more, "layers": layers}


def split_configs(configs: Sequence[dict[str, Any]]) -> tuple[Document, list[Document]]:
    """One config with a list for each setting that varies, and each one's values of those."""
    if not configs:
        raise ValueError("at least one link is needed")
    swept = [key for key, value in configs[0].items() if any(c[key] != value for c in configs)]
    lists = {key: list({repr(c[key]): c[key] for c in configs}.values()) for key in swept}
    return configs[0] | lists, [{key: config[key] for key in swept} for config in configs]


def describe_sweep(sweep: dict[str, Any]) -> str:
    return ", ".join(
        f"{key} {value:.5g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in sweep.items()
    )


def save(results: Document, path: PathLike) -> None:
    with replacing(path) as stream:
        stream.write(json.dumps(results, indent=1, allow_nan=False).encode() + b"\n")


def load(path: PathLike) -> Document:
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
    """One row for each layer of each point."""
    rows = [
        {
            **entry.get("sweep", {}),
            **{key: value for key, value in entry.items() if not isinstance(value, dict)},
            "layer": name,
            **layer,
        }
        for entry in results["points"]
        for name, layer in entry["layers"].items()
    ]
    headings = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    table = [headings, *([row.get(key) for key in headings] for row in rows)]
    csv.writer(text).writerows([_inert(cell) for cell in line] for line in table)
    with replacing(path) as stream:
        stream.write(text.getvalue().encode())


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell
