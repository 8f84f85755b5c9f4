"""The five source studies, computed afresh and set beside what they published."""

import dataclasses
from collections.abc import Callable, Sequence

from gr_hqam.core import results
from gr_hqam.core.arguments import as_choice
from gr_hqam.core.files import PathLike, check_outputs, replacing
from gr_hqam.studies.reproduce import cooperation, diversity, multilevel, nary, ofdm
from gr_hqam.studies.reproduce.findings import Effort
from gr_hqam.studies.reproduce.report import render_page

STUDIES = {
    "diversity": diversity.study,
    "nary-alamouti": nary.study,
    "bicm-ofdm": ofdm.study,
    "multilevel": multilevel.study,
    "cooperation": cooperation.study,
}


def reproduce(
    studies: Sequence[str] = (),
    out: PathLike = "hqam-report.html",
    quick: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> results.Document:
    """Writes one self-contained HTML report of `studies`, or of all, and returns its findings."""
    names = [as_choice("study", name, tuple(STUDIES)) for name in dict.fromkeys(studies or STUDIES)]
    check_outputs([out])
    effort, done = Effort(quick, jobs, scheduler), []
    effort.check_workers()
    for index, name in enumerate(names):
        if progress:
            progress(index / len(names))
        done.append(STUDIES[name](effort))
    with replacing(out) as stream:
        stream.write(render_page(done, quick).encode())
    findings = {
        name: [
            dataclasses.asdict(finding) | {"verdict": finding.verdict} for finding in study.findings
        ]
        for name, study in zip(names, done, strict=True)
    }
    return {
        "format": results.FORMAT,
        "command": "reproduce",
        "config": {"quick": quick, "out": str(out)},
        "studies": findings,
    }
