import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import gr_hqam as hq
from gr_hqam import Link, theory
from gr_hqam.theory import boundaries
from gr_hqam.theory.fading import log_transform, shared_fraction
from support import oracles


def published(alpha, **settings):
    return Link(alpha=alpha, angle=hq.published_angle(16, alpha), **settings)


def rates(link, snr_db, method="exact"):
    return np.array(list(theory.ber(link, snr_db, method).values()))


# Es/N0 for a BER of 1e-5, base and refinement: unrotated, nearest, union, exact.
@pytest.mark.parametrize(
    ("alpha", "tx", "expected"),
    [
        (1, 1, [(51.43, 54.13), (36.14, 37.59), (36.93, 38.13), (36.34, 37.71)]),
        (1, 2, [(32.86, 34.36), (27.96, 28.86), (28.02, 28.89), (27.97, 28.86)]),
        (4, 1, [(47.68, 61.15), (29.83, 42.15), (33.54, 43.35), (31.61, 43.05)]),
        (4, 2, [(28.35, 41.50), (21.70, 33.73), (23.20, 34.18), (22.43, 34.12)]),
    ],
)
def test_the_recomputed_table(alpha, tx, expected):
    link = published(alpha, tx=tx)
    cases = [(link.replace(angle=0), "exact"), (link, "nearest"), (link, "union"), (link, "exact")]
    found = [list(theory.required_snr(case, 1e-5, method).values()) for case, method in cases]
    assert_allclose(found, expected, atol=0.02)


@pytest.mark.parametrize(
    ("m", "tx", "rx", "snrs"),
    [(0.5, 1, 1, [0, 60, 235]), (1, 1, 1, [-20, 30, 120]), (0.6, 2, 3, [10, 42]), (9, 2, 16, [12])],
)
@pytest.mark.parametrize("angle", [0, 1e-30])
def test_exact_equals_the_closed_form_down_to_1e_12(m, tx, rx, snrs, angle):
    """A vanishing angle goes through the geometry for rotated points, and must agree too."""
    expected = np.array([oracles.qam16_ber_faded(2, snr, m, tx, rx) for snr in snrs]).T
    assert expected.min() < 2e-12
    assert_allclose(rates(Link(alpha=2, angle=angle, m=m, tx=tx, rx=rx), snrs), expected, rtol=2e-3)


def test_without_fading_the_antennas_add_their_snrs():
    assert_allclose(rates(Link(fading="none", rx=3), 10), oracles.qam16_ber(1, 30), rtol=1e-4)


def test_without_fading_the_angle_does_not_matter():
    snrs = np.array([0, 15, 27.0])
    expected = oracles.qam16_ber(2, 10 ** (snrs / 10))
    assert_allclose(rates(Link(alpha=2, angle=20, fading="none"), snrs), expected, rtol=1e-4)
    rings = boundaries.crossings(hq.Constellation(16, 2, 20), None)
    found = [rings.rates(2 * 10 ** (snr / 10), lambda x: -x) for snr in snrs]
    promised = np.array(expected) > 1e-13
    assert_allclose(np.transpose(found)[promised], np.array(expected)[promised], rtol=2e-3)


@pytest.mark.parametrize(
    "link",
    [
        published(2, m=0.6),
        Link(64, 2, 11, 4, tx=2),
        Link(32, angle=31.7),
        Link(4, 3, 25, 1),
        Link(16, 1, 45),
    ],
    ids=lambda link: repr(link.constellation),
)
def test_exact_with_rotation_equals_a_plain_numpy_simulation(rng, link):
    points, count, shape = link.constellation.exact_points, 200_000, link.m * link.tx
    sent = rng.integers(points.size, size=count)
    w = rng.gamma(shape, 10**1.2 / shape, (2, count))
    noise = rng.normal(size=(2, count)) / np.sqrt(2 * w)
    cost = oracles.costs(points, points[sent] + noise[0] + 1j * noise[1], w[0] + 1j * w[1])
    wrong = oracles.label_bits(link.constellation.bits)[sent ^ cost.argmin(axis=1)]
    for layer, rate in zip(np.split(wrong, [link.base_bits], axis=1), rates(link, 12), strict=True):
        per_symbol = layer.mean(axis=1)
        assert abs(per_symbol.mean() - rate) < 4 * per_symbol.std() / count**0.5


