"""Reading pictures as people have them, and measuring what became of them."""

import math
import warnings
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image, ImageOps

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.files import PathLike
from gr_hqam.core.notices import note
from gr_hqam.multiplex import picture_depth as depth

MAX_PIXELS = 64_000_000
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "JPEG2000", "PPM")


def sample_picture() -> Path:
    """Returns the path of the photograph that comes with Matplotlib.

    >>> sample_picture().suffix
    '.jpg'
    """
    from matplotlib.cbook import get_sample_data

    return Path(get_sample_data("grace_hopper.jpg", asfileobj=False))


def read_picture(path: PathLike, longest_side: int | None = None) -> Bytes:
    """Reads a picture, turns it upright and brings it to 8 bits. Transparent parts become white.

    Args:
        path: A JPEG, PNG, TIFF, WebP, BMP, GIF, JPEG 2000 or PPM file of up to 64 megapixels.
        longest_side: A larger picture is shrunk to this many pixels.

    Returns:
        The pixels, shaped (height, width) for grey or (height, width, 3) for RGB.

    >>> read_picture(sample_picture(), longest_side=60).shape
    (60, 51, 3)
    """
    too_large = f"{path} has more than {MAX_PIXELS // 10**6} megapixels; shrink it first"
    with Path(path).open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow warns of sizes and of metadata that it skips.
        try:
            image = Image.open(stream, formats=_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            if longest_side:
                image.draft(None, (2 * longest_side, 2 * longest_side))
            has_more = getattr(image, "is_animated", False) and image.format != "MPO"
            image, assumed = _eight_bit(image, stream)
        except Image.DecompressionBombError:
            raise ValueError(too_large) from None
        except Image.UnidentifiedImageError:
            raise ValueError(f"{path} is not a picture in {', '.join(_FORMATS)} format") from None
        except (OSError, SyntaxError, ValueError, TypeError, EOFError, KeyError) as error:
            raise ValueError(f"{path} is a damaged picture ({error})") from None
    if assumed:
        note(f"in {path}, {assumed}")
    if has_more:
        note(f"{path} holds several pictures, and only the first is used")
    if longest_side:
        image.thumbnail((longest_side, longest_side), Image.Resampling.LANCZOS)
    return np.array(image)


def _upright(image: Image.Image) -> Image.Image:
    # Pillow turns a TIFF upright as it loads it, and some versions would turn it again.
    image.load()
    return image if image.format == "TIFF" else ImageOps.exif_transpose(image)


def _eight_bit(stored: Image.Image, stream: IO[bytes]) -> tuple[Image.Image, str | None]:
    """The picture, and what was assumed about its range of values."""
    image, assumed = _upright(stored), None
    if depth.is_deep_grey(image):
        values = np.asarray(image, np.float32)
        pixels, assumed = depth.to_eight_bits(values, image.mode == "F", depth.stated_white(stored))
        return Image.fromarray(255 - pixels if depth.is_negative(stored) else pixels), assumed
    if stored.format in ("PNG", "TIFF") and image.mode in ("RGB", "RGBA"):
        pixels = np.array(image)
        # 14 bits or fewer, in values of 16, leave the top two empty.
        if pixels[..., :3].max() < 64 and (low := depth.low_bytes(stream)):
            values = np.float32(256) * pixels[..., :3] + np.asarray(_upright(low))[..., :3]
            pixels[..., :3], assumed = depth.to_eight_bits(
                values, False, depth.stated_white(stored)
            )
            image = Image.fromarray(pixels)
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.mode in ("RGBA", "LA", "PA") or "transparency" in image.info:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert(mode), assumed


def mean_squared_error(original: Bytes, received: Bytes) -> float:
    """Returns the mean squared difference between the pixels of `original` and `received`."""
    difference = (original.astype(np.int16) - received).ravel()
    return float(np.einsum("i,i->", difference, difference, dtype=np.int64)) / difference.size


def psnr_db(squared_error: float) -> float:
    """Returns the peak signal-to-noise ratio of 8-bit pixels with this mean `squared_error`.

    >>> round(psnr_db(65.025)), psnr_db(0)
    (30, inf)
    """
    return 10 * math.log10(255**2 / squared_error) if squared_error else math.inf
