"""Every result figure of the five source papers, computed afresh and set beside their numbers.

Each paper's module describes its figures as data (`layout`) over the public interface (`sources`
and `recipes`). A `workspace` runs the sources, `drawing` draws them and `report` writes the page.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gr_hqam.core import results
from gr_hqam.core.files import PathLike, check_outputs, replacing
from gr_hqam.studies.figures import FORMATS, save_figure
from gr_hqam.studies.reproduce import cooperation, diversity, multilevel, nary, ofdm
from gr_hqam.studies.reproduce.assembly import assemble
from gr_hqam.studies.reproduce.drawing import data_rows
from gr_hqam.studies.reproduce.findings import Effort, Finding
from gr_hqam.studies.reproduce.layout import Paper
from gr_hqam.studies.reproduce.report import render_page
from gr_hqam.studies.reproduce.workspace import Workspace

__all__ = ["STUDIES", "list_figures", "reproduce"]

_MODULES = (diversity, nary, multilevel, cooperation, ofdm)
_PAPERS: dict[str, Paper] = {module.PAPER.id: module.PAPER for module in _MODULES}
STUDIES = {module.PAPER.id: module.study for module in _MODULES}


def list_figures(studies: Sequence[str] = ()) -> list[dict[str, str]]:
    """Lists the figures that `reproduce` can draw.

    Args:
        studies: The names of the papers or figures to list. By default all are listed.

    Returns:
        The "id", the "title" and the "caption" of each figure.

    >>> [figure["id"] for figure in list_figures(["bicm-ofdm"])]
    ['bicm-ofdm/4', 'bicm-ofdm/5', 'bicm-ofdm/6']
    """
    return [
        {"id": f"{paper.id}/{figure.number}", "title": figure.title, "caption": figure.caption}
        for paper in _select(studies)
        for figure in paper.figures
    ]


def reproduce(
    studies: Sequence[str] = (),
    out: PathLike = "hqam-report.html",
    quick: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    csv: PathLike | None = None,
    changes: Mapping[str, Any] | None = None,
    work: PathLike | None = None,
) -> results.Document:
    """Recomputes figures of the source papers, and compares their numbers with ours.

    Args:
        studies: Papers, such as "diversity", and figures, such as "diversity/B.5". By default all.
        out: The file to write. One figure can be a .png, .svg or .pdf file. A .csv file gets the
            data, and any other name an HTML report.
        quick: Whether to send a ninth of the bits, which makes intervals three times as wide.
        jobs: The number of processes on this machine.
        scheduler: The address of a dask.distributed scheduler, which is used instead of `jobs`.
        progress: A function that is told the fraction done, from 0 to 1.
        csv: A file that gets the data as well.
        changes: Other values for settings that all curves of one figure share, such as
            ``{"m": 2}``. The paper's numbers are then left out.
        work: The folder in which curves are kept, so that the same call resumes. By default it is
            `out` with ".work" appended, and is removed at the end unless `out` is a report.

    Returns:
        A document with the findings of each paper under "studies", and with each figure's caption
        and commands under "figures".

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     found = reproduce(["diversity/B.5"], f"{folder}/figure.csv", quick=True)
    >>> first = found["studies"]["diversity"][0]
    >>> first["published"], round(first["ours"][0], 1), first["verdict"]
    (3, 2.2, 'does not hold')
    """
    papers, kind = _select(studies), Path(out).suffix.lower().lstrip(".")
    is_report = kind not in (*FORMATS, "csv")
    count = sum(len(paper.figures) for paper in papers)
    if count > 1 and (kind in FORMATS or changes):
        what = "a changed setting is" if changes else f"{out} is"
        raise ValueError(f"{what} for one figure, such as diversity/B.5 (got {count} figures)")
    if is_report and kind in ("jpg", "jpeg", "eps", "tif", "tiff", "gif", "webp"):
        raise ValueError(f"out must end in .png, .svg, .pdf, .csv or .html (got {out})")
    if changes:
        papers = [papers[0]._replace(figures=[papers[0].figures[0].changed(changes)])]
    check_outputs(
        [out, csv], [value for value in (changes or {}).values() if isinstance(value, str)]
    )
    effort = Effort(quick, jobs, scheduler)
    effort.check_workers()

    with _work_folder(work, out, keep=is_report) as folder:
        workspace = Workspace(dataclasses.replace(effort, work=folder))
        workspace.fill([source for paper in papers for source in paper.sources], progress)
        done = [assemble(paper, workspace) for paper in papers]
        if is_report:
            _write(render_page(done, quick), out)
        elif kind in FORMATS:
            save_figure(done[0].figures[0], out)
        for path in ([] if csv is None else [csv]) + ([out] if kind == "csv" else []):
            rows = [
                row
                for paper in papers
                for figure in paper.figures
                for row in data_rows(f"{paper.id}/{figure.number}", figure, workspace)
            ]
            _write(results.csv_text(rows), path)
    return {
        "format": results.FORMAT,
        "command": "reproduce",
        "config": {"quick": quick, "out": str(out), "changes": dict(changes or {})},
        "studies": {
            paper.id: [_finding_entry(finding) for finding in study.findings]
            for paper, study in zip(papers, done, strict=True)
        },
        "figures": [
            {"id": each.id, "caption": each.caption, "recipe": each.recipe}
            for study in done
            for each in study.exhibits
        ],
    }


def _select(names: Sequence[str]) -> list[Paper]:
    """Returns the papers, cut down to the named figures. Only a whole paper keeps its tables."""
    wanted: dict[str, set[str]] = {}
    for name in [names] if isinstance(names, str) and names else names or _PAPERS:
        paper, _, number = str(name).strip().lower().partition("/")
        if paper not in _PAPERS:
            raise ValueError(f"study must be one of {', '.join(_PAPERS)} (got {name!r})")
        numbers = [figure.number for figure in _PAPERS[paper].figures]
        if number and number.upper() not in numbers:
            raise ValueError(f"{paper} has the figures {', '.join(numbers)} (got {name!r})")
        wanted.setdefault(paper, set()).add(number.upper())
    return [
        _PAPERS[paper]
        if "" in numbers
        else _PAPERS[paper]._replace(
            figures=[each for each in _PAPERS[paper].figures if each.number in numbers], tables=()
        )
        for paper, numbers in wanted.items()
    ]


@contextmanager
def _work_folder(work: PathLike | None, out: PathLike, keep: bool) -> Iterator[Path | None]:
    if work is None and Path(out).exists() and not Path(out).is_file():
        yield None  # A device has no folder beside it.
        return
    folder = Path(f"{out}.work" if work is None else work)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield folder
        if work is None and not keep:
            for path in folder.glob(f"{'[0-9a-f]' * 20}.json"):
                path.unlink()
    finally:
        with suppress(OSError):
            folder.rmdir()  # It goes only if it is empty.


def _write(text: str, path: PathLike) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())


def _finding_entry(finding: Finding) -> dict[str, Any]:
    def finite(value: float | None) -> float | None:
        return value if value is not None and math.isfinite(value) else None

    return dataclasses.asdict(finding) | {
        "ours": [finite(value) for value in finding.ours],
        "difference": finite(finding.difference),
        "verdict": finding.verdict,
    }
