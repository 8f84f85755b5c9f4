"""Changes the sample rate of a stream with GNU Radio's polyphase resampler."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gr_hqam.core.arguments import Samples

_PHASES = 64


def resample(
    chunks: Iterable[Samples], channels: int, ratio: float, take: Callable[[Samples], None]
) -> None:
    """Hands `take` the chunks at `ratio` times their rate. The signal may fill 90 % of the band."""
    if abs(ratio - 1) < 1e-9:
        for chunk in chunks:
            take(chunk)
        return
    from gnuradio import filter as gr_filter

    from gr_hqam.blocks.running import WORK_DONE, Flowgraph, enlarge_buffers

    slower = min(ratio, 1.0)
    taps = gr_filter.firdes.low_pass_2(_PHASES, _PHASES, 0.5 * slower, 0.09 * slower, 70, 4)
    flush = np.zeros((channels, 2 * len(taps) // _PHASES + 64), np.complex64)
    pieces, held = itertools.chain(chunks, [flush]), flush[:, :0]

    def fill(_: Any, outputs: list[Samples]) -> int:
        nonlocal held
        while not held.shape[1]:
            if (piece := next(pieces, None)) is None:
                return WORK_DONE
            held = piece
        count = min(held.shape[1], len(outputs[0]))
        for output, row in zip(outputs, held, strict=True):
            output[:count] = row[:count]
        held = held[:, count:]
        return count

    def drain(_: Any, inputs: list[Samples]) -> int:
        take(np.array(inputs))
        return len(inputs[0])

    graph = Flowgraph("resample")
    source, sink = graph.stage(0, channels, fill), graph.stage(channels, 0, drain)
    enlarge_buffers(source, channels, 1 << 18)
    for channel in range(channels):
        resampler = gr_filter.pfb_arb_resampler_ccf(ratio, taps, _PHASES)
        enlarge_buffers(resampler, 1, 1 << 18)
        graph.connect((source, channel), resampler, (sink, channel))
    graph.run_to_end()
