"""Matplotlib figures, drawn without a display and saved whole or not at all."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.files import PathLike, replacing

FORMATS = ("png", "svg", "pdf")


def figure_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise ValueError(f"a figure's name must end in .png, .svg or .pdf (got {path})")
    return suffix


def save_figure(figure: Figure, path: PathLike) -> None:
    kind = figure_format(path)
    with replacing(path) as stream:
        figure.savefig(stream, format=kind)


def plain_text(text: str) -> str:
    """Text that Matplotlib will neither read as mathematics nor leave out of a legend."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def picture_grid(title: str, rows: Sequence[Sequence[tuple[Bytes, str]]]) -> Figure:
    """Pictures of one size side by side, each over its caption."""
    height, width = rows[0][0][0].shape[:2]
    panel_width = 3.6
    panel_height = panel_width * min(max(height / width, 0.3), 1.6)
    caption_lines = max(caption.count("\n") + 1 for row in rows for _, caption in row)
    size = (panel_width * len(rows[0]), (panel_height + 0.22 * caption_lines) * len(rows) + 0.5)
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    figure.suptitle(plain_text(title), fontsize=14)
    grid = figure.subplots(len(rows), len(rows[0]), squeeze=False)
    for panels, row in zip(grid, rows, strict=True):
        for axes, (pixels, caption) in zip(panels, row, strict=True):
            axes.imshow(pixels, cmap="gray", vmin=0, vmax=255)
            axes.set(xticks=[], yticks=[])
            axes.set_xlabel(plain_text(caption), fontsize=11)
    return figure
