"""The figures and the findings as one HTML page that needs no other file."""

import base64
import io
from collections import Counter
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure

from gr_hqam._kernels import version
from gr_hqam.studies.reproduce import wording
from gr_hqam.studies.reproduce.findings import (
    GAIN_TOLERANCE_DB,
    RATE_TOLERANCE,
    VERDICTS,
    Exhibit,
    Finding,
    Study,
)

_STYLE = """
body { font: 15px/1.45 sans-serif; max-width: 68em; margin: 2em auto; padding: 0 1em; }
h2 { margin-top: 2.5em; border-bottom: 2px solid #888; }
h3 { margin-top: 2.5em; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; margin: 1em 0; font-size: 14px; }
th, td { text-align: left; vertical-align: top; padding: .25em .6em;
  border-bottom: 1px solid #ddd; }
td.number { white-space: nowrap; }
small { display: block; color: #555; }
.holds { color: #14661d; } .does-not-hold { color: #b01414; }
.cannot-tell { color: #8a5a00; } .new { color: #555; }
figure { margin: 0; break-inside: avoid; }
img { max-width: 100%; height: auto; }
summary { cursor: pointer; color: #0645ad; }
pre { background: #f4f4f4; padding: .8em; overflow-x: auto; font-size: 13px; }
nav a { margin-right: .6em; }
"""
_HEADINGS = ("Claim", "Published", "Ours", "95 % interval", "Difference", "Tolerance", "Verdict")
_RULES = f"""
<p>Points are simulated, and lines are calculated. A point at which no error was seen is left out
of the drawing, and is in the data with its upper bound. A pale point has so few errors that its
upper limit is more than four times its value. An open diamond is a value that the paper's
text quotes. For a gain, a thin line runs from the baseline's curve to where the paper puts the
better one.</p>
<p>Every interval is a 95&nbsp;% interval, and comes from the samples alone. The tolerance is apart
from it: {GAIN_TOLERANCE_DB:g}&nbsp;dB for a value in dB, and {100 * RATE_TOLERANCE:g}&nbsp;% for a
bit error rate (BER). A count or a bound has to be met to the digit that is printed. A claim
<b class="holds">holds</b> if our whole interval is within the tolerance of the published value or
range, and <b class="does-not-hold">does not hold</b> if none of it is. Otherwise we
<b class="cannot-tell">cannot tell</b>. A <b class="new">new</b> value is one that the paper does
not give. The difference is ours less the paper's.</p>
"""


def render_page(studies: Sequence[Study], quick: bool) -> str:
    """Returns the whole page."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>gr-hqam: the source papers, recomputed</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>The source papers, recomputed</h1>\n<p>Made by gr-hqam {escape(version)} in a "
        f"{'quick run, whose intervals are wide' if quick else 'full run'}.</p>{_RULES}"
        f"{_overview(studies)}{''.join(_section(*each) for each in enumerate(studies))}"
        "</body></html>\n"
    )


def _overview(studies: Sequence[Study]) -> str:
    rows = []
    for index, study in enumerate(studies):
        counts = Counter(finding.verdict for finding in study.findings)
        links = " ".join(
            f'<a href="#{escape(each.id)}">{escape(each.id.rpartition("/")[2])}</a>'
            for each in study.exhibits
        )
        rows.append(
            f'<tr><td><a href="#paper-{index}">{escape(study.title)}</a></td>'
            f"<td><nav>{links}</nav></td>{''.join(f'<td>{counts[each]}</td>' for each in VERDICTS)}"
            "</tr>\n"
        )
    return _table(("Paper", "Figures", *(each.capitalize() for each in VERDICTS)), rows)


def _section(index: int, study: Study) -> str:
    parts = [f'<h2 id="paper-{index}">{escape(study.title)}</h2><p>{escape(study.source)}</p>\n']
    if study.inputs:
        items = "".join(f"<li>{escape(each)}</li>\n" for each in study.inputs)
        parts.append(
            f"<p>Where our inputs differ from the paper's, or fill its gaps:</p><ul>{items}</ul>"
        )
    for figure, exhibit in zip(study.figures, study.exhibits, strict=False):
        findings = [finding for finding in study.findings if finding.figure == exhibit.id]
        parts.append(_exhibit(figure, exhibit, findings))
    parts += [_image(figure, study.title) for figure in study.figures[len(study.exhibits) :]]
    shown = {exhibit.id for exhibit in study.exhibits}
    if others := [finding for finding in study.findings if finding.figure not in shown]:
        parts.append(f"<h3>Tables and other values</h3>{_findings(others)}")
        parts.append(_recipe("How these values are made", study.table_recipe))
    return "".join(parts)


def _exhibit(figure: Figure, exhibit: Exhibit, findings: Sequence[Finding]) -> str:
    name, data = escape(exhibit.id), base64.b64encode(exhibit.csv.encode()).decode()
    return (
        f'<h3 id="{name}">{name}</h3>\n<figure>{_image(figure, exhibit.caption)}'
        f"<figcaption>{escape(exhibit.caption)}</figcaption></figure>\n{_findings(findings)}"
        f"<p>Draw it alone with <code>hqam reproduce {name} --out figure.pdf</code>, or take its "
        f'<a download="{name.replace("/", "-")}.csv" href="data:text/csv;base64,{data}">data</a>.'
        f"</p>{_recipe('The commands or the Python that make its curves', exhibit.recipe)}"
    )


def _recipe(summary: str, text: str) -> str:
    return f"<details><summary>{summary}</summary><pre>{escape(text)}</pre></details>\n" * bool(
        text
    )


def _findings(findings: Sequence[Finding]) -> str:
    return _table(_HEADINGS, [_row(finding) for finding in findings]) * bool(findings)


def _table(headings: Sequence[str], rows: Sequence[str]) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    return f'<div class="wide"><table><tr>{head}</tr>\n{"".join(rows)}</table></div>\n'


def _row(finding: Finding) -> str:
    verdict = finding.verdict
    numbers = [
        wording.describe_published(finding),
        wording.describe_value(finding),
        wording.describe_interval(finding),
        wording.describe_difference(finding),
        "" if finding.published is None else wording.short_number(finding.tolerance, 2),
    ]
    reason = finding.reason if verdict == "does not hold" else ""
    return (
        f"<tr><td>{escape(finding.claim)}{_aside(finding.remark)}</td>"
        + "".join(f'<td class="number">{escape(number)}</td>' for number in numbers)
        + f'<td class="{verdict.replace(" ", "-")}">{verdict}'
        + f"{_aside(reason)}</td></tr>\n"
    )


def _aside(text: str) -> str:
    return f"<small>{escape(text)}</small>" * bool(text)


def _image(figure: Figure, description: str) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    data, width = base64.b64encode(stream.getvalue()).decode(), round(100 * figure.get_figwidth())
    return f'<img alt="{escape(description)}" width="{width}" src="data:image/png;base64,{data}">'
