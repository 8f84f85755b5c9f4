"""Plots of error rates."""

import dataclasses
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gr_hqam import relay, theory
from gr_hqam.core import results
from gr_hqam.core.arguments import Reals, as_float
from gr_hqam.design import AngleDesign
from gr_hqam.link.flat import Link
from gr_hqam.studies.figures import plain_text

MAX_CURVES = 60
DEFAULT_LOWEST_RATE = 1e-9

_STYLES = {"base": ("o", "-"), "refinement": ("s", "--"), "phase": ("^", ":")}
_OTHER_STYLE = ("D", "-.")
_LEGEND_ROWS = 30


class _Sweep(NamedTuple):
    """The points of one link, in rising SNR."""

    name: str
    document: results.Document
    points: list[results.Document]


def rate_axes(x_label: str, y_label: str = "Bit error rate") -> tuple[Figure, Any]:
    """Returns a new figure, and its axes with a logarithmic scale for error rates."""
    figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set(yscale="log", xlabel=x_label, ylabel=y_label)
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)
    return figure, axes


def plot_rates(
    documents: Mapping[str, results.Document],
    per_bit: bool = False,
    title: str = "",
    min_ber: float | None = None,
) -> Figure:
    """Draws results in one figure: simulations as points with intervals, and theory as lines.

    Each link has its own colour, and each layer its own marker and dashes. A simulated link that
    has a formula also gets that as a line.

    Args:
        documents: The results documents, each under the name that the legend is to show.
        per_bit: Whether to draw against Eb/N0, and not Es/N0.
        title: The title. By default it says what was drawn.
        min_ber: The lower end of the axis. By default it lies just below the lowest simulated
            rate, or the lowest calculated one if nothing is simulated, but not below 1e-9.

    Returns:
        The Matplotlib figure.

    >>> from gr_hqam import Snrs
    >>> [axes] = plot_rates({"": theory.curves([Link(fading="none")], Snrs(range(30)))}).axes
    >>> [text.get_text() for text in axes.get_legend().get_texts()], float(axes.get_ylim()[0])
    (['base', 'refinement'], 1e-09)
    """
    key = "ebn0_db" if per_bit else "snr_db"
    if min_ber is not None and not 1e-300 <= as_float("min_ber", min_ber) < 1:
        raise ValueError(f"min_ber must be above 0 and below 1 (got {min_ber:g})")
    sweeps = [sweep for name, each in documents.items() for sweep in _sweeps_of(name, each)]
    if len(sweeps) > MAX_CURVES:
        raise ValueError(f"a plot can tell {MAX_CURVES} links apart (got {len(sweeps)}); use --csv")
    figure, axes = rate_axes("Eb/N0 (dB)" if per_bit else _snr_label(documents))
    legend: list[tuple[Line2D, str]] = []
    rates: dict[bool, list[float]] = {True: [], False: []}  # By whether they were simulated.
    has_overlay = False
    for sweep, link_colour in zip(sweeps, _colours(len(sweeps)), strict=True):
        name, document, points = sweep
        if any(key not in point for point in points):
            raise ValueError(f"{name} does not give Eb/N0")
        overlay = _theory_line(document, points)
        has_overlay |= bool(overlay)
        layers = dict.fromkeys(layer for point in points for layer in point["layers"])
        for number, layer in enumerate(layers):
            colour = f"C{number}" if len(sweeps) == 1 else link_colour
            marker, dashes = _STYLES.get(layer, _OTHER_STYLE)
            rows = [
                (each[key], each["layers"][layer]) for each in points if layer in each["layers"]
            ]
            simulated = document.get("command") != "theory" and all(
                {"low", "high"} <= set(row) for _, row in rows
            )
            if simulated:
                _draw_estimates(axes, rows, colour, marker, "" if layer in overlay else dashes)
                shown = [row["ber"] or row["high"] % 1 for _, row in rows]
            else:
                marker, shown = "." * (len(rows) == 1), [row["ber"] for _, row in rows]
                line = [rate or np.nan for rate in shown]
                axes.plot([x for x, _ in rows], line, dashes, color=colour, marker=marker)
            if layer in overlay:
                snrs, exact = overlay[layer]
                shift = points[0][key] - points[0]["snr_db"]
                axes.plot(snrs + shift, exact, dashes, color=colour, linewidth=1)
            rates[simulated] += [rate for rate in shown if rate > 0]
            words = [name, results.describe_sweep(points[0].get("sweep", {})), layer]
            handle = Line2D([], [], color=colour, marker=marker, markersize=4, linestyle=dashes)
            legend.append((handle, plain_text(", ".join(filter(None, words)))))

    hidden = _set_rate_range(axes, rates[True], rates[False], min_ber)
    notice = f"\n{hidden} simulated points lie below the axis; see --min-ber" * bool(hidden)
    axes.set_title(plain_text(title or _caption(documents, has_overlay)) + notice, fontsize=10)
    _add_legend(figure, axes, legend)
    return figure


def _sweeps_of(name: str, document: results.Document) -> list[_Sweep]:
    by_settings: dict[str, list[results.Document]] = {}
    for point in document["points"]:
        settings = json.dumps([point.get("sweep"), point.get("name")], sort_keys=True)
        by_settings.setdefault(settings, []).append(point)
    return [
        _Sweep(
            ", ".join(filter(None, [name, str(points[0].get("name", ""))])),
            document,
            sorted(points, key=lambda point: point["snr_db"]),
        )
        for points in by_settings.values()
    ]


