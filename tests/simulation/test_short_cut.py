"""With one antenna at each end, the simulator sends only the symbols that could be wrong."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gr_hqam as hq
from gr_hqam import _kernels

pytestmark = pytest.mark.usefixtures("every_target")

CONSTELLATIONS = [
    hq.Constellation(4),
    hq.Constellation(16),
    hq.Constellation(64, 4),
    hq.Constellation(256, 0.5),
    hq.Constellation(1024),
    hq.Constellation.from_gaps([30, 10], [4, 20], normalise=False),
]


def assert_as_if_all_were_sent(c, snr_db, position, sent, seed=1):
    """Returns the labels that were received."""
    channel = hq.Channel(snr_db, seed=seed)
    y, h = channel.send(c.points[sent & (c.order - 1)], position)
    received = _kernels.send_labels(c, None, channel, "ml", position, sent)
    assert_array_equal(received, hq.detect(c, *hq.mrc_combine(y, h, snr_db)))
    return received


def random_labels(rng, c, count):
    """Their unused bits are random too."""
    dtype = np.uint8 if c.bits <= 8 else np.uint16
    return rng.integers(0, np.iinfo(dtype).max, count, dtype, endpoint=True)


@pytest.mark.parametrize("c", CONSTELLATIONS, ids=repr)
def test_no_error_is_missed(rng, c):
    sent = random_labels(rng, c, 200_000)
    wrong = [
        np.count_nonzero(assert_as_if_all_were_sent(c, snr_db, 0, sent) != sent & (c.order - 1))
        for snr_db in (-100, -20, 0, 10, 20, 30, 45, 100, 300)
    ]
    assert wrong[0] > sent.size / 2
    assert wrong[-1] == 0


@pytest.mark.parametrize("position", [1, 31, 2**33 - 700, 2**40 + 5])
def test_any_stretch_can_be_sent(rng, position):
    c = hq.Constellation(16)
    for count in (1, 30, 33, 64, 1500, 4099):
        assert_as_if_all_were_sent(c, 8, position, random_labels(rng, c, count))


def test_the_deepest_fades_keep_their_second_word():
    """This fade is 96 dB deep, and its first random word gives its power only to a factor of 2."""
    seed, position, c = 5, 179_615_717, hq.Constellation(1024)
    assert abs(hq.Channel(seed=seed).send([1], position)[1].item()) ** 2 < 1e-9
    sent = np.arange(128, dtype=np.uint16)
    received = [
        assert_as_if_all_were_sent(c, snr_db, position - 64, sent, seed)[64]
        for snr_db in range(90, 101)
    ]
    assert len(set(received)) > 5
