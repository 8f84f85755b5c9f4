"""One photograph through four links, side by side."""

import io
import math

import numpy as np

from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import published_angle
from gr_hqam.multiplex.pictures import mean_squared_error, psnr_db, read_picture, sample_picture
from gr_hqam.studies.figures import figure_format, picture_grid, save_figure
from gr_hqam.studies.transfer import send_streams

LONGEST_SIDE = 640


def demo(
    picture: PathLike | None = None,
    out: PathLike = "hqam-demo.png",
    snr_db: float = 13.0,
    alpha: float = 3.0,
    seed: int = 0,
) -> results.Document:
    """Sends a picture through four links in Rayleigh fading, and draws what arrives.

    The high four bits of each sample go on the base layer, and the low four on the refinement.

    Args:
        picture: The picture's file, or None for Matplotlib's sample photograph.
        out: The figure to write: a .png, .svg or .pdf file.
        snr_db: Es/N0 in dB.
        alpha: The alpha of the three hierarchical links.
        seed: It selects the fades and the noise.

    Returns:
        A results document with a point for each link, which also has its "name" and "psnr_db".

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     plain, *_, best = demo(out=f"{folder}/demo.png")["points"]
    >>> best["psnr_db"] > plain["psnr_db"] + 5
    True
    """
    figure_format(out)
    check_outputs([out], [picture])
    angle = published_angle(16, alpha)
    links = {
        "Plain 16-QAM": Link(),
        f"Hierarchical, alpha {alpha:g}": Link(alpha=alpha),
        "Hierarchical + SSD": Link(alpha=alpha, angle=angle),
        "Hierarchical + SSD + Alamouti": Link(alpha=alpha, angle=angle, tx=2),
    }
    original = read_picture(picture or sample_picture(), LONGEST_SIDE)
    panels, points = [(original, "Sent")], []
    for name, link in links.items():
        received, point = _send_picture(link, original, snr_db, seed)
        psnr = psnr_db(mean_squared_error(original, received))
        base, refinement = (layer["ber"] for layer in point["layers"].values())
        caption = f"{name}\nBER: base {base:.1e}, refinement {refinement:.1e}\nPSNR {psnr:.1f} dB"
        panels.append((received, caption))
        points.append({**point, "name": name, "psnr_db": psnr if math.isfinite(psnr) else None})
    title = f"Uncoded, in Rayleigh fading at Es/N0 = {snr_db:g} dB"
    save_figure(picture_grid(title, [panels]), out)
    return results.make_document("demo", {"out": str(out), "alpha": alpha, "seed": seed}, points)


def _send_picture(
    link: Link, pixels: Bytes, snr_db: float, seed: int
) -> tuple[Bytes, results.Document]:
    bits = np.unpackbits(pixels.reshape(-1, 1), axis=1)
    halves = {"base": bits[:, :4], "refinement": bits[:, 4:]}
    sent = {layer: io.BytesIO(np.packbits(half).tobytes()) for layer, half in halves.items()}
    received = {layer: io.BytesIO() for layer in halves}
    point = send_streams(link, sent, received, snr_db, seed)
    for layer, half in halves.items():
        data = np.frombuffer(received[layer].getvalue(), np.uint8)
        half[:] = np.unpackbits(data, count=half.size).reshape(half.shape)
    return np.packbits(bits).reshape(pixels.shape), point
