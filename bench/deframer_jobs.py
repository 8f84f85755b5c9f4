"""The deframer block beside GNU Radio's OFDM receiver, each on its own frames, back to back."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

import gr_hqam as hq
from gr_hqam.waveforms.stream import Framer
from timing import Job, Work, check

_PACKET_BYTES = 500  # Longer packets do not fit the buffers of ofdm_tx.
_BINS = np.r_[-104:0, 1:105]
_PILOTS = _BINS[6::13]
# On our grid ofdm_rx misses a fifth of the packets that come back to back. That is its fastest
# case: it finds them all on its own grid of 64 + 16, or with gaps, at two thirds of the speed.
_GRID = {
    "fft_len": 256,
    "cp_len": 32,
    "occupied_carriers": (np.setdiff1d(_BINS, _PILOTS).tolist(),),
    "pilot_carriers": (_PILOTS.tolist(),),
    "pilot_symbols": ([1, -1] * 8,),
    "bps_payload": 2,
}


def _heard(samples: np.ndarray) -> np.ndarray:
    """At 25 dB, and a little off tune."""
    turned = samples * np.exp(0.01j * np.arange(samples.size)) / samples.std()
    return (turned + hq.random_gaussian(samples.size, 1, variance=10**-2.5)).astype(np.complex64)


def _peer_samples(packets: int) -> np.ndarray:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(
        blocks.vector_source_b(hq.random_bytes(packets * _PACKET_BYTES, 2).tolist()),
        blocks.stream_to_tagged_stream(1, 1, _PACKET_BYTES, "packet_length"),
        digital.ofdm_tx(**_GRID),
        sink,
    )
    graph.run()
    return _heard(np.array(sink.data()))


def _receiving(make: Callable[[], Any], samples: np.ndarray, items: int) -> Work:
    """The source and the sinks count too. At least `items` must come out each time."""
    source = blocks.vector_source_c(samples.tolist())

    def run() -> None:
        block, graph = make(), gr.top_block()
        shape = block.output_signature()
        sinks = [blocks.null_sink(shape.sizeof_stream_item(0)) for _ in range(shape.min_streams())]
        source.rewind()
        graph.connect(source, block)
        for port, sink in enumerate(sinks):
            graph.connect((block, port), sink)
        graph.run()
        check(sinks[0].nitems_read(0) >= items, "ofdm_deframer")
        graph.disconnect_all()

    return Work(run, samples.size)


def jobs() -> Iterator[Job]:
    frames, packets = 200, 600
    items = hq.modulate(hq.Constellation(16), hq.random_bytes(frames * 11520, 3) % 16)
    [sent] = Framer().feed(items)
    least = packets * _PACKET_BYTES * 3 // 4
    peer = _receiving(partial(digital.ofdm_rx, **_GRID), _peer_samples(packets), least)
    # Pilots are interpolated with more terms, the faster the channel moves.
    paths = np.exp(2j * np.pi * np.outer([2e-4, -1.7e-4, 0.6e-4], np.arange(sent.size)))
    moving = sum(gain * np.roll(sent, delay) for gain, delay in zip(paths, (0, 9, 24), strict=True))
    for name, samples in (("ofdm_deframer", sent), ("ofdm_deframer, echoes at 200 Hz", moving)):
        ours = _receiving(hq.blocks.ofdm_deframer, _heard(samples), items.size)
        yield Job(name, "sample", ours, {"digital.ofdm_rx": peer}, ratio_goal=10)
