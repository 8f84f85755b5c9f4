"""Which bit of a multiplex's frame goes into which bit of which symbol."""

from collections.abc import Sequence

import numpy as np

from gr_hqam.core.arguments import Indices


def data_places(
    column_order: Indices, pairs: Indices, level_bits: Sequence[int], class_bytes: int
) -> Indices:
    """Finds the place in a frame's data of each bit that is sent.

    Args:
        column_order, pairs: From `column_order` and `axis_pairs` in `geometry`.
        level_bits, class_bytes: As in `Multiplex`.

    Returns:
        Bit indices, with a row for each symbol and a column for each bit of its label.
    """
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
