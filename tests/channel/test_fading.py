import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import gr_hqam as hq
from support.oracles import complex_normal


def gains(count, **settings):
    channel = hq.Channel(seed=4, **settings)
    return channel.send(np.zeros((channel.tx, count)))[1].astype(complex).reshape(-1, count)


def assert_follows(samples, cdf):
    assert stats.kstest(samples, cdf).pvalue > 1e-3


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("m", [0.5, 0.6, 1, 1.01, 2.5, 40, 1e6])
def test_nakagami_power_is_gamma_and_its_phase_uniform(m):
    [h] = gains(100_000, m=m)
    assert_follows(abs(h) ** 2, stats.gamma(m, scale=1 / m).cdf)
    assert_follows(np.angle(h), stats.uniform(-np.pi, 2 * np.pi).cdf)
    assert abs(np.corrcoef(abs(h), np.angle(h))[0, 1]) < 4 / h.size**0.5


@pytest.mark.parametrize("m", [0.5, 1, 2])
def test_deep_fades_are_as_frequent_as_they_should_be(m):
    power = abs(gains(4_000_000, m=m)[0]) ** 2
    low, high = stats.poisson.interval(0.999, power.size * 2e-5)
    assert low <= np.sum(power < stats.gamma(m, scale=1 / m).ppf(2e-5)) <= high


def test_rician():
    [h] = gains(100_000, fading="rician", k_factor=3)
    assert_follows(abs(h), stats.rice(6**0.5, scale=(1 / 8) ** 0.5).cdf)


def test_cascaded(rng):
    [h] = gains(100_000, fading="cascaded")
    assert_follows(abs(h), lambda r: 1 - 2 * r * special.k1(2 * r))
    [h] = gains(100_000, fading="cascaded", m=1.7, stages=3)
    assert_follows(abs(h) ** 2, rng.gamma(1.7, 1 / 1.7, (3, 100_000)).prod(axis=0))


@pytest.mark.parametrize("doppler", [0, 0.1])
def test_paths_are_independent(doppler):
    h = gains(100_000, tx=2, rx=3, block_length=1, doppler=doppler)
    assert_allclose(h @ h.conj().T / h.shape[1], np.eye(6), atol=0.03 if doppler else 0.015)


@pytest.mark.parametrize(("settings", "length"), [({"tx": 2}, 2), ({"block_length": 1500}, 1500)])
def test_a_gain_is_held_for_one_block(settings, length):
    changes = np.flatnonzero(np.diff(gains(6000, **settings)[0])) + 1
    assert_array_equal(changes, np.arange(length, 6000, length))


@pytest.mark.parametrize("doppler", [0.004, 0.05, 0.5])
def test_doppler_follows_clarke(doppler):
    periods = 16_000
    [h] = gains(int(periods / doppler), doppler=doppler)
    lags = np.unique((np.linspace(0, 3, 25) / doppler).astype(int))
    measured = [np.vdot(h[: h.size - lag], h[lag:]) / (h.size - lag) for lag in lags]
    # An estimate's variance is the sum of the squared autocorrelation: about one per period.
    assert_allclose(measured, special.j0(2 * np.pi * doppler * lags), atol=4 / periods**0.5)
    assert_follows(abs(h[:: int(10 / doppler)]) ** 2, "expon")


def test_rician_doppler_keeps_the_direct_path():
    [h] = gains(400_000, fading="rician", k_factor=3, doppler=0.05)
    assert (h.mean(), h.var()) == pytest.approx((0.75**0.5, 0.25), abs=0.01)


@pytest.mark.usefixtures("every_target")
def test_noise_is_what_is_left_after_the_paths(rng):
    x = complex_normal(rng, 2, 50_000)
    y, h = hq.Channel(snr_db=13, tx=2, rx=2).send(x)
    noise = (y - np.einsum("ktn,tn->kn", h, x)) * 10 ** (13 / 20)
    assert_allclose(noise @ noise.conj().T / 50_000, np.eye(2), atol=4 / 50_000**0.5)


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"m": 0.7, "block_length": 7},
        {"fading": "cascaded", "m": 2},
        {"doppler": 0.3},
        {"doppler": 1e-4, "block_length": 2},
    ],
    ids=str,
)
def test_output_does_not_depend_on_the_cuts(rng, settings):
    channel, x = hq.Channel(rx=2, **settings), complex_normal(rng, 5000)
    cuts = [0, 0, 1, 18, 1041, 3333, 5000]
    parts = [channel.send(x[a:b], a) for a, b in itertools.pairwise(cuts)]
    for pieces, whole in zip(zip(*parts, strict=True), channel.send(x), strict=True):
        assert_array_equal(np.concatenate(pieces, axis=-1), whole)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"m": 0.2}, r"m must be at least 0.5 \(got 0.2\); 1 is Rayleigh"),
        ({"m": np.nan}, "m must be"),
        ({"snr_db": np.inf}, "snr_db must be"),
        ({"tx": 3}, "tx must be 1 or 2"),
        ({"rx": 0}, "rx must be 1 to 16"),
        ({"seed": -1}, "seed must be"),
        ({"fading": "rayleigh"}, "fading must be one of"),
        ({"k_factor": 2}, "k_factor needs 'rician'"),
        ({"doppler": 0.01, "m": 2}, "doppler needs Rayleigh"),
        ({"doppler": 0.1, "block_length": 10}, "doppler must be"),
        ({"block_length": -1}, "block_length must be"),
    ],
)
def test_bad_settings_name_the_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        hq.Channel(**settings)


class TestMultipath:
    def test_it_is_a_convolution_with_the_taps_it_reports(self, rng):
        x = complex_normal(rng, 2, 3000)
        channel = hq.Channel(200, tx=2, rx=2, delays=[0, 2, 1500])
        y, h = channel.send(x)
        responses = np.zeros((2, 2, 1501), complex)
        responses[..., [0, 2, 1500]] = h[:, :, 0]
        expected = [sum(map(np.convolve, x, paths))[:3000] for paths in responses]
        assert_allclose(y, expected, atol=1e-5)
        assert_array_equal(channel.send(x[:, 1700:], 1700, before=x[:, :1700])[0], y[:, 1700:])

    def test_taps_have_their_powers_and_fade_apart(self):
        channel = hq.Channel(delays=[0, 1, 5], powers_db=[3, 0, -7], doppler=0.1)
        h = channel.send(np.zeros(200_000))[1][0, 0].T.astype(complex)
        powers = 10 ** (np.array([3, 0, -7]) / 10)
        h /= np.sqrt(powers / powers.sum())[:, None]
        assert_allclose(h @ h.conj().T / h.shape[1], np.eye(3), atol=0.025)
        assert np.mean(h[:, 2:] * h[:, :-2].conj()) == pytest.approx(
            special.j0(0.4 * np.pi), abs=0.02
        )

    @pytest.mark.parametrize(
        ("name", "spread_ns"), [("epa", 43), ("eva", 357), ("etu", 991), ("tu6", 1062)]
    )
    def test_standard_profiles_have_their_delay_spread(self, name, spread_ns):
        profile = hq.delay_profile(name, 1e9)
        variance = np.cov(
            profile["delays"], aweights=10 ** (np.array(profile["powers_db"]) / 10), ddof=0
        )
        assert variance**0.5 == pytest.approx(spread_ns, rel=0.01)

    def test_delays_must_rise(self):
        with pytest.raises(ValueError, match="delays must rise"):
            hq.Channel(delays=[0, 4, 4])
