"""The findings as one HTML page, with its figures inside it."""

import base64
import io
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure

from gr_hqam._kernels import version
from gr_hqam.studies.reproduce.findings import Finding, Study

_STYLE = """
body { font: 15px/1.45 sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; padding: .25em .6em; border-bottom: 1px solid #ddd; }
td:not(:first-child):not(:last-child) { white-space: nowrap; }
.holds { color: #14661d; } .does-not-hold { color: #b01414; } .new { color: #555; }
img { width: 49%; min-width: 24em; }
"""


def render_page(studies: Sequence[Study], quick: bool) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">\n'
        f"<title>gr-hqam: the sources, recomputed</title><style>{_STYLE}</style>\n"
        f"<h1>The sources, recomputed</h1><p>By gr-hqam {escape(version)}, "
        f"in a {'quick' if quick else 'full'} run. Simulated values have 95&nbsp;% intervals. "
        "A claim holds if the published value is within its tolerance of that interval. "
        "The tolerance stands for reading a value off a plot.</p>\n"
        + "".join(map(_section, studies))
        + "</html>\n"
    )


def _section(study: Study) -> str:
    headings = "".join(
        f"<th>{name}</th>" for name in ("Claim", "Published", "Ours", "Interval", "Verdict")
    )
    return (
        f"<h2>{escape(study.title)}</h2><p>{escape(study.source)}</p>\n"
        f"<p>{''.join(map(_image, study.figures))}</p>\n"
        f"<table><tr>{headings}</tr>\n{''.join(map(_row, study.findings))}</table>\n"
    )


def _row(finding: Finding) -> str:
    ours, verdict = finding.ours, finding.verdict
    tolerance = f" (within {finding.tolerance:.2g})" if finding.tolerance else ""
    cells = [
        finding.claim,
        "" if finding.published is None else f"{finding.published:.4g}{tolerance}",
        f"{ours.value:.4g}",
        f"{ours.low:.3g} to {ours.high:.3g}" if ours.high > ours.low else "calculated",
    ]
    reason = f": {escape(finding.reason)}" if verdict == "does not hold" and finding.reason else ""
    last = f'<td class="{verdict.replace(" ", "-")}">{verdict}{reason}</td>'
    return f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}{last}</tr>\n"


def _image(figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    title, data = escape(figure.axes[0].get_title()), base64.b64encode(stream.getvalue()).decode()
    return f'<img alt="{title}" src="data:image/png;base64,{data}">'
