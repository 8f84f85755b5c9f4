import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import gr_hqam as hq
from support import oracles


@st.composite
def layered_labels(draw):
    bits = draw(st.sampled_from([2, 4, 5, 6, 8, 10]))
    c = hq.Constellation(1 << bits, base_bits=draw(st.integers(1, bits)))
    return c, np.array(draw(st.lists(st.integers(0, c.order - 1), max_size=40)), int)


@given(layered_labels(), st.booleans())
def test_layers_are_the_label_bits_in_order(case, packed):
    c, labels = case
    bits = oracles.label_bits(c.bits)[labels]
    expected = [half.ravel() for half in np.split(bits, [c.base_bits], axis=1)]
    if packed:
        expected = [np.packbits(half) for half in expected]
    for layer, wanted in zip(hq.split_layers(c, labels, packed), expected, strict=True):
        assert_array_equal(layer, wanted)
    merged = hq.merge_layers(c, *expected, packed)
    assert_array_equal(merged[: labels.size], labels)
    assert not merged[labels.size :].any()


def test_the_shorter_layer_goes_on_as_zeros():
    c = hq.Constellation(64)
    assert_array_equal(hq.map_layers(c, b"\xff", b"\x12\x34\x56"), c.points[[49, 50, 51, 52, 5, 6]])


def test_llrs_are_dealt_out_by_column():
    base, refinement = hq.split_llrs(hq.Constellation(64), np.arange(12).reshape(2, 6))
    assert (base.tolist(), refinement.tolist()) == ([0, 1, 6, 7], [2, 3, 4, 5, 8, 9, 10, 11])


@pytest.mark.parametrize("labels", [[16], [-1], [0.5], ["a"]])
def test_labels_outside_the_constellation_are_refused(labels):
    with pytest.raises(ValueError, match="labels must"):
        hq.modulate(hq.Constellation(16), labels)


def test_refinement_data_is_never_dropped_silently():
    with pytest.raises(ValueError, match="refinement must be empty"):
        hq.merge_layers(hq.Constellation(4), b"a", b"b")


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("group", [1, 2, 3, 4, 64])
@pytest.mark.parametrize(("dtype", "mask"), [(np.uint8, 0x3C), (np.uint16, 0x3FF)])
def test_errors_are_counted_by_group(rng, group, dtype, mask):
    sent, received = rng.integers(np.iinfo(dtype).max, size=(2, 20_001), dtype=dtype)
    wrong = [int(item).bit_count() for item in (sent ^ received) & mask]
    groups = np.add.reduceat(wrong, np.arange(0, sent.size, group))
    assert hq.count_errors(sent, received, mask, group) == (groups.sum(), groups @ groups)


@pytest.mark.parametrize(
    "bits", [[0, 1, 1, 0], np.ones(100, bool), np.arange(99, dtype=np.uint8) & 1]
)
def test_single_bits_that_are_taken_for_bytes_get_a_warning(bits, recwarn):
    c = hq.Constellation(16)
    hq.map_layers(c, bits, bits, packed=False)
    hq.map_layers(c, bytes(list(map(int, bits))), np.zeros(50, np.uint8))
    assert not recwarn
    with pytest.warns(UserWarning, match="packed=False"):
        hq.map_layers(c, bits, bits)
