"""The test pattern with which two machines measure a bit error rate."""

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, as_choice, as_int_at_least, as_seed
from gr_hqam.mapping.constellation import LAYERS


def pattern_key(layer: str, seed: int) -> tuple[int, int]:
    """Returns the two numbers that name a pattern in the kernels."""
    return as_seed("seed", seed), LAYERS.index(as_choice("layer", layer, LAYERS))


def pattern(
    count: int, layer: str = "base", seed: int = 0, packed: bool = True, first: int = 0
) -> Bytes:
    """Returns a stretch of what `pattern_source` sends: 65521 random bits, over and over.

    Args:
        count: The number of items.
        layer: "base" or "refinement". Each has a pattern of its own.
        seed: Picks the pattern.
        packed: Whether an item is a byte of eight bits, or a single bit.
        first: The number of the first item.

    >>> bits = pattern(8, packed=False)
    >>> bool((bits == pattern(8, packed=False, first=65521)).all())
    True
    """
    position, size = as_int_at_least("first", first, 0), as_int_at_least("count", count, 0)
    return _kernels.test_pattern(*pattern_key(layer, seed), position, bool(packed), size)