@pytest.mark.parametrize(
    "link", [published(1, rx=3), Link(64, 2, 12, m=3, tx=2), Link(32, 1, 9, m=8)]
)
def test_the_union_bound_closes_in_from_above(link):
    snr = theory.required_snr(link, 1e-12)["refinement"]
    assert (rates(link, 15, "union") > rates(link, 15)).all()
    assert_allclose(rates(link, snr, "union")[1], 1e-12, rtol=0.08)


def test_nearest_is_the_published_formula():
    link, snr = published(3, m=1.5, rx=2), 10**1.8
    a, b = np.array([3, 1]) / 34**0.5

    def pep(difference):
        d = difference * np.exp(1j * np.radians(link.angle))

        def integrand(t):
            factors = 1 + snr / 1.5 * np.array([d.real, d.imag]) ** 2 / (4 * np.sin(t) ** 2)
            return factors.prod() ** -3

        return integrate.quad(integrand, 0, np.pi / 2)[0] / np.pi

    base = pep(2 * a) / 2 + pep(2 * a + 2j * b) / 8 + pep(2 * a - 2j * b) / 8
    assert_allclose(rates(link, 18, "nearest"), [base, pep(2 * b)], rtol=1e-5)


@pytest.mark.parametrize("order", [4, 64, 1024])
def test_nearest_is_tight_for_every_order_at_high_diversity(order):
    link = Link(order, fading="none")
    snr = theory.required_snr(link, 1e-9)["base"]
    assert_allclose(rates(link, snr, "nearest"), rates(link, snr), rtol=1e-3)


@pytest.mark.parametrize(
    "link",
    [
        Link(fading="rician", k_factor=3, tx=2),
        Link(fading="cascaded", m=0.7, stages=3, rx=2),
        Link(fading="cascaded", tx=2),
    ],
)
def test_transforms_match_the_channel(link):
    _, h = link.channel(0, 1).send(np.zeros((link.tx, 400_000)))
    gain = np.sum(abs(h) ** 2, axis=(0, 1)) / link.tx
    for x in (1e-7, 0.3, 10):
        samples = np.exp(-x * gain.astype(float))
        error = abs(samples.mean() - np.exp(log_transform(link)(np.array(x))))
        assert error < 6 * samples.std() / samples.size**0.5


@pytest.mark.parametrize("length", [1, 2, 3, 6, 7, 40])
@pytest.mark.parametrize(
    ("scheme", "depth"), [("swap", 1), ("swap", 3), ("swap", 4), ("cyclic", 6)]
)
def test_shared_fades_are_counted_right(length, scheme, depth):
    link = Link(angle=20, block_length=length, interleaver=scheme, depth=depth)
    fades = np.arange(length * link.ssd.block_size) // length
    w = link.ssd.deinterleave(fades, fades)[1]
    assert shared_fraction(link) == pytest.approx(np.mean(w.real == w.imag))


def test_capacity():
    # QPSK is two BPSK channels, each of which carries half a bit at Eb/N0 = 0.187 dB.
    assert theory.capacity(Link(4, fading="none"), 0.187)["base"] == pytest.approx(1, abs=0.003)

    def bpsk(noise, gain):
        loss = np.logaddexp(0, -2 * gain - 2 * np.sqrt(gain) * noise) / np.log(2)
        return (1 - loss) * stats.norm.pdf(noise) * np.exp(-gain / 3.0) / 3.0

    rayleigh = 2 * integrate.dblquad(bpsk, 0, 60, -7, 7, epsabs=1e-4)[0]
    for link in (Link(4), Link(4, fading="rician", k_factor=1e-9)):
        assert theory.capacity(link, 10 * np.log10(3))["base"] == pytest.approx(rayleigh, abs=0.003)
    limits = theory.capacity(Link(64, 2, 10), [-60, 80])
    assert_allclose([limits["base"], limits["refinement"]], [[0, 2], [0, 4]], atol=1e-3)


def test_operation_counts():
    counts = theory.operation_counts(Link())
    assert [cost["multiplications"] for cost in counts.values()] == [105, 51, 33]
    assert theory.operation_counts(Link(64))["two-stage"]["candidates"] == 16 + 1 + 2 * 10 / 16


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (Link(1024, angle=2), "too costly.*'union'"),
        (Link(angle=20, fading="rician", k_factor=2), "no formula.*'union'"),
        (Link(angle=20, doppler=0.01), "partly correlated"),
        (Link(detector="two-stage"), "has no theory"),
    ],
)
def test_what_it_cannot_do_it_says(link, cause):
    with pytest.raises(ValueError, match=cause):
        theory.ber(link, 20)
