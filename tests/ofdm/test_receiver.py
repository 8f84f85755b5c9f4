import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

import gr_hqam as hq
from gr_hqam import _kernels, ofdm
from gr_hqam.ofdm.cells import Belief, Cells
from gr_hqam.ofdm.prior import DelayPrior
from support import oracles


def send(rng, frame, snr_db, rx=1, frames=3):
    bits = {layer: rng.integers(2, size=(frames, size)) for layer, size in frame.data_bits.items()}
    h = oracles.complex_normal(rng, frames, rx, frame.tx, frame.carriers)
    y = np.einsum("fktn,ftsn->fksn", h, frame.transmit(bits))
    return bits, h, y + oracles.complex_normal(rng, *y.shape) * 10 ** (-snr_db / 20)


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("kind", ["plain", "mean_field", "aware"])
@pytest.mark.parametrize("rx", [1, 3])
def test_metrics_follow_their_definitions(rng, kind, rx):
    c = hq.Constellation(16, 2)
    y, m = oracles.complex_normal(rng, rx, 1, 5, 7), oracles.complex_normal(rng, rx, 1, 1, 5, 7)
    variance, n0, priors = rng.uniform(0.01, 0.3, (1, 5, 7)), 0.4, rng.normal(0, 2, (35, 4))
    miss = np.sum(abs(y[..., None] - m[:, 0, ..., None] * c.exact_points) ** 2, axis=0).reshape(
        35, 16
    )
    spread = variance.reshape(35, 1) * abs(c.exact_points) ** 2
    cost = {
        "plain": miss / n0,
        "mean_field": (miss + rx * spread) / n0,
        "aware": miss / (n0 + spread) + rx * np.log(n0 + spread),
    }[kind]

    cells = Cells(ofdm.Frame(c, carriers=5, symbols=7), y.astype("F"))
    metric = getattr(cells, kind)(
        Belief(m.astype("F"), variance.astype("f")), np.full((1, 1, 1), n0, "f")
    )
    llrs = _kernels.weigh_points(c, *metric, priors.astype("f"), True)[0]
    assert_allclose(llrs, oracles.llrs_from_costs(cost, "exact", priors).clip(-40, 40), atol=2e-4)
    odds = softmax(priors @ oracles.label_bits(4).T - cost, axis=1)
    evidence = cells.evidence(metric, priors.astype("f"))
    assert_allclose(evidence.energy.ravel(), odds @ abs(c.exact_points) ** 2, atol=1e-5)
    assert_allclose(
        evidence.matched.reshape(rx, 35),
        (odds @ c.exact_points).conj() * y.reshape(rx, 35),
        atol=2e-5,
    )


@pytest.mark.parametrize("uniform", [True, False])
def test_the_delay_prior_is_the_gaussian_posterior(rng, uniform):
    f = np.exp(-2j * np.pi * np.outer(np.arange(32), np.arange(5)) / 32)
    energy, matched = rng.uniform(1, 9, 1 if uniform else 32), oracles.complex_normal(rng, 32)
    covariance = f @ np.linalg.inv(5 * np.eye(5) + f.conj().T * (energy / 0.3) @ f) @ f.conj().T
    prior = DelayPrior(5, np.arange(32) / 32)
    mean, variance = prior.posterior(
        matched[None, None, None], energy[None], np.array([[0.3]]), np.ones((1, 1))
    )
    assert_allclose(mean.ravel(), covariance @ matched / 0.3, atol=1e-5)
    assert_allclose(variance.ravel(), np.diag(covariance).real, rtol=1e-4)


def test_the_frame_is_as_specified(rng):
    frame = ofdm.Frame(hq.Constellation(16, 2))
    assert (frame.data_bits, frame.shape) == ({"base": 5118, "refinement": 5118}, (41, 128))
    two = ofdm.Frame(hq.Constellation(16, 2, 20), tx=2)
    x = two.transmit({layer: rng.integers(2, size=size) for layer, size in two.data_bits.items()})[
        0
    ]
    pilots = x[:, :2].transpose(2, 0, 1)
    assert_allclose(
        pilots @ pilots.conj().transpose(0, 2, 1), np.tile(np.eye(2), (128, 1, 1)), atol=1e-6
    )
    assert np.sum(abs(x) ** 2, axis=0).mean() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("kind", ofdm.RECEIVERS)
@pytest.mark.parametrize(
    ("order", "angle", "tx", "rx", "snr_db"),
    [
        (4, 0, 1, 1, 17),
        (32, 20, 1, 2, 22),
        (64, 8.6, 2, 1, 27),
        (256, 0, 2, 3, 25),
        (1024, 2, 1, 2, 38),
    ],
)
def test_every_receiver_on_every_layout(rng, kind, order, angle, tx, rx, snr_db):
    frame = ofdm.Frame(hq.Constellation(order, 1.5, angle), "133,171", 64, 12, tx)
    bits, h, y = send(rng, frame, snr_db, rx)
    gain = 10 ** rng.uniform(-3, 3)
    heard = ofdm.Receiver(frame, kind).receive(gain * y, gain * h if kind == "perfect" else None)
    for layer, sent in bits.items():
        assert_array_equal(heard.bits[layer], sent)
    n0, learns = 10 ** (-snr_db / 10), kind in ("vbem", "vbem-improved", "leave-one-out")
    assert np.mean(abs(heard.channel / gain - h) ** 2) < (0.4 if learns else 1.3) * n0
    if learns:
        assert_allclose(heard.noise_variance / gain**2, n0, rtol=0.2)


def test_silence_noise_and_nans_harm_only_their_own_frames(rng):
    frame = ofdm.Frame(hq.Constellation(16, 2))
    bits, _, y = send(rng, frame, 200, frames=5)
    y[0], y[1], y[2, 0, 3, 3], y[3] = 0, np.nan, np.inf, oracles.complex_normal(rng, 41, 128) * 1e30
    heard = ofdm.Receiver(frame).receive(y)
    assert_array_equal(heard.bits["base"][[2, 4]], bits["base"][[2, 4]])
    assert np.isfinite(heard.channel).all()


def test_bad_arguments_name_the_cause():
    frame = ofdm.Frame(hq.Constellation())
    with pytest.raises(ValueError, match="cells must be frames x"):
        ofdm.Receiver(frame).receive(np.ones((41, 128)))
    with pytest.raises(ValueError, match="needed by the 'perfect'"):
        ofdm.Receiver(frame, "perfect").receive(np.ones((1, 1, 41, 128)))
    with pytest.raises(ValueError, match="symbols must be even"):
        ofdm.Frame(hq.Constellation(), symbols=3, tx=2)


@pytest.mark.parametrize("angle", [0, 20])
@pytest.mark.parametrize(("carriers", "symbols"), [(128, 8), (64, 2)])
def test_alamouti_when_one_pair_of_symbols_gives_the_noise_level(rng, angle, carriers, symbols):
    frame = ofdm.Frame(hq.Constellation(16, 1, angle), carriers=carriers, symbols=symbols, tx=2)
    bits, _, y = send(rng, frame, 25, 2)
    heard = ofdm.Receiver(frame).receive(y)
    assert_array_equal(heard.bits["refinement"], bits["refinement"])
    assert_allclose(heard.noise_variance, 10**-2.5, rtol=0.3)
