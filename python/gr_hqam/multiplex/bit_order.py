"""Which bit of a multiplex's frame goes into which bit of which symbol."""

from collections.abc import Sequence

import numpy as np

from gr_hqam.core.arguments import Indices


def data_places(
    column_order: Indices, pairs: Indices, level_bits: Sequence[int], class_bytes: int
) -> Indices:
    """For each symbol of a frame (rows) and each bit of its label, the place in the data."""
    turns, columns = len(pairs), column_order.shape[1]
    rounds = np.arange(4 * class_bytes * columns // turns)[:, None]
    places, start = [], 0
    for row, bits in zip(column_order, level_bits, strict=True):
        size = 8 * class_bytes * bits
        for bit in range(bits):
            for side in (0, 1):
                # A class has one axis of a constellation, or both.
                use = 2 * rounds + side if turns == columns else rounds
                places.append((start + row[pairs[:, side]] * size + use * bits + bit).ravel())
        start += columns * size
    return np.column_stack(places)
