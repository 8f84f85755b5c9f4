"""The papers' approximations, against their printed formulas."""

import numpy as np
import pytest

import gr_hqam as hq
from gr_hqam import Link, theory
from support.oracles import gaussian_tail as q


@pytest.mark.parametrize(("order", "rx", "snr_db"), [(16, 2, 16), (64, 4, 22), (256, 1, 0)])
def test_symbol_is_sibanda_and_xus_sum(order, rx, snr_db):
    """Their equation A.2.15, in which rho is the SNR of one of the two transmit antennas."""
    a, b, n, rho = 1 - order**-0.5, 3 / (order - 1), 4000, 10 ** (snr_db / 10) / 2
    s = 2 * np.sin(np.arange(1, 2 * n) * np.pi / (4 * n)) ** 2
    terms = (s / (s + b * rho)) ** (2 * rx)
    total = (2 / (2 + b * rho)) ** (2 * rx) / 2 - a / 2 * (1 / (1 + b * rho)) ** (2 * rx)
    total += (1 - a) * terms[: n - 1].sum() + terms[n - 1 :].sum()
    ours = theory.ber(Link(order, tx=2, rx=rx, phases=4), snr_db, "symbol")
    assert ours == {"qam": pytest.approx(a / n / np.log2(order) * total, rel=1e-4)}


@pytest.mark.parametrize("link", [Link(alpha=2), Link(angle=20), Link(32)])
def test_symbol_refuses_what_it_does_not_describe(link):
    with pytest.raises(ValueError, match="uniform square QAM without SSD"):
        theory.ber(link, 10, "symbol")


def test_lemma_3_for_64_qam():
    d1, d2, d3 = 5, 3, 1.0
    points = d1 / 2 + np.array([0, d3, d3 + d2, 2 * d3 + d2])
    k = np.sqrt(2 * 10**0.8 / (2 * np.mean(points**2)))
    expected = [
        q(k * points).mean(),
        (q(k * d2 / 2) + q(k * (d2 / 2 + d3))) / 2,
        q(k * d3 / 2) + q(k * (d2 + d3 / 2)) / 2,
    ]
    assert theory.approximate_level_rates([d1, d2, d3], 8) == pytest.approx(expected)


@pytest.mark.parametrize("gaps", [[1], [8, 4, 2, 1], [1] * 5])
def test_lemma_3_meets_the_exact_rates_at_high_snr(gaps):
    snrs = 6 * len(gaps) + np.array([2, 5])
    exact = hq.Multiplex(gaps).class_rates(snrs)
    assert theory.approximate_level_rates(gaps, snrs) == pytest.approx(exact, rel=1e-4)
