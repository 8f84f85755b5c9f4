"""A Multiplex as blocks. One port carries all classes, frame by frame, the most important first."""

from typing import Any

import numpy as np

from gr_hqam import _blocks
from gr_hqam._kernels import noise_variance
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.core.arguments import as_choice, as_float
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.multiplex.multiplex import Multiplex, checked_multiplex


def _batch(multiplex: Multiplex) -> int:
    return max((1 << 16) // multiplex.frame_symbols, 1)


def multiplex_mapper(multiplex: Multiplex) -> _blocks.python_block:
    """In: bytes. Out: symbols. Zeros fill up a last frame."""
    data = Port(np.uint8, (checked_multiplex(multiplex).frame_bytes,))

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        outputs[0].ravel()[:] = multiplex.modulate(inputs[0])

    symbols = Port(np.complex64, (multiplex.frame_symbols,))
    return framed_block("multiplex_mapper", [data], [symbols], work, batch=_batch(multiplex))


def multiplex_demapper(
    multiplex: Multiplex, method: str = "ml", snr_db: float = 20.0
) -> _blocks.python_block:
    """In: z, and optionally w. Out: bytes if `method` is "ml", or LLRs if "exact" or "maxlog".

    `snr_db` sets the noise level only while w is not connected.
    """
    soft = as_choice("method", method, ("ml", *LLR_METHODS)) != "ml"
    weight = 1 / noise_variance(as_float("snr_db", snr_db))
    symbols = Port(np.complex64, (checked_multiplex(multiplex).frame_symbols,))

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        z, w = inputs[0], inputs[1] if inputs[1:] else weight
        outputs[0].ravel()[:] = multiplex.llr(z, w, method) if soft else multiplex.detect(z, w)

    data = (
        Port(np.float32, (8 * multiplex.frame_bytes,))
        if soft
        else Port(np.uint8, (multiplex.frame_bytes,))
    )
    return framed_block(
        "multiplex_demapper",
        [symbols] * 2,
        [data],
        work,
        optional_inputs=1,
        batch=_batch(multiplex),
    )
