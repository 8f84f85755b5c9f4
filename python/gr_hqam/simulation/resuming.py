"""Takes up a run from its saved results, if they are the same run's."""

import json
import textwrap
import warnings
from pathlib import Path
from typing import Any

from gr_hqam.core import results
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.core.notices import InputWarning
from gr_hqam.simulation.point import Point

# This release recorded no algorithms. Each of them was at version 1.
_FIRST_RELEASE = "0.1.0"
_REFUSAL = "it is left as it is; choose another name"


class ResumeWarning(InputWarning):
    """Saved counts were made by another version of gr-hqam, or of one of its algorithms."""


def resume(path: PathLike, fresh: results.Document, points: list[Point]) -> None:
    """Gives the points their saved counts. `fresh` is the document that they make without any."""
    check_outputs([path])
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return
    try:
        saved = results.load(path)
    except ValueError as error:
        raise ValueError(f"{error}; {_REFUSAL}") from None
    if difference := _first_difference(saved, json.loads(json.dumps(fresh))):
        raise ValueError(f"{path} holds another configuration ({difference}); {_REFUSAL}")

    changed: set[str] = set()
    kept = restarted = 0
    for point, entry in zip(points, saved["points"], strict=True):
        try:
            point.restore(entry["state"])
            point.made_by = dict(entry.get("algorithms") or _unrecorded(saved, point))
            point.superseded = list(entry.get("superseded", []))
        except (KeyError, TypeError, ValueError, AttributeError):
            raise ValueError(f"{path} has a damaged 'state'; {_REFUSAL}") from None
        others = {name for name, now in point.algorithms.items() if point.made_by.get(name) != now}
        if not point.has_counts:
            point.made_by = point.algorithms
        elif others and point.stopped:
            kept += 1
        elif others:
            point.restart()
            restarted += 1
        changed |= others

    if kept or restarted:
        fates = [
            f"{kept} finished points are kept as they are" * bool(kept),
            f"{restarted} unfinished points start again, with their old counts under 'superseded'"
            * bool(restarted),
        ]
        message = (
            f"{path} was counted with another version of these algorithms: "
            f"{', '.join(sorted(changed))}; {', and '.join(filter(None, fates))}"
        )
        warnings.warn(message, ResumeWarning, stacklevel=4)
    elif saved.get("version") != fresh["version"]:
        message = (
            f"{path} was made by gr-hqam {saved.get('version')}, and this is {fresh['version']}; "
            "the algorithms that it uses are the same, so its counts are kept"
        )
        warnings.warn(message, ResumeWarning, stacklevel=4)


def _unrecorded(saved: results.Document, point: Point) -> dict[str, int]:
    """Returns the versions behind a point that names none. 0 stands for an unknown one."""
    return dict.fromkeys(point.algorithms, 1 if saved.get("version") == _FIRST_RELEASE else 0)


def _first_difference(saved: results.Document, fresh: results.Document) -> str | None:
    def settings(document: results.Document) -> dict[str, Any]:
        count = len(document["points"])
        return {"command": document.get("command"), **document["config"], "point count": count}

    def place(point: results.Document) -> dict[str, Any]:
        return {**point.get("sweep", {}), "snr": point["snr_db"]}

    # The config lists the values that each setting takes, but not how they are combined.
    pairs = [("", settings(saved), settings(fresh))] + [
        (f"at point {index}, ", place(old), place(new))
        for index, (old, new) in enumerate(zip(saved["points"], fresh["points"], strict=False))
    ]
    for where, old, new in pairs:
        for key in old | new:
            if old.get(key) != new.get(key):
                before, now = (textwrap.shorten(str(each.get(key)), 60) for each in (old, new))
                change = f"is {before}, not {now}" if before != now else "differs"
                return f"{where}{key} {change}"
    return None
