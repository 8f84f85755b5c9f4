"""Plots of error rates."""

import dataclasses
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gr_hqam import relay, theory
from gr_hqam.core import results
from gr_hqam.core.arguments import Reals
from gr_hqam.design import AngleDesign
from gr_hqam.link.flat import Link
from gr_hqam.studies.figures import plain_text

_STYLES = {"base": ("o", "-"), "refinement": ("s", "--"), "phase": ("^", ":")}
_OTHER_STYLE = ("D", "-.")
_LOWEST_SHOWN = 1e-15


def rate_axes(x_label: str, y_label: str = "Bit error rate") -> tuple[Figure, Any]:
    figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set(yscale="log", xlabel=x_label, ylabel=y_label)
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)
    return figure, axes


def plot_rates(
    documents: Mapping[str, results.Document], per_bit: bool = False, title: str = ""
) -> Figure:
    """Overlays results, each under its name. A simulation gets error bars and its theory."""
    key = "ebn0_db" if per_bit else "snr_db"
    figure, axes = rate_axes("Eb/N0 (dB)" if per_bit else "Es/N0 (dB)")
    legend: dict[str, Line2D] = {}
    shown: list[float] = []
    curves = [
        (name, document, sorted(points, key=lambda point: point["snr_db"]))
        for name, document in documents.items()
        for points in _by_sweep(document["points"])
    ]
    for index, (name, document, points) in enumerate(curves):
        if any(key not in point for point in points):
            raise ValueError(f"{name} does not give Eb/N0")
        colour, sweep = f"C{index % 10}", points[0].get("sweep", {})
        overlay = _theory_line(document, points)
        layers = list(dict.fromkeys(layer for point in points for layer in point["layers"]))
        for number, layer in enumerate(layers):
            colour = f"C{number}" if len(curves) == 1 else colour
            marker, dashes = _STYLES.get(layer, _OTHER_STYLE)
            rows = [
                (point[key], point["layers"][layer]) for point in points if layer in point["layers"]
            ]
            simulated = all({"low", "high"} <= set(row) for _, row in rows)
            label = ", ".join(filter(None, [name, results.describe_sweep(sweep), layer]))
            if simulated:
                _draw_estimates(axes, rows, colour, marker, "" if layer in overlay else dashes)
            else:
                axes.plot(
                    [x for x, _ in rows],
                    [row["ber"] or np.nan for _, row in rows],
                    dashes,
                    color=colour,
                    marker="." if len(rows) == 1 else "",
                )
            if layer in overlay:
                snrs, rates = overlay[layer]
                axes.plot(
                    snrs + points[0][key] - points[0]["snr_db"],
                    rates,
                    dashes,
                    color=colour,
                    linewidth=1,
                )
            legend[plain_text(label)] = Line2D(
                [], [], color=colour, marker=marker if simulated else "", linestyle=dashes
            )
            shown += [row["ber"] or row.get("high", 0) for _, row in rows]
    if visible := [rate for rate in shown if rate > 0]:
        axes.set_ylim(
            max(min(visible), min(_LOWEST_SHOWN, max(visible) / 1e3)) / 3, min(3 * max(visible), 1)
        )
    axes.set_title(plain_text(title) or _caption(documents), fontsize=10)
    axes.legend(legend.values(), legend.keys(), fontsize=8, ncols=1 + len(legend) // 13)
    return figure


def _by_sweep(points: list[results.Document]) -> list[list[results.Document]]:
    return [list(run) for _, run in itertools.groupby(points, lambda point: point.get("sweep"))]


def _caption(documents: Mapping[str, results.Document]) -> str:
    kinds = [
        f"theory: {document['config'].get('kind', 'exact')}"
        if document.get("command") == "theory"
        else "simulated, with 95 % intervals; arrows are upper bounds"
        for document in documents.values()
    ]
    return plain_text("; ".join(dict.fromkeys(kinds)).capitalize())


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
    """The exact curve of a simulated link; nothing if it has none."""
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
            means = [
                relay.average_ber(relay.Network(**settings(relay.Network)), snr) for snr in snrs
            ]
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
