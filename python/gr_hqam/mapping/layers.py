"""Converts between the bits of the two layers, labels and symbols.

A layer is a stream of bits. If it is `packed`, each byte holds eight, most significant first.
Otherwise each byte holds one. A label is all the bits of one symbol.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Labels, Llrs, Samples, as_llrs, as_unsigned, as_vector
from gr_hqam.mapping.constellation import Constellation, checked_constellation


def modulate(constellation: Constellation, labels: ArrayLike) -> Samples:
    """Maps labels to their points.

    Args:
        constellation: The points, with their rotation.
        labels: Whole numbers below the constellation's order, in an array of any shape.

    Returns:
        The symbols as complex64, in the shape of `labels`.

    >>> (modulate(Constellation(16), [0b0000, 0b0111]) * 10**0.5).round(3)
    array([3.+3.j, 1.-1.j], dtype=complex64)
    """
    array = as_unsigned("labels", labels, checked_constellation(constellation).order)
    return _kernels.modulate(constellation, array.ravel()).reshape(array.shape)


def merge_layers(
    constellation: Constellation, base: ArrayLike, refinement: ArrayLike = (), packed: bool = True
) -> Labels:
    """Joins the bits of the two layers into labels. A layer that ends first goes on as zeros.

    Args:
        constellation: It says how many bits of a label belong to each layer.
        base: The base layer, as bytes or as a one-dimensional array of them.
        refinement: The refinement, in the same form. It must be empty if it has no bits in a label.
        packed: Whether a byte holds eight bits, most significant first, or only one.

    Returns:
        One label for each symbol: uint8, or uint16 above 256 points.

    >>> merge_layers(Constellation(16), [0b11100100], [0b00000001])
    array([12,  8,  4,  1], dtype=uint8)
    """
    bits_per_byte = 8 if packed else 1
    widths = (checked_constellation(constellation).base_bits, constellation.refinement_bits)
    layers = [
        as_vector(name, as_unsigned(name, layer, 1 << bits_per_byte))
        for name, layer in (("base", base), ("refinement", refinement))
    ]
    if packed:
        _warn_of_single_bits({"base": base, "refinement": refinement}, layers)
    if layers[1].size and not widths[1]:
        raise ValueError(f"refinement must be empty: all {widths[0]} bits are base bits")
    pairs = list(zip(layers, widths, strict=True))
    symbols = max(-(-layer.size * bits_per_byte // width) for layer, width in pairs if width)
    padded = [
        np.pad(layer, (0, -(-symbols * width // bits_per_byte) - layer.size))
        for layer, width in pairs
    ]
    return _kernels.merge_layers(constellation, padded[0], padded[1], bool(packed), symbols)


def _warn_of_single_bits(given: dict[str, ArrayLike], layers: list[Labels]) -> None:
    binary = [not layer.size or (layer[:64].max() <= 1 and layer.max() <= 1) for layer in layers]
    for (name, values), layer, is_binary in zip(given.items(), layers, binary, strict=True):
        # A few small bytes beside a layer that is clearly packed are no cause for doubt.
        enough = layer.size >= (2 if all(binary) else 16)
        is_array = not isinstance(values, (bytes, bytearray, memoryview))
        if is_array and is_binary and enough and layer.any():
            warnings.warn(
                f"{name} holds only 0s and 1s, but each is taken as a byte of eight bits. Pass "
                "packed=False if they are single bits, or a bytes object if they are not",
                stacklevel=3,
            )
            return


def map_layers(
    constellation: Constellation, base: ArrayLike, refinement: ArrayLike = (), packed: bool = True
) -> Samples:
    """Maps the bits of the two layers to symbols. It is `merge_layers` followed by `modulate`.

    Args:
        constellation: The points, and how many bits of each belong to each layer.
        base: The base layer, as bytes or as a one-dimensional array of them.
        refinement: The refinement, in the same form. A layer that ends first goes on as zeros.
        packed: Whether a byte holds eight bits, most significant first, or only one.

    Returns:
        The symbols, as a one-dimensional complex64 array.

    >>> (map_layers(Constellation(16), [0, 1], [1, 1], packed=False) * 10**0.5).round(3)
    array([1.-1.j], dtype=complex64)
    """
    return modulate(constellation, merge_layers(constellation, base, refinement, packed))


def split_layers(
    constellation: Constellation, labels: ArrayLike, packed: bool = True
) -> tuple[Bytes, Bytes]:
    """Splits labels into the bits of the two layers. It undoes `merge_layers`.

    Args:
        constellation: It says how many bits of a label belong to each layer.
        labels: One label for each symbol, in a one-dimensional array.
        packed: Whether an output byte holds eight bits, most significant first, or only one.

    Returns:
        The base and the refinement, as uint8 arrays. Zeros fill up the last packed byte of each.

    >>> split_layers(Constellation(16), [0b0111], packed=False)
    (array([0, 1], dtype=uint8), array([1, 1], dtype=uint8))
    """
    array = as_vector(
        "labels", as_unsigned("labels", labels, checked_constellation(constellation).order)
    )
    return _kernels.split_layers(constellation, array.ravel(), bool(packed))


def split_llrs(constellation: Constellation, llrs: ArrayLike) -> tuple[Llrs, Llrs]:
    """Splits the log-likelihood ratios (LLRs) of each symbol between the two layers.

    Args:
        constellation: It says how many bits of a label belong to each layer.
        llrs: LLRs shaped (symbols, bits), as `llr` returns them, or the same in one dimension.

    Returns:
        The base's LLRs and the refinement's, as one-dimensional float32 arrays.

    >>> split_llrs(Constellation(16), [[1, 2, 3, 4], [5, 6, 7, 8]])
    (array([1., 2., 5., 6.], dtype=float32), array([3., 4., 7., 8.], dtype=float32))
    """
    array = as_llrs("llrs", llrs)
    bits = checked_constellation(constellation).bits
    if array.ndim > 1 and array.shape[-1] != bits:
        raise ValueError(f"llrs must have {bits} columns (got shape {array.shape})")
    return _kernels.split_llrs(constellation, array.ravel())
