"""Each block in a flowgraph, however the scheduler cuts the stream."""

import numpy as np
import pytest
from gnuradio import gr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from support import oracles
from support.flowgraphs import run_block, sink, source

C64 = np.complex64
ROTATED = hq.Constellation(16, 2, 21.8)
streams = given(length=st.integers(0, 40) | st.just(9001), chunk=st.sampled_from([None, 1, 37]))
few = settings(max_examples=12)


def samples(*shape):
    return oracles.complex_normal(np.random.default_rng(shape), *shape).astype(C64)


def assert_outputs(block, inputs, expected, chunk):
    outputs = run_block(block, inputs, [wanted.dtype for wanted in expected], chunk)
    for output, wanted in zip(outputs, expected, strict=True):
        assert_array_equal(output, wanted.ravel())


@settings(max_examples=60)
@given(
    st.sampled_from([(16, 2), (64, 2), (64, 4), (32, 2), (1024, 2), (4, 1)]),
    st.tuples(*[st.integers(0, 20) | st.just(9001)] * 2),
    st.booleans(),
    st.sampled_from([None, 1, 37]),
)
def test_mapping_blocks(shape, lengths, packed, chunk):
    c = hq.Constellation(shape[0], angle=10, base_bits=shape[1])
    layers = [hq.random_bytes(length, length) & (255 if packed else 1) for length in lengths]
    labels = hq.merge_layers(c, *layers, packed)
    assert_outputs(hq.blocks.mapper(c, packed), layers, [c.points[labels]], chunk)
    assert_outputs(hq.blocks.label_mapper(c), [labels], [c.points[labels]], chunk)
    split = hq.split_layers(c, labels, packed)
    assert_outputs(hq.blocks.layer_splitter(c, packed), [labels], split, chunk)


@pytest.mark.parametrize("ssd", [(1, "swap"), (2, "swap"), (5, "cyclic"), (20_000, "swap")])
@few
@streams
def test_interleaving_blocks(ssd, length, chunk):
    z, w = samples(2, length)
    interleaver = hq.Interleaver(*ssd)
    assert_outputs(hq.blocks.ssd_interleaver(*ssd), [z], [interleaver.interleave(z)], chunk)
    restored = interleaver.deinterleave(z, w)
    assert_outputs(hq.blocks.ssd_deinterleaver(*ssd), [z, w], restored, chunk)
    assert_outputs(hq.blocks.ssd_deinterleaver(*ssd), [z], restored[:1], chunk)


@pytest.mark.parametrize("rx", [1, 16])
@settings(max_examples=6)
@streams
def test_antenna_blocks(rx, length, chunk):
    x = samples(length)
    encoded = hq.alamouti_encode(x)
    assert_outputs(hq.blocks.alamouti_encoder(), [x], encoded, chunk)
    for sent, name in ((x[None], "mrc"), (encoded, "alamouti")):
        setup = {"snr_db": 7, "m": 0.8, "seed": 3, "tx": len(sent), "rx": rx}
        y, h = hq.Channel(**setup).send(sent)
        ports = [*y, *(path for antenna in h for path in antenna)]
        assert_outputs(hq.blocks.fading_channel(**setup), sent, ports, chunk)
        assert_outputs(hq.blocks.fading_channel(**setup), sent, y, chunk)
        combined = getattr(hq, f"{name}_combine")(y, h, 7)
        for outputs in (combined, combined[:1]):
            assert_outputs(getattr(hq.blocks, f"{name}_combiner")(rx, 7), ports, outputs, chunk)


@pytest.mark.parametrize("c", [ROTATED, hq.Constellation(1024, 2, 3)], ids=repr)
def test_detector_blocks_equal_brute_force(rng, c):
    _, z, w = oracles.noisy_symbols(rng, c.exact_points, 1003, 12)
    w.real[::9], z.imag[::11] = 0, 0.5
    dtype = np.uint16 if c.order > 256 else np.uint8
    best = oracles.costs(c.exact_points, z, w).argmin(axis=1).astype(dtype)
    assert_outputs(hq.blocks.ml_detector(c), [z, w], [best], 100)
    assert_outputs(hq.blocks.exhaustive_detector(c), [z, w], [best], 100)
    published = oracles.two_stage(c.exact_points, c.angle, z[1::9], w[1::9]).astype(dtype)
    assert_outputs(hq.blocks.two_stage_detector(c), [z[1::9], w[1::9]], [published], 100)
    nearest = abs(z[:, None] - c.exact_points).argmin(axis=1).astype(dtype)
    assert_outputs(hq.blocks.ml_detector(c), [z], [nearest], 100)


