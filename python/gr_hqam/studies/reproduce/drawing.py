"""Draws a paper's figure, and writes its data as rows."""

import dataclasses
import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from gr_hqam.studies.figures import plain_text
from gr_hqam.studies.reproduce.layout import Curve, Mark, PaperFigure, Style
from gr_hqam.studies.reproduce.series import Series
from gr_hqam.studies.reproduce.wording import describe_finding
from gr_hqam.studies.reproduce.workspace import Workspace

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart, and two more.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A", "#7F7F7F")
_DIAMOND: dict[str, Any] = {"marker": "D", "markersize": 5, "color": "black", "fillstyle": "none"}

# A point is pale if its upper limit is more than this many times its value.
_PALE_ABOVE = 4

# Sizes in inches.
_AXES_HEIGHT, _LEFT, _RIGHT, _GAP, _ROW = 4.3, 0.8, 0.25, 0.4, 0.18


def draw(figure_id: str, layout: PaperFigure, workspace: Workspace) -> Figure:
    """Returns the figure: its panels, a legend, and a numbered key to the published values."""
    layout = _widened(layout, workspace)
    curves = [curve for panel in layout.panels for curve in panel.curves]
    colours = dict(zip(dict.fromkeys(curve.label for curve in curves), _COLOURS, strict=False))
    styles = list(dict.fromkeys(curve.style for curve in curves))
    quoted = [
        (place, claim)
        for place, panel in enumerate(layout.panels)
        for claim in panel.marked
        if claim.published is not None
    ]
    width = 7.5 if len(layout.panels) == 1 else 10.5
    key = [
        line
        for number, (_, claim) in enumerate(quoted, 1)
        for line in textwrap.wrap(
            f"{number}.  {describe_finding(claim.finding(workspace))}",
            round(16 * width),
            subsequent_indent="     ",
        )
    ]
    legend_rows = max(len(colours), len(styles) + bool(quoted))
    bottom = 0.75 + _ROW * (legend_rows + 0.85 * len(key)) + 0.15 * bool(key)
    top = 0.45 + 0.2 * layout.title.count("\n") + 0.25 * any(each.title for each in layout.panels)
    height = bottom + _AXES_HEIGHT + top
    figure = Figure(figsize=(width, height), dpi=150)
    title = plain_text(f"{figure_id}: {layout.title}")
    figure.suptitle(title, y=1 - 0.12 / height, fontsize=11)
    all_axes = figure.subplots(1, len(layout.panels), sharey=True, squeeze=False)[0]
    figure.subplots_adjust(
        _LEFT / width, bottom / height, 1 - _RIGHT / width, 1 - top / height, 2 * _GAP / width
    )

    for axes, panel in zip(all_axes, layout.panels, strict=True):
        axes.set(xlabel=layout.x_label, yscale="log" if layout.logarithmic else "linear")
        axes.set_title(panel.title, fontsize=9.5)
        axes.grid(which="major", alpha=0.4)
        axes.grid(which="minor", alpha=0.12)
        for curve in panel.curves:
            _draw_curve(axes, curve, _visible(curve, workspace, layout), colours[curve.label])
        axes.set_xlim(layout.x_range)
        axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10]))
        if layout.logarithmic:
            axes.yaxis.set_major_locator(LogLocator(numticks=20))
            axes.yaxis.set_minor_locator(LogLocator(subs=range(2, 10), numticks=20))
    all_axes[0].set_ylabel(layout.y_label)
    if layout.y_range:
        all_axes[0].set_ylim(layout.y_range)
    for place, axes in enumerate(all_axes):
        numbered = enumerate(quoted, 1)
        _draw_marks(axes, {k: claim.mark(workspace) for k, (at, claim) in numbered if at == place})

    by_colour = {label: Line2D([], [], color=each, linewidth=4) for label, each in colours.items()}
    by_style = {style.name: _sample(style) for style in styles}
    if quoted:
        by_style["value from the paper's text"] = Line2D([], [], linestyle="", **_DIAMOND)
    for left, entries in ((_LEFT / width, by_colour), (0.52, by_style)):
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="upper left",
            bbox_to_anchor=(left, (bottom - 0.55) / height),
            borderaxespad=0,
            frameon=False,
            fontsize=8.5,
            handlelength=3,
        )
    figure.text(0.3 / width, 0.1 / height, "\n".join(key), fontsize=7.5, linespacing=1.45)
    return figure