def _colours(count: int) -> list[Any]:
    """Matplotlib's own cycle would repeat after ten."""
    if count <= 10:
        return [f"C{index}" for index in range(count)]
    if count <= 20:
        return [colormaps["tab20"](2 * index % 20 + index // 10) for index in range(count)]
    return [colormaps["turbo"](index / (count - 1)) for index in range(count)]


def _set_rate_range(
    axes: Any, simulated: Sequence[float], calculated: Sequence[float], min_ber: float | None
) -> int:
    """Returns how many simulated points it leaves below the axis."""
    top = min(3 * max([*simulated, *calculated], default=1), 1)
    lowest = min(simulated or calculated, default=1e-3) / 3
    bottom = min_ber or max(lowest, min(DEFAULT_LOWEST_RATE, top / 1e4))
    axes.set_ylim(bottom, max(top, min(10 * bottom, 1)))
    return sum(rate < bottom for rate in simulated)


def _add_legend(figure: Figure, axes: Any, entries: list[tuple[Line2D, str]]) -> None:
    """A short legend goes inside the axes. A long one would cover curves, so it goes beside."""
    handles, labels = [handle for handle, _ in entries], [label for _, label in entries]
    style: dict[str, Any] = {"fontsize": 8, "handlelength": 3}
    if len(entries) > 6:
        columns = math.ceil(len(entries) / _LEGEND_ROWS)
        style |= {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "ncols": columns}
        width = 0.7 + 0.065 * min(max(map(len, labels)), 150)
        figure.set_size_inches(7 + columns * width, max(5, 0.2 * len(entries) / columns + 0.7))
    if entries:
        axes.legend(handles, labels, **style)


def _snr_label(documents: Mapping[str, results.Document]) -> str:
    relayed = ["combiner" in document["config"] for document in documents.values()]
    return "(Es + Er) / N0 (dB)" if all(relayed) else "Es/N0 (dB)"


def _caption(documents: Mapping[str, results.Document], has_overlay: bool) -> str:
    kinds = [
        f"Theory: {document['config'].get('kind', 'exact')}"
        if document.get("command") == "theory"
        else "Points: simulated, with 95 % intervals. Arrows: upper bounds, where no error was seen"
        for document in documents.values()
    ]
    kinds += ["Thin smooth lines: theory"] * has_overlay
    return "\n".join(dict.fromkeys(kinds))


def _draw_estimates(
    axes: Any, rows: list[tuple[float, dict[str, float]]], colour: str, marker: str, dashes: str
) -> None:
    x, ber, low, high = np.array([(x, row["ber"], row["low"], row["high"]) for x, row in rows]).T
    seen = ber > 0
    bars = np.clip([ber - low, high - ber], 0, None)[:, seen]
    axes.errorbar(
        x[seen],
        ber[seen],
        bars,
        color=colour,
        marker=marker,
        markersize=4,
        linestyle=dashes,
        linewidth=1,
        capsize=2,
    )
    bounds = ~seen & (high < 1)
    axes.plot(
        x[bounds], high[bounds], color=colour, marker=r"$\downarrow$", markersize=9, linestyle=""
    )


def _theory_line(
    document: results.Document, points: list[results.Document]
) -> dict[str, tuple[Reals, Reals]]:
    """Returns the calculated curve of a simulated link, or nothing if it has none."""
    config = document["config"] | points[0].get("sweep", {})
    command, ends = document.get("command"), (points[0]["snr_db"], points[-1]["snr_db"])
    if len(points) < 2 or config.get("code", "none") != "none":
        return {}

    def settings(kind: Any) -> dict[str, Any]:
        return {
            field.name: config[field.name]
            for field in dataclasses.fields(kind)
            if field.name in config
        }

    try:
        if command == "ber relay":
            snrs = np.linspace(*ends, 9)
            network = relay.Network(**settings(relay.Network))
            assumed = bool(config.get("relay_is_right"))
            means = [relay.average_ber(network, snr, assumed, blocks=2048) for snr in snrs]
            return {layer: (snrs, np.array([mean[layer] for mean in means])) for layer in means[0]}
        if command in ("ber flat", "link") and config.get("phases", 1) == 1:
            snrs = np.linspace(*ends, 100)
            return {
                layer: (snrs, rates)
                for layer, rates in theory.ber(Link(**settings(Link)), snrs).items()
            }
    except ValueError:
        pass  # This link has no theory.
    return {}


def plot_angles(design: AngleDesign) -> Figure:
    """Draws each layer's bit error rate against the angle, and marks the best and the published.

    Args:
        design: What `design.best_angle` returned.

    Returns:
        The Matplotlib figure.

    >>> from gr_hqam.design import best_angle
    >>> plot_angles(best_angle(Link(order=4), snr_db=20)).axes[0].get_xlabel()
    'Angle (degrees)'
    """
    figure, axes = rate_axes("Angle (degrees)")
    for layer, rates in design.rates.items():
        axes.plot(design.angles, rates, _STYLES[layer][1], linewidth=1, label=layer)
    if sum(weight > 0 for weight in design.weights.values()) > 1:
        mix = np.array(list(design.weights.values())) @ np.array(list(design.rates.values()))
        axes.plot(design.angles, mix, color="black", linewidth=1.5, label="weighted mix")
    for name, choice, colour in (
        ("best", design.best, "C2"),
        ("published", design.published, "C3"),
    ):
        if choice:
            axes.axvline(
                choice.angle, color=colour, linewidth=1, label=f"{name}, {choice.angle:.2f}"
            )
    axes.set_title(f"Es/N0 = {design.best.snr_db:.2f} dB, {design.method} theory", fontsize=10)
    axes.legend(fontsize=8)
    return figure
