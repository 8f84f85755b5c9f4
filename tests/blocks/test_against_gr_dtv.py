"""GNU Radio's own DVB modulators as oracles."""

import numpy as np
import pytest
from gnuradio import blocks, dtv
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from support.flowgraphs import run_block, run_chain

MODULATIONS = {4: dtv.MOD_QPSK, 16: dtv.MOD_16QAM, 64: dtv.MOD_64QAM, 256: dtv.MOD_256QAM}
HIERARCHIES = {1: dtv.NH, 2: dtv.ALPHA2, 4: dtv.ALPHA4}


def check_both_ways(c, labels, cells, **ssd):
    layers = hq.split_layers(c, labels.astype(np.uint8), packed=False)[: len(c.layer_bits)]
    [sent] = run_block(hq.blocks.transmitter(c, packed=False, **ssd), layers, [np.complex64])
    assert_allclose(sent, cells, atol=5e-7)
    receiver = hq.blocks.receiver(c, packed=False, **ssd)
    received = run_block(receiver, [cells, np.ones_like(cells)], [np.uint8] * len(layers))
    for layer, wanted in zip(received, layers, strict=True):
        assert_array_equal(layer, wanted)


@pytest.mark.parametrize(
    ("order", "alpha"), [(4, 1), *((m, a) for m in (16, 64) for a in (1, 2, 4))]
)
def test_dvbt(rng, order, alpha):
    carriers = 1512
    labels = rng.integers(order, size=2 * carriers, dtype=np.uint8)
    chain = [
        blocks.stream_to_vector(1, carriers),
        dtv.dvbt_map(carriers, MODULATIONS[order], HIERARCHIES[alpha], dtv.T2k, 1),
        blocks.vector_to_stream(8, carriers),
    ]
    [end] = run_chain([(block, 1) for block in chain], [labels], [np.complex64])
    check_both_ways(hq.Constellation.dvbt(order, alpha), labels, np.array(end.data(), np.complex64))


@pytest.mark.parametrize("order", [4, 16, 64, 256])
def test_dvbt2(rng, order):
    c = hq.Constellation.dvbt2(order)
    depth = 16200 // c.bits
    labels = rng.integers(order, size=2 * depth, dtype=np.uint8)
    modulator = dtv.dvbt2_modulator_bc(dtv.FECFRAME_SHORT, MODULATIONS[order], dtv.ROTATION_ON)
    [cells] = run_block(modulator, [labels], [np.complex64])
    check_both_ways(c, labels, cells, interleaver="cyclic", depth=depth)
