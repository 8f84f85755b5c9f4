import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gr_hqam as hq
from support import oracles

pytestmark = pytest.mark.usefixtures("every_target")


def antenna_signals(symbols, phase_labels, phases, ssd):
    """(frames, 2, 4), written out from the definition."""
    u = symbols.real + 1j * symbols.imag[:, [2, 3, 0, 1]] if ssd else symbols
    number = np.argsort([q ^ q >> 1 for q in range(phases)])[phase_labels]
    first = np.stack([u[:, 0], -u[:, 1].conj(), u[:, 2], -u[:, 3].conj()], axis=1)
    second = np.stack([u[:, 1], u[:, 0].conj(), u[:, 3], u[:, 2].conj()], axis=1)
    return (
        np.stack([first, second * np.exp(2j * np.pi * number / phases)[:, None]], axis=1) / 2**0.5
    )


@pytest.mark.parametrize("ssd", [False, True])
@pytest.mark.parametrize("phases", [2, 16])
def test_encoder(rng, phases, ssd):
    symbols, labels = oracles.complex_normal(rng, 37, 4), rng.integers(phases, size=37)
    expected = antenna_signals(symbols, labels, phases, ssd).transpose(1, 0, 2).reshape(2, -1)
    assert_allclose(
        hq.NaryAlamouti(phases, ssd).encode(symbols.ravel(), labels), expected, atol=1e-6
    )


@pytest.mark.parametrize(
    ("c", "phases", "ssd", "rx", "frames"),
    [
        (hq.Constellation(4), 16, False, 1, 70),
        (hq.Constellation(4, 2, 31.7, 1), 8, True, 16, 19),
        (hq.Constellation.from_points([1, 1j, -0.5, 2 - 1j], 10), 4, True, 2, 35),
        (hq.Constellation(16, 2), 2, False, 2, 5),
        (hq.Constellation(16, 1, 31.7), 2, True, 1, 5),
    ],
    ids=["4", "4 ssd", "own points", "16", "16 ssd"],
)
def test_decisions_and_llrs_equal_a_search_over_all_whole_frames(rng, c, phases, ssd, rx, frames):
    table = np.array(list(itertools.product(*[range(c.order)] * 4, range(phases))))
    candidates = antenna_signals(c.exact_points[table[:, :4]], table[:, 4], phases, ssd)
    snr_db = 8 - 10 * np.log10(rx)
    h = oracles.complex_normal(rng, frames, rx, 2, 2).repeat(2, axis=3)
    y = np.einsum("fktn,ftn->fkn", h, candidates[rng.integers(len(table), size=frames)])
    y += oracles.complex_normal(rng, *y.shape) * 10 ** (-snr_db / 20)
    residuals = [y[f] - np.einsum("ktn,ctn->ckn", h[f], candidates) for f in range(frames)]
    cost = np.sum(abs(np.array(residuals)) ** 2, axis=(2, 3)) * 10 ** (snr_db / 10)

    scheme, streams = hq.NaryAlamouti(phases, ssd), (np.hstack(y), np.concatenate(h, axis=2))
    labels, found = scheme.detect(c, *streams)
    assert_array_equal(np.column_stack([labels.reshape(-1, 4), found]), table[cost.argmin(axis=1)])
    for method in ("exact", "maxlog"):
        llrs, phase_llrs = scheme.llr(c, *streams, snr_db, method)
        ours = np.hstack([llrs.reshape(frames, -1), phase_llrs])
        assert_allclose(ours, oracles.llrs_from_costs(cost, method), atol=2e-4)


@pytest.mark.parametrize("order", [32, 1024])
def test_a_bad_sample_costs_its_frame_alone(rng, order):
    c, scheme = hq.Constellation(order, angle=5), hq.NaryAlamouti(8, True)
    labels, phases = rng.integers(order, size=(40, 4)), rng.integers(8, size=40)
    y, h = hq.Channel(90, tx=2).send(scheme.encode(c.points[labels.ravel()], phases))
    y[0, 1], h[0, 1, 9], y[0, 16], h[..., 24:28] = np.nan, np.inf, 1e37, 0
    found, found_phases = scheme.detect(c, y, h)
    intact = np.setdiff1d(range(40), [0, 2, 4, 6])
    assert_array_equal(found.reshape(-1, 4)[intact], labels[intact])
    assert_array_equal(found_phases[intact], phases[intact])
    assert all(np.isfinite(llrs).all() for llrs in scheme.llr(c, y, h, 90))


def test_bad_arguments_name_the_cause():
    with pytest.raises(ValueError, match="phases must be 2, 4, 8 or 16"):
        hq.NaryAlamouti(3)
    with pytest.raises(ValueError, match="whole frames of 4"):
        hq.NaryAlamouti().detect(hq.Constellation(), np.ones(6), np.ones((2, 6)))