@pytest.mark.parametrize("method", ["exact", "maxlog"])
@pytest.mark.parametrize("ports", [1, 2, 3])
def test_demapper_block_equals_brute_force(rng, method, ports):
    _, z, w = oracles.noisy_symbols(rng, ROTATED.exact_points, 1003, 12)
    priors = rng.normal(size=(z.size, 4)).astype("f")
    block = hq.blocks.llr_demapper(ROTATED, method, scale=0.5, snr_db=10)
    [llrs] = run_block(block, [z, w, priors.ravel()][:ports], [np.float32], 77)
    cost = oracles.costs(ROTATED.exact_points, z, w if ports > 1 else 10 + 10j)
    expected = oracles.llrs_from_costs(cost, method, priors if ports == 3 else None)
    assert_allclose(llrs, expected.ravel() / 2, rtol=1e-5, atol=2e-4)
    halves = [llrs.reshape(-1, 4)[:, :2], llrs.reshape(-1, 4)[:, 2:]]
    assert_outputs(hq.blocks.llr_splitter(ROTATED), [llrs], halves, 77)


@pytest.mark.parametrize("packed", [True, False])
def test_ber_counter(rng, packed):
    sent, received = rng.integers(256 if packed else 2, size=(2, 70_001), dtype=np.uint8)
    errors = np.cumsum([int(byte).bit_count() for byte in sent ^ received])
    bits = np.arange(1, sent.size + 1) * (8 if packed else 1)
    counter = hq.blocks.ber_counter(packed)
    [running] = run_block(counter, [sent, received], [np.float32])
    assert_allclose(running, errors / bits, rtol=1e-6)
    assert (counter.errors(), counter.bits()) == (errors[-1], bits[-1])
    assert counter.ber() == errors[-1] / bits[-1]
    counter.reset()
    assert (counter.errors(), counter.bits(), counter.ber()) == (0, 0, 0)


def test_ber_counter_forgets():
    received = np.repeat(np.uint8([255, 0]), [5000, 100])
    [running] = run_block(hq.blocks.ber_counter(memory=800), [0 * received, received], [np.float32])
    assert running[[4999, -1]] == pytest.approx([1, np.exp(-1)])


def test_a_finished_counter_does_not_cut_the_other_layer_short():
    base, refinement = hq.random_bytes(10, 1), hq.random_bytes(300_000, 2)
    graph, counter, end = gr.top_block(), hq.blocks.ber_counter(), sink(np.uint8)
    mapper, splitter = hq.blocks.mapper(ROTATED), hq.blocks.layer_splitter(ROTATED)
    base_source = source(base)
    graph.connect(base_source, mapper, hq.blocks.ml_detector(ROTATED), splitter, (counter, 1))
    graph.connect(source(refinement), (mapper, 1))
    graph.connect(base_source, counter)
    graph.connect((splitter, 1), end)
    graph.run()
    assert (counter.errors(), counter.bits()) == (0, 80)
    assert_array_equal(end.data(), refinement)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hq.blocks.mrc_combiner(rx=-1), "rx must be"),
        (lambda: hq.blocks.alamouti_combiner(rx=10**12), "rx must be"),
        (lambda: hq.blocks.ssd_interleaver(2**30), "depth must be"),
        (lambda: hq.blocks.llr_demapper(ROTATED, "soft"), "method must be"),
        (lambda: hq.blocks.fading_channel().set_snr_db(np.nan), "snr_db must be"),
        (lambda: hq.blocks.ber_counter(memory=-1), "memory must be"),
        (lambda: hq.blocks.mapper(None), "constellation must be"),
        (lambda: hq.blocks.mapper(ROTATED).set_constellation(hq.Constellation(64)), "must keep 16"),
        (lambda: hq.blocks.transmitter(ROTATED, tx=3), "tx must be"),
        (lambda: hq.blocks.receiver(ROTATED, detector="zf"), "detector must be"),
    ],
)
def test_bad_parameters_name_the_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
