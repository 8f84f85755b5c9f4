import numpy as np
import pytest

from gr_hqam.radio.resampling import RateConverter

CASES = [(1e6, 3e6, 0), (600e3, 1e6, 0), (1e6, 2.4e6, -600e3), (48e3, 250e3, 30e3), (1e6, 8e6, 2e6)]
TONES = np.array([-0.47, -0.2, 0.013, 0.31, 0.47])


def tones(hertz, rate, count):
    return np.exp(2j * np.pi * np.outer(hertz, np.arange(count) / rate))


def convert_in_pieces(converter, samples, rng):
    *pieces, last = np.split(samples.astype("F"), np.sort(rng.integers(0, samples.shape[1], 9)), 1)
    return np.hstack([*map(converter.convert, pieces), converter.convert(last, is_last=True)])


@pytest.mark.parametrize("to_device", [True, False])
@pytest.mark.parametrize(("rate", "device_rate", "offset"), CASES)
def test_tones_keep_their_frequency_phase_and_level(rng, rate, device_rate, offset, to_device):
    converter = RateConverter(len(TONES), rate, device_rate, offset, to_device)
    assert converter.offset == pytest.approx(offset, abs=rate / 4000)
    signal = tones(TONES * rate, rate, 24_000)
    device = tones(TONES * rate + converter.offset, device_rate, round(24_000 * device_rate / rate))
    given, expected = (signal, device) if to_device else (device, signal)
    for _ in range(2):  # It starts afresh after the last piece.
        got = convert_in_pieces(converter, given, rng)
        edge = expected.shape[1] // 50
        assert abs(got - expected)[:, edge:-edge].max() < 1e-3


@pytest.mark.parametrize(("rate", "device_rate", "offset"), CASES)
def test_what_lies_beside_the_signal_does_not_fold_into_it(rng, rate, device_rate, offset):
    beside = tones(offset + np.array([-0.51, 0.6, 0.8]) * rate, device_rate, 100_000)
    got = convert_in_pieces(RateConverter(3, rate, device_rate, offset, False), beside, rng)
    assert abs(got[:, 500:-500]).max() < 1e-3
