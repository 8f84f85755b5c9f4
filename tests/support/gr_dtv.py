"""GNU Radio's own DVB-T transmitter and receiver, wired as in its examples."""

import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, dtv, fft, gr

_REED_SOLOMON = (2, 8, 0x11D, 255, 239, 8, 51, 8)


def _settings(mode):
    points = {4: dtv.MOD_QPSK, 16: dtv.MOD_16QAM, 64: dtv.MOD_64QAM}[mode.order]
    rate = getattr(dtv, "C" + mode.code_rate.replace("/", "_"))
    size = {"2k": dtv.T2k, "8k": dtv.T8k}[mode.fft]
    guard = getattr(dtv, "GI_" + mode.guard.replace("/", "_"))
    signalled = (points, dtv.NH, rate, dtv.C1_2, guard, size, 1, 0)
    return points, rate, size, mode.fft_size // 2048 * 1512, signalled


def _run(data, chain, dtype):
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in"), Path(folder, "out")
        data.tofile(source)
        graph, sink = gr.top_block(), blocks.file_sink(np.dtype(dtype).itemsize, str(target))
        graph.connect(blocks.file_source(data.itemsize, str(source)), *chain, sink)
        graph.run()
        sink.close()
        sink.do_update()
        return np.fromfile(target, dtype)


def transmit(mode, packets):
    """The samples, with cell identifier 0. The last few symbols stay in the flowgraph."""
    points, rate, size, cells, signalled = _settings(mode)
    chain = [
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(*_REED_SOLOMON),
        dtv.dvbt_convolutional_interleaver(136, 12, 17),
        dtv.dvbt_inner_coder(1, cells, points, dtv.NH, rate),
        dtv.dvbt_bit_inner_interleaver(cells, points, dtv.NH, size),
        dtv.dvbt_symbol_inner_interleaver(cells, size, 1),
        dtv.dvbt_map(cells, points, dtv.NH, size, 1),
        dtv.dvbt_reference_signals(8, cells, mode.fft_size, *signalled),
        digital.ofdm_cyclic_prefixer(mode.fft_size, mode.fft_size + mode.guard_samples, 0, ""),
    ]
    return _run(packets, chain, np.complex64)


def receiver(mode):
    """The blocks from samples to a transport stream."""
    points, rate, size, cells, signalled = _settings(mode)
    carriers = mode.fft_size // 2048 * 1704 + 1
    return [
        dtv.dvbt_ofdm_sym_acquisition(1, mode.fft_size, carriers, mode.guard_samples, 30),
        fft.fft_vcc(mode.fft_size, True, fft.window.rectangular(mode.fft_size), True, 1),
        dtv.dvbt_demod_reference_signals(8, mode.fft_size, cells, *signalled),
        dtv.dvbt_demap(cells, points, dtv.NH, size, 1),
        dtv.dvbt_symbol_inner_interleaver(cells, size, 0),
        dtv.dvbt_bit_inner_deinterleaver(cells, points, dtv.NH, size),
        blocks.vector_to_stream(1, cells),
        dtv.dvbt_viterbi_decoder(points, dtv.NH, rate, 768),
        dtv.dvbt_convolutional_deinterleaver(136, 12, 17),
        dtv.dvbt_reed_solomon_dec(*_REED_SOLOMON),
        dtv.dvbt_energy_descramble(8),
    ]


def receive(mode, samples):
    """The packets, one to a row. It spends a superframe or two on finding the signal."""
    return _run(samples, receiver(mode), np.uint8).reshape(-1, 188)
