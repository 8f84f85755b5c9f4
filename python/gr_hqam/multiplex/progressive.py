"""A picture as a JPEG 2000 codestream with a quality layer for each class, and a CRC on each."""

import io
import zlib
from functools import cached_property

import numpy as np
from PIL import Image, features

from gr_hqam.core.arguments import Bytes, Reals
from gr_hqam.multiplex.pictures import mean_squared_error

CRC_BYTES = 4
GREY = 128
_MOST_LAYERS = 100  # OpenJPEG's limit.
_HEADER_BYTES = 200
_COD, _SOT, _EOC = b"\xff\x52", b"\xff\x90", b"\xff\xd9"


class ProgressivePicture:
    """Codes a picture so that each further class of a multiplex improves it.

    Args:
        pixels: From `read_picture`.
        classes: The number of pieces.
        class_bytes: The length of a piece, with the CRC-32 in which it ends.

    Attributes:
        frame: The bytes to send.

    >>> ProgressivePicture(np.zeros((32, 32), np.uint8), classes=4, class_bytes=200).frame.size
    800
    """

    def __init__(self, pixels: Bytes, classes: int, class_bytes: int) -> None:
        if not features.check_codec("jpg_2000"):
            raise ValueError("this Pillow was built without OpenJPEG, which codes the picture")
        self.pixels, self.classes, self.class_bytes = pixels, classes, class_bytes
        self._step = step = class_bytes - CRC_BYTES
        if step < 8 or step * classes < 2 * _HEADER_BYTES:
            least = 8 * classes * (max(8, -(-2 * _HEADER_BYTES // classes)) + CRC_BYTES)
            raise ValueError(f"bits must be at least {least} for a picture in {classes} classes")
        stride = -(-classes // _MOST_LAYERS)
        self._layer_ends = range(step * classes, _HEADER_BYTES, -step * stride)[::-1]
        self._stream = self._encode()[: step * classes].ljust(step * classes, b"\0")
        pieces = (self._stream[first : first + step] for first in range(0, step * classes, step))
        self.frame: Bytes = np.frombuffer(
            b"".join(piece + _crc(piece) for piece in pieces), np.uint8
        )
        self._errors: dict[int, float] = {}

    @cached_property
    def distortions(self) -> Reals:
        """The rate-distortion curve: the mean squared error after 0, 1, 2, ... classes."""
        return np.array(
            [self.error_of(self._stream[: count * self._step]) for count in range(self.classes + 1)]
        )

    def intact_part(self, received: Bytes) -> bytes:
        """Returns the codestream in the frame `received`, up to the first class that fails."""
        pieces = []
        for row in received.reshape(-1, self.class_bytes):
            piece = row[:-CRC_BYTES].tobytes()
            if _crc(piece) != row[-CRC_BYTES:].tobytes():
                break
            pieces.append(piece)
        return b"".join(pieces)

    def error_of(self, part: bytes) -> float:
        """Returns the mean squared error of the picture that `decode` makes of `part`."""
        if (key := hash(part)) not in self._errors:
            self._errors[key] = mean_squared_error(self.pixels, self.decode(part))
        return self._errors[key]

    def decode(self, part: bytes) -> Bytes:
        """Decodes the whole layers in `part`, the start of a codestream. With none it is grey."""
        for layers in range(sum(end <= len(part) for end in self._layer_ends), 0, -1):
            try:
                with Image.open(io.BytesIO(_closed(part, layers)), formats=["JPEG2000"]) as image:
                    return np.array(image)
            except (OSError, SyntaxError, ValueError):
                continue  # The encoder ran a little past that layer's budget.
        return np.full_like(self.pixels, GREY)

    def _encode(self) -> bytes:
        # A layer is asked for as a compression ratio, and 1 or less means all that is left.
        ratios = [self.pixels.size / (end - 20) for end in self._layer_ends]
        lossy = [ratio for ratio in ratios if ratio > 1.01]
        stream = io.BytesIO()
        Image.fromarray(self.pixels).save(
            stream,
            "JPEG2000",
            no_jp2=True,
            irreversible=True,
            mct=int(self.pixels.ndim == 3),
            progression="LRCP",
            num_resolutions=min(6, min(self.pixels.shape[:2]).bit_length()),
            quality_mode="rates",
            quality_layers=lossy + [0] * (len(lossy) < len(ratios)),
        )
        return stream.getvalue()


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(CRC_BYTES, "big")


def _closed(part: bytes, layers: int) -> bytes:
    """Makes a whole codestream of its start, by declaring fewer layers and a shorter tile."""
    stream, place = bytearray(part), 2
    while place + 10 <= len(stream):
        marker = stream[place : place + 2]
        if marker == _COD:
            coded = int.from_bytes(stream[place + 6 : place + 8], "big")
            stream[place + 6 : place + 8] = min(layers, coded).to_bytes(2, "big")
        if marker == _SOT:
            length = min(int.from_bytes(stream[place + 6 : place + 10], "big"), len(stream) - place)
            stream[place + 6 : place + 10] = length.to_bytes(4, "big")
            return bytes(stream[: place + length]) + _EOC
        place += 2 + int.from_bytes(stream[place + 2 : place + 4], "big")
    raise ValueError("the codestream's header is cut short")
