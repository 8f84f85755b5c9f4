import threading

import numpy as np
import pytest
from gnuradio import blocks, fec, gr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from gr_hqam.blocks.ready_made import connect_ports
from support import oracles
from support.flowgraphs import run_block, run_chain, source, tags_of

ROTATED = hq.Constellation(16, 2, 21.8)


def three_blocks(c, tx=1, rx=1, snr_db=200, m=1.0, depth=0, **receiving):
    return [
        (hq.blocks.transmitter(c, tx, depth=depth), 2),
        (hq.blocks.fading_channel(snr_db, m, 1, tx, rx), tx),
        (hq.blocks.receiver(c, tx, rx, snr_db, depth=depth, **receiving), rx + rx * tx),
    ]


@settings(max_examples=40)
@given(
    st.sampled_from([16, 32, 64, 1024]),
    st.integers(1, 2),
    st.sampled_from([0, 3, 500]),
    st.tuples(*[st.integers(0, 30) | st.just(5003)] * 2),
)
def test_no_tail_is_lost(order, tx, depth, lengths):
    layers = [hq.random_bytes(length, 9, stream) for stream, length in enumerate(lengths)]
    chain = three_blocks(hq.Constellation(order, 2, 10), tx, 2, depth=depth)
    for end, layer in zip(run_chain(chain, layers, [np.uint8] * 2), layers, strict=True):
        assert_array_equal(end.data()[: layer.size], layer)


@pytest.mark.parametrize(("tx", "rx", "m", "snr_db"), [(1, 1, 1, 12), (1, 3, 0.6, 7), (2, 2, 2, 7)])
def test_ber_equals_the_closed_form(tx, rx, m, snr_db):
    layers = [hq.random_bytes(250_000, 1, stream) for stream in (0, 1)]
    ends = run_chain(
        three_blocks(hq.Constellation(16, 2), tx, rx, snr_db, m), layers, [np.uint8] * 2
    )
    expected = oracles.qam16_ber_faded(2, snr_db, m, tx, rx)
    too_noisy = oracles.qam16_ber_faded(2, snr_db - 0.5, m, tx, rx)
    for end, layer, ber, wrong_ber in zip(ends, layers, expected, too_noisy, strict=True):
        count = hq.count_errors(layer, np.array(end.data(), np.uint8))
        bound = 4 * count.squares**0.5
        assert abs(count.errors - 8 * layer.size * ber) < bound
        assert abs(count.errors - 8 * layer.size * wrong_ber) > bound


@pytest.mark.parametrize("chunk", [None, 24])
class TestTags:
    def test_through_the_mapper(self, chunk):
        mapper = hq.blocks.mapper(hq.Constellation(256))
        layers = [np.zeros(9001, np.uint8), np.zeros(27_003, np.uint8)]
        tags = {0: [(7, "base"), (9000, "last")], 1: [(1, "inside"), (3000, "refinement")]}
        [end] = run_chain([(mapper, 2)], layers, [np.complex64], chunk, tags)
        assert tags_of(end) == [(1, "inside"), (28, "base"), (4000, "refinement"), (36_000, "last")]

    def test_once_each_through_a_whole_link(self, chunk):
        offsets = [0, 1, 4097, 20_000]
        layers = [np.zeros(20_001, np.uint8), np.zeros(40_002, np.uint8)]
        tags = {0: [(offset, "mark") for offset in offsets]}
        c = hq.Constellation(64, 2, 9)
        base, refinement = run_chain(three_blocks(c, 2, 3), layers, [np.uint8] * 2, chunk, tags)
        assert tags_of(base) == [(offset, "mark") for offset in offsets]
        assert tags_of(refinement) == [(2 * offset, "mark") for offset in offsets]
        chain = three_blocks(c, 2, 3, detector="maxlog")
        base, refinement = run_chain(chain, layers, [np.float32] * 2, chunk, tags)
        assert tags_of(base) == [(8 * offset, "mark") for offset in offsets]
        assert tags_of(refinement) == [(16 * offset, "mark") for offset in offsets]


def test_stock_viterbi_decodes_our_llrs(rng):
    frame, frames = 1024, 100
    code = (frame, 7, 2, [79, 109])
    data = rng.integers(2, size=frame * frames, dtype=np.uint8)
    encoder = fec.cc_encoder_make(*code, 0, fec.CC_TERMINATED, False)
    [coded] = run_block(fec.extended_encoder(encoder, "none", "11"), [data], [np.uint8])
    x = hq.map_layers(ROTATED, coded, rng.integers(2, size=coded.size), packed=False)
    z, w = hq.mrc_combine(*hq.Channel(8, seed=2).send(x), 8)

    def errors(llrs):
        decoder = fec.cc_decoder.make(*code, 0, -1, fec.CC_TERMINATED, False)
        block = fec.extended_decoder(decoder, None, None, "11", 10000)
        [bits] = run_block(block, [llrs.astype("f")], [np.uint8])
        assert bits.size > data.size - 2 * frame
        return np.sum(bits != data[: bits.size])

    base, _ = hq.split_llrs(ROTATED, hq.llr(ROTATED, z, w, scale=0.25))
    assert errors(base) < errors(np.sign(base)) / 10
    assert errors(base) < 1e-2 * data.size


def test_setters_take_effect():
    other = hq.Constellation(16, 4, 5)
    mapper, channel = hq.blocks.label_mapper(ROTATED), hq.blocks.fading_channel(0, fading="none")
    mapper.set_constellation(other)
    channel.set_snr_db(200)
    [end] = run_chain([(mapper, 1), (channel, 1)], [np.arange(16, dtype="B")], [np.complex64])
    assert_allclose(end.data(), other.points, atol=1e-6)


def test_snr_alpha_and_angle_change_while_it_runs():
    (transmitter, _), (channel, _), (receiver, _) = three_blocks(ROTATED, 2, 2, snr_db=0)
    graph, counter = gr.top_block(), hq.blocks.ber_counter()
    data = source(hq.random_bytes(9973, 1), repeat=True)
    graph.connect(data, transmitter)
    graph.connect(source(hq.random_bytes(9967, 2), repeat=True), (transmitter, 1))
    connect_ports(graph, transmitter, channel, 2)
    connect_ports(graph, channel, receiver, 6)
    graph.connect(data, counter)
    graph.connect(receiver, (counter, 1))
    graph.connect((receiver, 1), blocks.null_sink(1))

    def measure():
        for _ in range(2):  # The first round flushes what was already under way.
            counter.reset()
            while counter.bits() < 2_000_000:
                threading.Event().wait(0.002)
        return counter.ber()

    graph.start()
    try:
        noisy = measure()
        for step in range(300):
            for block in (transmitter, receiver):
                block.set_constellation(hq.Constellation(16, 1 + step / 100, step % 45))
            for block in (channel, receiver):
                block.set_snr_db(step / 3)
        clean = measure()
        receiver.set_constellation(hq.Constellation(16, 4, 120))
        mismatched = measure()
    finally:
        graph.stop()
        graph.wait()
    assert (noisy > 0.05, clean, mismatched > 0.3) == (True, 0, True)
