import numpy as np
import pytest
from gnuradio import digital, trellis
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from gr_hqam.blocks.framed import Port, framed_block
from support.flowgraphs import run_block, run_chain, tags_of
from support.oracles import complex_normal


@pytest.mark.parametrize(("name", "generators"), [("5,7", [0o5, 0o7]), ("133,171", [0o133, 0o171])])
def test_encoder_and_viterbi_agree_with_gr_trellis(rng, name, generators):
    code, machine = hq.Code(name, 500), trellis.fsm(1, 2, generators)
    steps = code.code_bits // 2
    data = rng.integers(2, size=(20, 500), dtype=np.uint8)
    with_tails = np.pad(data, ((0, 0), (0, steps - 500)))
    [symbols] = run_block(trellis.encoder_bb(machine, 0), [with_tails.ravel()], [np.uint8])
    [coded] = run_block(hq.blocks.encoder(code), [data.ravel()], [np.uint8])
    assert_array_equal(coded.reshape(-1, 2) @ [2, 1], symbols)

    llrs = rng.normal(2.0 * coded - 1, 1).astype("f")
    points = [-1, -1, -1, 1, 1, -1, 1, 1]
    stock = trellis.viterbi_combined_fb(machine, steps, 0, 0, 2, points, digital.TRELLIS_EUCLIDEAN)
    [theirs] = run_block(stock, [llrs], [np.uint8])
    [ours] = run_block(hq.blocks.decoder(code), [llrs], [np.uint8])
    assert_array_equal(ours.reshape(20, -1), theirs.reshape(20, -1)[:, :500])
    assert np.any(ours != data.ravel())


def test_the_decoders_soft_ports_and_a_cut_off_frame(rng):
    code = hq.Code("turbo", 100)
    llrs = rng.normal(size=3 * code.code_bits).astype("f")
    llrs[-50:] = 0
    outputs = run_block(
        hq.blocks.decoder(code, "exact"), [llrs[:-50]], [np.uint8, np.float32, np.float32]
    )
    for output, expected in zip(outputs, code.decode_soft(llrs), strict=True):
        assert_array_equal(output, expected)


@pytest.mark.parametrize("lengths", [(0, 0), (1, 0), (0, 7), (5003, 11), (10, 3001)])
@pytest.mark.parametrize(("phases", "order"), [(2, 16), (8, 64), (16, 1024)])
def test_nary_blocks_lose_no_tail(rng, lengths, phases, order):
    c = hq.Constellation(order, 2, 31.7)
    labels, layer = rng.integers(order, size=lengths[0]), hq.random_bytes(lengths[1], 1)
    chain = [
        (hq.blocks.nary_encoder(c, phases), 2),
        (hq.blocks.fading_channel(90, tx=2, rx=2), 2),
        (hq.blocks.nary_detector(c, phases, rx=2), 6),
    ]
    found, found_layer = run_chain(
        chain, [c.points[labels], layer], [np.uint16 if order > 256 else np.uint8, np.uint8]
    )
    assert_array_equal(found.data()[: labels.size], labels)
    assert_array_equal(found_layer.data()[: layer.size], layer)


def test_nary_soft_block(rng):
    c, (y, *h) = hq.Constellation(16, 2), complex_normal(rng, 3, 400).astype(np.complex64)
    block = hq.blocks.nary_detector(c, 8, snr_db=9, method="exact")
    outputs = run_block(block, [y, *h], [np.float32] * 2, 50)
    for output, expected in zip(outputs, hq.NaryAlamouti(8).llr(c, y, h, 9), strict=True):
        assert_array_equal(output, expected.ravel())


@pytest.mark.parametrize("chunk", [None, 3])
def test_the_channel_block_keeps_its_delay_line(rng, chunk):
    settings = {"delays": [0, 1, 40], "doppler": 0.01, "tx": 2}
    x = complex_normal(rng, 2, 9001).astype(np.complex64)
    [y] = run_block(hq.blocks.fading_channel(**settings), x, [np.complex64], chunk)
    assert_array_equal(y, hq.Channel(**settings).send(x)[0][0])


def test_ofdm_blocks(rng):
    frame = hq.ofdm.Frame(
        hq.Constellation(64, 2, 10), {"base": "turbo", "refinement": "5,7"}, 32, 8, tx=2
    )
    layers = [
        rng.integers(2, size=size, dtype=np.uint8)
        for size in (40 * frame.data_bits["base"] + 3, 999)
    ]
    chain = [
        (hq.blocks.ofdm_mapper(frame), 2),
        (hq.blocks.fading_channel(30, fading="none", tx=2, rx=2), 2),
        (hq.blocks.ofdm_receiver(frame, rx=2), 2),
    ]
    tags = {0: [(2 * frame.data_bits["base"], "third")]}
    *ends, channel, noise = run_chain(
        chain, layers, [np.uint8, np.uint8, np.complex64, np.float32], tags=tags
    )
    for end, layer in zip(ends, layers, strict=True):
        assert_array_equal(end.data()[: layer.size], layer)
    assert tags_of(ends[1]) == [(2 * frame.data_bits["refinement"], "third")]
    assert_allclose(channel.data(), np.ones(41 * 4 * 32), atol=0.1)
    assert_allclose(noise.data(), np.full(41, 1e-3), rtol=0.3)


def test_an_error_in_a_python_block_ends_the_flowgraph():
    block = framed_block(
        "failing", [Port(np.uint8, (1,))], [Port(np.uint8, (1,))], lambda *_: 1 / 0
    )
    assert run_block(block, [np.zeros(10**5, np.uint8)], [np.uint8])[0].size == 0


def test_an_alpha_tag_switches_mapper_and_detector_on_the_same_symbol(rng):
    c, labels = hq.Constellation(16, 1, 10), rng.integers(16, size=20_000, dtype=np.uint8)
    tags = {0: [(3, "hqam_alpha", 5.0), (12_345, "hqam_alpha", 0.3), (13_000, "hqam_alpha", "no")]}
    [sent] = run_chain([(hq.blocks.label_mapper(c), 1)], [labels], [np.complex64], tags=tags)
    parts = zip((1, 5, 0.3), np.split(labels, [3, 12_345]), strict=True)
    assert_array_equal(
        sent.data(),
        np.concatenate([hq.Constellation(16, alpha, 10).points[part] for alpha, part in parts]),
    )
    chain = [(hq.blocks.label_mapper(c), 1), (hq.blocks.ml_detector(c), 1)]
    assert_array_equal(run_chain(chain, [labels], [np.uint8], tags=tags)[0].data(), labels)
