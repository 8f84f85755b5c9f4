"""Reading pictures as people have them, and measuring what became of them."""

import math
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from gr_hqam.core.arguments import Bytes
from gr_hqam.core.files import PathLike

MAX_PIXELS = 64_000_000
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "JPEG2000", "PPM")


def sample_picture() -> Path:
    """The photograph that comes with Matplotlib."""
    from matplotlib.cbook import get_sample_data

    return Path(get_sample_data("grace_hopper.jpg", asfileobj=False))


def read_picture(path: PathLike, longest_side: int | None = None) -> Bytes:
    """An upright 8-bit picture, grey (h, w) or RGB (h, w, 3), shrunk to `longest_side` if larger.

    Transparent parts become white.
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
            # Pillow turns a TIFF upright as it loads it, and some versions would turn it again.
            image.load()
            image = _eight_bit(image if image.format == "TIFF" else ImageOps.exif_transpose(image))
        except Image.DecompressionBombError:
            raise ValueError(too_large) from None
        except Image.UnidentifiedImageError:
            raise ValueError(f"{path} is not a picture in {', '.join(_FORMATS)} format") from None
        except (OSError, SyntaxError, ValueError) as error:
            raise ValueError(f"{path} is a damaged picture ({error})") from None
    if longest_side:
        image.thumbnail((longest_side, longest_side), Image.Resampling.LANCZOS)
    return np.array(image)


def _eight_bit(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I") or image.mode == "F":
        # Pillow's own conversion clips these at 255.
        values = np.nan_to_num(np.asarray(image, np.float32))
        usual_white = 1 if image.mode == "F" else 65535
        scaled = np.clip(values, 0, None) * (255 / max(usual_white, values.max()))
        return Image.fromarray(np.rint(scaled).astype(np.uint8))
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.mode in ("RGBA", "LA", "PA") or "transparency" in image.info:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert(mode)


def mean_squared_error(original: Bytes, received: Bytes) -> float:
    difference = (original.astype(np.int16) - received).ravel()
    return float(np.einsum("i,i->", difference, difference, dtype=np.int64)) / difference.size


def psnr_db(squared_error: float) -> float:
    """Infinite for a perfect copy."""
    return 10 * math.log10(255**2 / squared_error) if squared_error else math.inf
