"""A progressive picture through slow Rayleigh fading, on many protection levels and on few."""

import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks as stock
from matplotlib.figure import Figure

from gr_hqam import blocks
from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.blocks.running import Flowgraph
from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes, Reals, Samples, as_int, as_int_at_least
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.core.randomness import random_bytes
from gr_hqam.design.multilevel import (
    SnrRange,
    best_multiplex,
    check_whole_turns,
    class_ends,
    distortion_at,
    expected_distortion,
    fade_probabilities,
    piece_size,
)
from gr_hqam.multiplex.multiplex import MAX_CLASSES, Multiplex
from gr_hqam.multiplex.pictures import psnr_db, read_picture, sample_picture
from gr_hqam.multiplex.progressive import ProgressivePicture
from gr_hqam.studies.figures import picture_grid, save_figure

BITS_PER_PIXEL = 0.375
LONGEST_SIDE = 1024
_FADE_STEP_DB = 0.25
_OUTPUTS = ("pictures.png", "psnr.png", "design.json")


def progressive_picture(
    path: PathLike | None, classes: int, bits: int | None = None, longest_side: int = LONGEST_SIDE
) -> ProgressivePicture:
    """Codes a picture as a progressive stream of equal pieces, each with its own CRC.

    Args:
        path: The picture's file, or None for Matplotlib's sample photograph.
        classes: The number of pieces, up to 1024.
        bits: The size of the stream. The default is 0.375 bit a pixel, or what a very small
            picture needs.
        longest_side: A larger picture is shrunk to this many pixels.

    Returns:
        The stream, with the picture's distortion after each piece.

    >>> picture = progressive_picture(None, classes=4, longest_side=64)
    >>> picture.class_bytes, len(picture.distortions)
    (256, 5)
    """
    if not 1 <= as_int("classes", classes) <= MAX_CLASSES:
        raise ValueError(f"classes must be 1 to {MAX_CLASSES} (got {classes})")
    classes = int(classes)
    if bits is not None:
        piece_size(bits, classes)
    pixels = read_picture(path or sample_picture(), as_int_at_least("max_side", longest_side, 1))
    if bits is None:
        bits = max(round(BITS_PER_PIXEL * pixels.shape[0] * pixels.shape[1]), 8192, 256 * classes)
    return ProgressivePicture(pixels, classes, piece_size(bits, classes))


def baselines(picture: ProgressivePicture, columns: int, snrs: SnrRange) -> dict[str, Multiplex]:
    """Returns plain links that send the same bytes on as many symbols, as far as they fit."""
    size, ones = picture.class_bytes, np.ones(columns)
    others = {"uniform QPSK": Multiplex([ones], class_bytes=size)}
    if 2 * columns <= picture.classes:
        others["uniform 16-QAM"] = Multiplex([ones, ones], class_bytes=size)
        others["one hierarchical 16-QAM"] = best_multiplex(
            picture.distortions[: 2 * columns + 1], size, snrs, single=True
        )
    return others


