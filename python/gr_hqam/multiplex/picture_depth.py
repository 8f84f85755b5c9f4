"""Brings pictures with more than 8 bits a value to 8 bits, whatever part of the range they use."""

import re
import sys
from typing import IO

import numpy as np
from PIL import Image

from gr_hqam.core.arguments import Bytes, Floats

_BITS_PER_SAMPLE, _PHOTOMETRIC, _MAX_SAMPLE_VALUE = 258, 262, 281
_USUAL_WHITES = tuple(2**bits - 1 for bits in (8, 10, 12, 14, 16))
_DEEP_COLOUR = re.compile(r"RGBA?;16[BLN]")


def is_deep_grey(image: Image.Image) -> bool:
    """Whether Pillow's own conversion would clip this picture at 255."""
    return str(image.mode).startswith(("I", "F"))


def stated_white(image: Image.Image) -> float | None:
    """Returns the value of white in a TIFF that has, for example, 12 bits a value."""
    tags = getattr(image, "tag_v2", {})
    [bits], [largest] = (
        np.ravel(tags.get(tag, 0))[:1] for tag in (_BITS_PER_SAMPLE, _MAX_SAMPLE_VALUE)
    )
    if 8 < bits < 16:
        return float(2 ** int(bits) - 1)
    return float(largest) if 1 < largest < 65535 else None


def is_negative(image: Image.Image) -> bool:
    """Whether a TIFF says that 0 is white, which Pillow heeds only up to 8 bits."""
    return bool(getattr(image, "tag_v2", {}).get(_PHOTOMETRIC) == 0)


def low_bytes(stream: IO[bytes]) -> Image.Image | None:
    """Returns the bytes that Pillow drops from a picture of 16-bit colour; None for any other.

    It keeps the high byte of each value, so it gives the low one if told the other byte order.
    """
    image = Image.open(stream, formats=("PNG", "TIFF"))
    tiles = []
    for tile in image.tile:
        layout, *rest = tile[3] if isinstance(tile[3], tuple) else (tile[3],)
        if not (isinstance(layout, str) and _DEEP_COLOUR.fullmatch(layout)):
            return None
        is_big = layout[-1] == "B" or (layout[-1] == "N" and sys.byteorder == "big")
        other = layout[:-1] + ("L" if is_big else "B")
        fields = (*tile[:3], (other, *rest) if rest else other)
        tiles.append(tile._make(fields) if hasattr(tile, "_make") else fields)
    image.tile = tiles
    image.load()
    return image if tiles else None


def to_eight_bits(values: Floats, is_float: bool, white: float | None) -> tuple[Bytes, str | None]:
    """Scales `values` so that `white`, or else the least usual depth that holds them, is 255.

    Returns:
        The pixels, and what was assumed, unless the range is the plain 0 to 65535, or 0 to 1.

    >>> to_eight_bits(np.array([0, 819, 4000], np.float32), False, None)
    (array([  0,  51, 249], dtype=uint8), '0 is taken as black and 4095 as white')
    """
    finite = values[np.isfinite(values)]
    black, top = float(finite.min(initial=0)), float(finite.max(initial=0))
    is_plain = white is not None and top <= white
    if white is None or not is_plain:
        usual = (1, *_USUAL_WHITES) if is_float or top == 1 else _USUAL_WHITES
        # Data that fill little of the next depth, such as floats that overshoot 1, have their own.
        white = next((level for level in usual if top <= level), top)
        if black < 0 or (is_float and top < white / 4):
            white = top
        is_plain = white == (1 if is_float else 65535)
    scaled = (np.nan_to_num(values.astype(float), nan=black).clip(black, white) - black) * (
        255 / ((white - black) or 1)
    )
    is_plain = (is_plain and not black) or not (top or black)
    assumed = None if is_plain else f"{black:g} is taken as black and {white:g} as white"
    return np.rint(scaled).astype(np.uint8), assumed
