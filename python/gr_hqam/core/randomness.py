"""Counter-based random streams: any stretch of one can be made at any time, on any machine.

Each pair of `seed` and `stream` names its own sequence. A Channel uses the streams from 2^32 up.
"""

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Indices, Samples, as_float, as_int_at_least, as_seed


def random_bytes(count: int, seed: int, stream: int = 0, position: int = 0) -> Bytes:
    """Uniform bytes, from `position` on."""
    return _kernels.random_bytes(*_stretch(count, seed, stream, position))


def random_gaussian(
    count: int, seed: int, stream: int = 0, position: int = 0, variance: float = 1.0
) -> Samples:
    """Circular complex Gaussian samples with E|x|^2 = `variance`, right out to 9.4 sigma."""
    stretch = _stretch(count, seed, stream, position)
    return _kernels.random_gaussian(*stretch, as_float("variance", variance))


def random_permutation(count: int, seed: int, stream: int = 0) -> Indices:
    """0 to `count` - 1 in the order of as many random 64-bit words; the same on every platform."""
    words = random_bytes(8 * as_int_at_least("count", count, 0), seed, stream).view(np.uint32)
    return np.lexsort(words.reshape(-1, 2).T)  # type: ignore[no-any-return]


def random_bits(frames: int, size: int, seed: int, stream: int, first_frame: int = 0) -> Bytes:
    """Rows of `size` bits, one to a byte, from row `first_frame` on."""
    width = -(-size // 8)
    packed = random_bytes(frames * width, seed, stream, first_frame * width)
    return np.unpackbits(packed.reshape(frames, width), axis=1, count=size)


def _stretch(count: int, seed: int, stream: int, position: int) -> tuple[int, int, int, int]:
    return (
        as_seed("seed", seed),
        as_seed("stream", stream),
        as_int_at_least("position", position, 0),
        as_int_at_least("count", count, 0),
    )
