"""What hqam channel adds, measured on a constant."""

import io
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, special

from gr_hqam import modem

COUNT = 400_000


@pytest.fixture
def through(hqam):
    np.full(COUNT, 0.5, "F").tofile("x.cf32")

    def run(options):
        hqam.text(f"channel x.cf32 y.cf32 --snr 200 {options}")
        return np.fromfile("y.cf32", "F") / 0.5

    return run


def decibels(samples):
    return 10 * np.log10(np.mean(abs(samples) ** 2, axis=0))


def test_the_doppler_is_in_hertz(through):
    gains = through("--doppler 4k --file-rate 2M")
    lags = np.array([50, 100, 191, 300])
    measured = [np.mean(gains[lag:] * gains[:-lag].conj()).real for lag in lags]
    assert measured == pytest.approx(special.j0(2 * np.pi * 0.002 * lags), abs=0.08)


def test_tones(through):
    spectrum = abs(np.fft.fft(through("--tones -120k,35k --tone-db 10") - 1)) / COUNT
    assert spectrum[[-48_000, 14_000]] == pytest.approx(10**0.5, rel=1e-4)
    assert np.count_nonzero(spectrum > 1e-3) == 2


def test_crashes(through):
    added = through("--crashes 500 --crash-db 13 --crash-samples 30") - 1
    hit = abs(added) > 1e-4
    edges = np.flatnonzero(np.diff(hit, prepend=False, append=False))
    assert (np.median(np.diff(edges)[::2]), edges.size / 2) == (30, pytest.approx(200, abs=45))
    assert decibels(added[hit]) == pytest.approx(13, abs=0.2)


def test_a_neighbour(through):
    added = through("--neighbour 440k,500k") - 1
    frequencies, density = signal.welch(added, nperseg=1024, return_onesided=False, detrend=False)
    assert decibels(added) == pytest.approx(20, abs=0.2)
    assert density[abs(frequencies % 1 - 0.47) > 0.037].sum() < 1e-6 * density.sum()


def test_phase_noise(through):
    carrier = through("--phase-noise 2k")
    assert abs(np.mean(carrier[100:] * carrier[:-100].conj())) == pytest.approx(
        np.exp(-np.pi * 2e-3 * 100), abs=0.03
    )


def test_gain_steps_and_the_swap(through):
    gains = through("--gain-steps 250 --swap-iq") / 1j
    assert np.unique(gains.round(3)) == pytest.approx([1, 1.995])
    assert np.count_nonzero(abs(np.diff(gains)) > 0.5) == pytest.approx(100, abs=30)


def test_each_antenna_has_its_own_noise(through):
    noise = through("--rx 2 --snr 25,5").reshape(-1, 2) - 1
    assert decibels(noise) == pytest.approx([-25, -5], abs=0.05)


def test_a_pipe_gives_the_same_however_it_is_cut(hqam):
    class Trickle(io.RawIOBase):
        def __init__(self, data):
            self._data = io.BytesIO(data)

        def read(self, size):
            return self._data.read(min(size, 9999))

    data = np.pad(np.ones(300_000, "F"), (5000, 0)).tobytes()
    Path("x.cf32").write_bytes(data)
    extras = modem.Interference([1e5], 0, 900, 9, 700, [4e5, 5e5], 0, 50, 300)
    results = []
    for source, rx in (("x.cf32", 1), (Trickle(data), 1), ("x.cf32", 2)):
        with pytest.warns(UserWarning, match="1MS/s"):
            modem.impair(source, out := io.BytesIO(), rx=rx, interference=extras)
        results.append(np.frombuffer(out.getvalue(), "F")[::rx])
    assert np.allclose(results[1:], results[0], atol=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--tones 600k", "--tones must be within"),
        ("--neighbour 500k,440k", "--neighbour must be a lower and an upper edge"),
        ("--crashes -1", "--crashes must be 0 to"),
        ("--snr 10,20,30 --rx 2", "--snr must be one value, or one for each of 2"),
    ],
)
def test_nonsense_is_refused(hqam, through, options, cause):
    assert cause in hqam.error(f"channel x.cf32 y.cf32 {options}")


def test_a_level_without_its_subject_is_reported(hqam, through):
    assert "--tone-db is not used" in hqam.run("channel x.cf32 y.cf32 --tone-db 3")[2]