def data_rows(
    figure_id: str, layout: PaperFigure, workspace: Workspace
) -> Iterator[dict[str, Any]]:
    """Yields a row for each point of each curve, and for each marked value of the paper."""
    layout = _widened(layout, workspace)
    for panel in layout.panels:
        where = {"figure": figure_id, "panel": panel.title}
        for curve in panel.curves:
            series = _visible(curve, workspace, layout)
            kind = "simulation" if curve.style.marker else "theory"
            names = where | {"curve": f"{curve.label}; {curve.style.name}", "kind": kind}
            has_intervals = bool(np.any(series.low < series.high))
            for x, y, low, high in np.column_stack(series[:4]).tolist():
                yield (
                    names | {"x": x, "y": y} | ({"low": low, "high": high} if has_intervals else {})
                )
        for claim in panel.marked:
            mark = claim.mark(workspace)
            if math.isfinite(mark.x + mark.y):
                for x in dict.fromkeys((mark.x, mark.x_end)):
                    yield where | {"curve": claim.text, "kind": "published", "x": x, "y": mark.y}


def _widened(layout: PaperFigure, workspace: Workspace) -> PaperFigure:
    """Lengthens the SNR axis where a gain is measured from a place beyond its end."""
    claims = (claim for panel in layout.panels for claim in panel.marked)
    first, last = layout.x_range
    origins = [claim.mark(workspace).origin for claim in claims if claim.published is not None]
    beyond = [5 * math.ceil(origin / 5) for origin in origins if origin > last]
    return dataclasses.replace(layout, x_range=(first, max(beyond, default=last)))


def _visible(curve: Curve, workspace: Workspace, layout: PaperFigure) -> Series:
    """Some curves run past the axis, so that a gain can be read from them."""
    series = curve.column.series(workspace)
    inside = (series.x >= layout.x_range[0] - 1e-9) & (series.x <= layout.x_range[1] + 1e-9)
    x, y, low, high = (column[inside] for column in series[:4])
    return Series(x, y, low, high, series.is_rate)


def _draw_curve(axes: Any, curve: Curve, series: Series, colour: str) -> None:
    style, seen = curve.style, series.y > 0
    x, y, low, high = (column[seen] for column in series[:4])
    if not style.marker:
        axes.plot(x, y, linestyle=style.dashes, color=colour, linewidth=style.width)
        if np.any(low < high):
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        return
    bars, is_firm = np.clip([y - low, high - y], 0, None), high <= _PALE_ABOVE * y
    for chosen, dashes, alpha in ((~is_firm, "", 0.3), (is_firm, style.dashes, 1)):
        axes.errorbar(
            x[chosen],
            y[chosen],
            bars[:, chosen],
            color=colour,
            alpha=alpha,
            linestyle=dashes or "none",
            linewidth=0.7,
            marker=style.marker,
            markersize=curve.marker_size,
            markeredgewidth=0.7,
            capsize=1.5,
            elinewidth=0.7,
        )


def _sample(style: Style) -> Line2D:
    width = 0.7 if style.marker else style.width
    look = {"linestyle": style.dashes or "none", "marker": style.marker, "linewidth": width}
    return Line2D([], [], color="0.25", markersize=3.8, **look)


def _draw_marks(axes: Any, marks: dict[int, Mark]) -> None:
    """A gain is a line from the baseline's curve to where the paper puts the better curve."""
    marks = {number: mark for number, mark in marks.items() if math.isfinite(mark.x + mark.y)}
    in_points = 72 / axes.figure.dpi
    centres = {
        number: axes.transData.transform((mark.x, mark.y)) * in_points
        for number, mark in marks.items()
    }
    taken = list(centres.values())
    for number, mark in marks.items():
        axes.plot([mark.x, mark.origin], [mark.y] * 2, color="black", linewidth=0.6, zorder=4)
        axes.plot([mark.x, mark.x_end], [mark.y] * 2, linewidth=1.6, zorder=5, **_DIAMOND)
        # The number goes to the first place around its diamond that is free.
        offsets = [
            radius * np.array([math.cos(turn), math.sin(turn)])
            for radius in (13, 24, 35)
            for turn in np.radians([225, 180, 270, 135, 45, 90, 315])
        ]
        spots = [centres[number] + offset for offset in offsets]
        free = [min(math.dist(spot, other) for other in taken) > 11 for spot in spots]
        chosen = int(np.argmax(free))
        taken.append(spots[chosen])
        axes.annotate(
            str(number),
            (mark.x, mark.y),
            offsets[chosen],
            textcoords="offset points",
            fontsize=7,
            ha="center",
            va="center",
            zorder=6,
            bbox={"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.4},
            arrowprops={"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 3},
        )
