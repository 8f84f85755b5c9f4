"""Between layers, labels and symbols.

A layer is a stream of bits, most significant first: eight to a byte if `packed`, or else one in
each byte.
"""

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Labels, Llrs, Samples, as_llrs, as_unsigned, as_vector
from gr_hqam.mapping.constellation import Constellation, checked_constellation


def modulate(constellation: Constellation, labels: ArrayLike) -> Samples:
    """The rotated point of each label."""
    array = as_unsigned("labels", labels, checked_constellation(constellation).order)
    return _kernels.modulate(constellation, array.ravel()).reshape(array.shape)


def merge_layers(
    constellation: Constellation, base: ArrayLike, refinement: ArrayLike = (), packed: bool = True
) -> Labels:
    """Labels from the two layers. The one that ends first goes on as zeros.

    >>> merge_layers(Constellation(16), [0b11100100], [0b00000001])
    array([12,  8,  4,  1], dtype=uint8)
    """
    bits_per_byte = 8 if packed else 1
    widths = (checked_constellation(constellation).base_bits, constellation.refinement_bits)
    layers = [
        as_vector(name, as_unsigned(name, layer, 1 << bits_per_byte))
        for name, layer in (("base", base), ("refinement", refinement))
    ]
    if layers[1].size and not widths[1]:
        raise ValueError(f"refinement must be empty: all {widths[0]} bits are base bits")
    pairs = list(zip(layers, widths, strict=True))
    symbols = max(-(-layer.size * bits_per_byte // width) for layer, width in pairs if width)
    padded = [
        np.pad(layer, (0, -(-symbols * width // bits_per_byte) - layer.size))
        for layer, width in pairs
    ]
    return _kernels.merge_layers(constellation, padded[0], padded[1], bool(packed), symbols)


def map_layers(
    constellation: Constellation, base: ArrayLike, refinement: ArrayLike = (), packed: bool = True
) -> Samples:
    """`merge_layers` and then `modulate`."""
    return modulate(constellation, merge_layers(constellation, base, refinement, packed))


def split_layers(
    constellation: Constellation, labels: ArrayLike, packed: bool = True
) -> tuple[Bytes, Bytes]:
    """The base and refinement layers of the labels. Zeros fill up a last packed byte."""
    array = as_vector(
        "labels", as_unsigned("labels", labels, checked_constellation(constellation).order)
    )
    return _kernels.split_layers(constellation, array.ravel(), bool(packed))


def split_llrs(constellation: Constellation, llrs: ArrayLike) -> tuple[Llrs, Llrs]:
    """The base and refinement streams of LLRs, from one row per symbol or a flat stream."""
    array = as_llrs("llrs", llrs)
    bits = checked_constellation(constellation).bits
    if array.ndim > 1 and array.shape[-1] != bits:
        raise ValueError(f"llrs must have {bits} columns (got shape {array.shape})")
    return _kernels.split_llrs(constellation, array.ravel())