def send_picture(
    path: PathLike | None = None,
    out: PathLike = "hqam-picture",
    classes: int = 16,
    bits: int | None = None,
    snrs: SnrRange | None = None,
    shown_db: Sequence[float] = (8, 13, 18, 24),
    longest_side: int = LONGEST_SIDE,
    seed: int = 0,
    **design: Any,
) -> results.Document:
    """Designs a multiplex for a picture, and sends the picture on it and on plain links.

    Rare deep fades rule the mean distortion. So one frame is sent at each step of 0.25 dB, and the
    results are weighted by Rayleigh's law.

    Args:
        path: The picture's file, or None for Matplotlib's sample photograph.
        out: The folder that gets pictures.png, psnr.png and design.json.
        classes: The number of protection levels.
        bits: The size of the coded picture. The default is 0.375 bit a pixel.
        snrs: The mean SNRs to design for. The default is 20 to 40 dB.
        shown_db: The instantaneous SNRs whose received pictures are shown.
        longest_side: A larger picture is shrunk to this many pixels.
        seed: It selects the noise.
        **design: More arguments for `design.best_multiplex`.

    Returns:
        A document with each link's predicted and measured peak signal-to-noise ratio (PSNR).

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     list(send_picture(out=folder, classes=4, shown_db=[20], longest_side=32)["links"])
    ['4 classes', 'uniform QPSK', 'uniform 16-QAM', 'one hierarchical 16-QAM']
    """
    snrs = snrs or SnrRange()
    if not 1 <= len(shown_db) <= 8 or not all(-50 <= snr <= 100 for snr in shown_db):
        raise ValueError("show must list 1 to 8 SNRs from -50 to 100 dB")
    files = [Path(out, name) for name in _OUTPUTS]
    if Path(out).exists():
        check_outputs(files, [path])
    layout = design.get("order", 16), design.get("base_bits")
    ends = class_ends(classes, *layout)
    check_whole_turns(classes, design.get("scheme", "symmetric"), *layout)
    picture = progressive_picture(path, int(ends[-1]), bits, longest_side)
    designed = best_multiplex(picture.distortions[ends], picture.class_bytes, snrs, **design)
    links = {f"{classes} classes": designed, **baselines(picture, designed.gaps.shape[1], snrs)}
    Path(out).mkdir(parents=True, exist_ok=True)

    fades = snrs.fades(_FADE_STEP_DB)
    means = np.linspace(snrs.low_db - 10, snrs.high_db, 13)
    chances, curves, rows = fade_probabilities(fades, means), {}, []
    for name, multiplex in links.items():
        frames = send_frames(
            multiplex, picture.frame[: multiplex.frame_bytes], np.r_[fades, shown_db], seed
        )
        parts = [picture.intact_part(frame) for frame in frames]
        errors = np.array([picture.error_of(part) for part in parts])
        distortions = picture.distortions[ends] if multiplex is designed else picture.distortions
        curves[name] = {
            "papr_db": multiplex.papr_db,
            "cost": expected_distortion(multiplex, distortions, snrs),
            "measured_cost": float(snrs.probabilities(fades) @ errors[: fades.size]),
            "predicted_psnr_db": _psnrs(chances @ distortion_at(multiplex, distortions, fades)),
            "measured_psnr_db": _psnrs(chances @ errors[: fades.size]),
        }
        shown = zip(shown_db, parts[fades.size :], errors[fades.size :], strict=True)
        rows.append(
            [
                (picture.decode(part), f"{name} at {snr:g} dB\nPSNR {psnr_db(error):.1f} dB")
                for snr, part, error in shown
            ]
        )

    save_figure(picture_grid("What arrives in one fade, by its Es/N0", rows), files[0])
    save_figure(_plot(means, curves), files[1])
    config = {
        **dataclasses.asdict(snrs),
        "classes": classes,
        "bits": 8 * picture.frame.size,
        "size": list(picture.pixels.shape[1::-1]),
        "seed": seed,
    }
    designed.save(files[2], config=config)
    return {
        "format": results.FORMAT,
        "command": "picture",
        "config": config,
        "snr_db": means.tolist(),
        "links": curves,
        "files": list(map(str, files)),
    }


def _psnrs(errors: Reals) -> list[float]:
    return [psnr_db(max(error, 1e-9)) for error in errors]


def send_frames(multiplex: Multiplex, frame: Bytes, snrs_db: Reals, seed: int) -> Bytes:
    """Sends the frame through a flowgraph once at each SNR, scrambled as the theory assumes."""
    scrambler = random_bytes(frame.size, seed)
    phases = np.exp(2j * math.pi * random_bytes(snrs_db.size, seed, 1) / 256)
    gains: Samples = (10 ** (snrs_db / 20) * phases).astype(np.complex64)
    graph = Flowgraph("hqam picture")
    source = stock.vector_source_b((frame ^ scrambler).tolist(), True)
    fade = stock.repeat(8, multiplex.frame_symbols)
    faded, combiner = stock.multiply_cc(), blocks.mrc_combiner(1, 0)
    demapper = blocks.multiplex_demapper(multiplex)
    graph.connect(
        source, stock.head(1, frame.size * gains.size), blocks.multiplex_mapper(multiplex), faded
    )
    graph.connect(stock.vector_source_c(gains.tolist()), fade, (faded, 1))
    graph.connect(faded, blocks.fading_channel(0, seed=seed, fading="none"), combiner)
    graph.connect(fade, (combiner, 1))
    connect_ports(graph, combiner, demapper, 2)
    pieces: list[Bytes] = []
    graph.connect(demapper, graph.sink(np.uint8, lambda data: pieces.append(data.copy())))
    graph.run_to_end()
    return np.asarray(np.concatenate(pieces).reshape(gains.size, -1) ^ scrambler)


def _plot(means: Reals, curves: dict[str, dict[str, Any]]) -> Figure:
    figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    for index, (name, curve) in enumerate(curves.items()):
        axes.plot(means, curve["predicted_psnr_db"], color=f"C{index}", label=name)
        axes.plot(means, curve["measured_psnr_db"], "o", color=f"C{index}", markersize=4)
    axes.set(xlabel="Mean Es/N0 (dB)", ylabel="PSNR of the mean error (dB)")
    axes.set_title("Slow Rayleigh fading: lines are predicted, and dots measured", fontsize=10)
    axes.grid(alpha=0.4)
    axes.legend()
    return figure
