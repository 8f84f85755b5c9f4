"""Draws the pictures of docs/how-it-works.md and of the tutorials, into docs/images.

Run it with .venv/bin/python after a change that would show in them.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import gr_hqam as hq

DOCS = Path(__file__).resolve().parent.parent
TUTORIALS = ("python-link", "own-curve", "soft-bits", "video")
QUADRANT_COLOURS = np.array(["C0", "C1", "C2", "C4"])


def panels(count: int, height: float = 3.3, **settings: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, height), dpi=110, layout="constrained")
    return figure, figure.subplots(1, count, **settings)


def plane(axes: Any, title: str, reach: float = 1.5) -> None:
    axes.set(title=title, xlim=(-reach, reach), ylim=(-reach, reach), xticks=[], yticks=[])
    axes.set(aspect="equal", xlabel="I", ylabel="Q")
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.axvline(0, color="0.8", linewidth=0.8, zorder=0)


def cloud(axes: Any, symbols: Any, labels: Any, **style: Any) -> None:
    """Draws symbols of 16-QAM in the colour of the base bits that were sent."""
    style = {"s": 2, "linewidths": 0} | style
    axes.scatter(symbols.real, symbols.imag, c=QUADRANT_COLOURS[labels >> 2], **style)


def random_labels(count: int) -> Any:
    return hq.random_bytes(count, seed=1) % 16


def hierarchy() -> Figure:
    figure, row = panels(3, 3.6)
    sent = random_labels(200_000)
    for axes, alpha in zip(row, (1, 2, 4), strict=True):
        constellation = hq.Constellation(16, alpha)
        [y], _ = hq.Channel(snr_db=13, fading="none").send(hq.modulate(constellation, sent))
        wrong = np.unpackbits(sent ^ hq.detect(constellation, y)).reshape(-1, 8)
        plane(axes, f"alpha = {alpha}")
        cloud(axes, y[:5000], sent[:5000], alpha=0.5)
        axes.plot(constellation.points.real, constellation.points.imag, "k.")
        rates = f"base {wrong[:, 4:6].mean():.3%}, refinement {wrong[:, 6:].mean():.1%}"
        axes.set(xlabel=f"wrong bits:\n{rates}", ylabel="")
        for label, point in enumerate(constellation.points if alpha == 1 else ()):
            text = rf"$\mathbf{{{label >> 2:02b}}}${label & 3:02b}"
            axes.text(point.real, point.imag + 0.08, text, ha="center", fontsize=8)
    return figure


def rate_curves(axes: Any, links: dict[str, hq.Link]) -> None:
    snrs = np.arange(0, 51, 2)
    for name, link in links.items():
        axes.semilogy(snrs, [hq.theory.ber(link, snr)["base"] for snr in snrs], label=name)
    axes.set(xlabel="Es/N0 (dB)", ylabel="BER of the base layer", ylim=(1e-6, 0.5), xlim=(0, 50))
    axes.set_title("In Rayleigh fading")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)


def ssd() -> Figure:
    figure, row = panels(3)
    rotated = hq.Link(alpha=2, angle=21.8)
    for axes, link in zip(row, (hq.Link(alpha=2), rotated), strict=False):
        points = link.constellation.points
        plane(axes, f"Rotated by {link.angle:g}°" if link.angle else "Not rotated")
        axes.vlines(points.real, -1.35, points.imag, color="0.8", linewidth=0.6, zorder=0)
        cloud(axes, points, np.arange(16), s=30)
        cloud(axes, points.real - 1.35j, np.arange(16), s=70, marker="|", linewidths=2)
        axes.set_xlabel(f"without Q, I tells {len(set(points.real.round(3)))} values apart")
    rate_curves(row[2], {"no SSD": hq.Link(alpha=2), "SSD": rotated})
    return figure


def alamouti() -> Figure:
    figure, (fades, rates) = panels(2, width_ratios=(2, 1))
    channel = hq.Channel(snr_db=0, tx=2, doppler=0.002, seed=4)
    y, h = channel.send(hq.alamouti_encode(np.ones(1500)))
    _, w = hq.alamouti_combine(y, h, snr_db=0)
    for antenna, gains in enumerate(h[0], 1):
        fades.plot(20 * np.log10(abs(gains)), linewidth=1, label=f"from antenna {antenna}")
    fades.plot(10 * np.log10(w.real), "k", label="both, by Alamouti's code")
    fades.set(xlabel="Symbol", ylabel="Received power (dB)", ylim=(-32, 8), xlim=(0, 1500))
    fades.set_title("Two paths seldom fade at once")
    fades.legend(fontsize=8, loc="lower right")
    link = hq.Link(alpha=2)
    links = {"1 antenna": link, "Alamouti": link.replace(tx=2)}
    rate_curves(rates, links | {"and SSD": link.replace(tx=2, angle=21.8)})
    return figure


def interfaces() -> Figure:
    figure, row = panels(4, 2.8)
    constellation, sent = hq.Constellation(16, alpha=2), random_labels(4000)
    x = hq.modulate(constellation, sent)
    y, h = hq.Channel(snr_db=22).send(x)
    z, w = hq.mrc_combine(y, h, snr_db=22)
    is_strong = w.real > np.quantile(w.real, 0.25)
    views = {
        "Sent: x": (x, sent),
        "Received: y = hx + noise": (y[0], sent),
        "z where w is large": (z[is_strong], sent[is_strong]),
        "z where w is small": (z[~is_strong], sent[~is_strong]),
    }
    for axes, (title, (symbols, labels)) in zip(row, views.items(), strict=True):
        plane(axes, title, 1.8)
        axes.title.set_fontsize(10)
        cloud(axes, symbols, labels, s=20 if symbols is x else 3)
    return figure


def run_tutorial(page: Path, folder: Path) -> list[Path]:
    """Runs a page's examples, and returns the pictures that they made and the page shows."""
    text = page.read_text()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for language, program in (("python", [sys.executable, "-c"]), ("sh", ["bash", "-ec"])):
        code = "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))
        subprocess.run([*program, code], cwd=folder, env=environment, check=True)
    return [folder / name for name in re.findall(r"\(images/(.*?)\)", text)]


def keep(picture: Path) -> None:
    """A palette makes a plot a third of the size."""
    if picture.suffix == ".png":
        Image.open(picture).convert("RGB").quantize(128, Image.FASTOCTREE).save(picture)
    shutil.copy(picture, DOCS / "images")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for draw in (hierarchy, ssd, alamouti, interfaces):
            draw().savefig(folder / f"{draw.__name__}.png")
            keep(folder / f"{draw.__name__}.png")
        for layer in ("a.bin", "b.bin"):
            hq.random_bytes(5000, seed=1).tofile(folder / layer)
        for tutorial in TUTORIALS:
            for picture in run_tutorial(DOCS / f"{tutorial}.md", folder):
                keep(picture)


if __name__ == "__main__":
    main()
