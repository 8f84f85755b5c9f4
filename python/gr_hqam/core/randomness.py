"""Counter-based random streams: any stretch of one can be made at any time, on any machine.

Each pair of `seed` and `stream` names its own sequence. A Channel uses the streams from 2^32 up,
so data from a lower stream is independent of a channel with the same seed.
"""

import numpy as np

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Indices, Samples, as_float, as_int_at_least, as_seed


def random_bytes(count: int, seed: int, stream: int = 0, position: int = 0) -> Bytes:
    """Returns a stretch of a reproducible sequence of uniform random bytes.

    Args:
        count: The number of bytes.
        seed: A whole number from 0 to 2^64 - 1.
        stream: It selects one of the seed's independent sequences.
        position: The index in that sequence of the first byte.

    Returns:
        `count` values of type uint8.

    >>> bytes(random_bytes(8, seed=1)[5:]) == bytes(random_bytes(3, seed=1, position=5))
    True
    """
    return _kernels.random_bytes(*_checked_stretch(count, seed, stream, position))


def random_gaussian(
    count: int, seed: int, stream: int = 0, position: int = 0, variance: float = 1.0
) -> Samples:
    """Returns a stretch of a reproducible sequence of circular complex Gaussian noise.

    The distribution is right out to 9.4 standard deviations, so it suits very low error rates.

    Args:
        count: The number of samples.
        seed: A whole number from 0 to 2^64 - 1.
        stream: It selects one of the seed's independent sequences.
        position: The index in that sequence of the first sample.
        variance: The mean power E|x|^2. Each axis has half of it.

    Returns:
        `count` values of type complex64.

    >>> noise = random_gaussian(100_000, seed=1, variance=2)
    >>> round(float(np.mean(abs(noise) ** 2)), 1)
    2.0
    """
    stretch = _checked_stretch(count, seed, stream, position)
    return _kernels.random_gaussian(*stretch, as_float("variance", variance))


def random_permutation(count: int, seed: int, stream: int = 0) -> Indices:
    """Returns a random order, which is the same on every platform and with every NumPy.

    It is the order that sorts `count` 64-bit words from `random_bytes`.

    Args:
        count: The number of items to put in order.
        seed: A whole number from 0 to 2^64 - 1.
        stream: It selects one of the seed's independent sequences.

    Returns:
        The numbers 0 to `count` - 1, each once.

    >>> sorted(random_permutation(5, seed=1).tolist())
    [0, 1, 2, 3, 4]
    """
    words = random_bytes(8 * as_int_at_least("count", count, 0), seed, stream).view(np.uint32)
    return np.lexsort(words.reshape(-1, 2).T)  # type: ignore[no-any-return]


def random_bits(frames: int, size: int, seed: int, stream: int, first_frame: int = 0) -> Bytes:
    """Returns random bits, one to a byte, shaped (frames, size), from row `first_frame` on."""
    width = -(-size // 8)
    packed = random_bytes(frames * width, seed, stream, first_frame * width)
    return np.unpackbits(packed.reshape(frames, width), axis=1, count=size)


def _checked_stretch(
    count: int, seed: int, stream: int, position: int
) -> tuple[int, int, int, int]:
    return (
        as_seed("seed", seed),
        as_seed("stream", stream),
        as_int_at_least("position", position, 0),
        as_int_at_least("count", count, 0),
    )
