from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gr_hqam import modem
from gr_hqam.modem import Demodulator, Mode
from gr_hqam.waveforms.modem import acquisition, decoding
from support import motion
from support.air import delivered, impaired, transmission, with_noise
from support.oracles import complex_normal


@pytest.fixture(params=[1, 2], ids="waveform {}".format)
def usual(request):
    return Mode(waveform=request.param)


@pytest.fixture
def short(usual):
    return replace(usual, symbols=8)


def hear(samples, **settings):
    return Demodulator(len(np.atleast_2d(samples)), **settings).feed(samples, last=True)


@pytest.mark.parametrize("seed", range(16))
def test_everything_at_once(usual, seed):
    rng = np.random.default_rng(seed)
    [x], packets = transmission(rng, usual, 4)
    offset, ppm = (0.05, -0.05, 7 / 256, rng.uniform(-0.05, 0.05))[seed % 4], rng.choice([-50, 50])
    echoes = zip(
        [0, *rng.choice(range(1, 32), 3, replace=False), 32], complex_normal(rng, 5), strict=True
    )
    start, dc = int(rng.integers(5000)), (0.02, 0.5j)[seed % 2]
    y = impaired(rng, x, 30, offset, ppm, echoes, dc, (1e-3, 1, 1e3)[seed % 3], start)
    parts = y.view(float)
    eight_bits = (np.rint(parts * 127 / abs(parts).max())).view(complex)
    for samples in (y, eight_bits):
        frames = hear(samples)
        assert delivered(frames) == packets
        assert_allclose([frame.frequency_offset for frame in frames], offset, atol=1e-5)
        assert_allclose([frame.clock_error * 1e6 for frame in frames], ppm, atol=3)
        assert frames[0].start == pytest.approx(start + 16, abs=20)


@pytest.mark.parametrize(
    ("mode", "rx"),
    [
        (Mode(4, base_bits=2, code="turbo@1/3", symbols=2), 1),
        (Mode(4, 3, 29, 1, "5,7@3/4", symbols=254), 1),
        (Mode(32, 1.5, 31.7, 2, "turbo", "133,171@7/8", 2, 10), 1),
        (Mode(64, 2, 8.6, 4, "133,171@2/3", tx=2), 3),
        (Mode(1024, 1, 0, symbols=12), 2),
    ],
    ids=lambda value: getattr(value, "order", value),
)
def test_the_header_tells_the_receiver_everything(rng, usual, mode, rx):
    mode = replace(mode, waveform=usual.waveform)
    x, packets = transmission(rng, mode, 3)
    paths = complex_normal(rng, rx, mode.tx, 4)
    y = np.array([sum(map(np.convolve, x, antenna)) for antenna in paths])
    frames = hear(with_noise(rng, y * np.exp(0.1j * np.arange(y.shape[1])), 38))
    assert delivered(frames) == packets
    assert frames[0].header.mode == mode


@pytest.mark.parametrize("gains", [(1, -1), (0, 1), (1, 0)])
def test_either_antenna_is_enough(rng, short, gains):
    x, packets = transmission(rng, replace(short, tx=2), 3)
    assert delivered(hear(with_noise(rng, np.dot(gains, x), 25))) == packets


def test_ten_thousand_frames_back_to_back(usual):
    mode, count = replace(usual, symbols=2), 10_000
    messages = [index.to_bytes(4, "big") for index in range(count)]
    modulator = modem.Modulator(
        mode, {"base": modem.Outbox(messages), "refinement": modem.Outbox(messages)}
    )
    demodulator, frames = Demodulator(), []
    while not modulator.finished:
        frames += demodulator.feed(modulator.next_frames(97), last=modulator.finished)
    assert delivered(frames) == {"base": messages, "refinement": messages}


def test_a_far_receiver_still_gets_the_base(rng, usual):
    [x], packets = transmission(rng, usual, 100)
    frames = hear(with_noise(rng, x, 9))
    assert delivered(frames) == {"base": packets["base"], "refinement": [None] * 100}
    assert np.mean([frame.snr_db for frame in frames]) == pytest.approx(9, abs=0.2)


def lost_by_the_iterating_receiver(samples, mode, layer):
    candidates = acquisition.find_preambles(samples)
    padded = np.pad(samples, ((0, 0), (0, mode.frame_samples)))
    locks = acquisition.acquire(padded, candidates)
    leads = decoding.decode_headers(acquisition.track(padded, locks, 6).cells)
    cells = acquisition.track(padded, locks, 6 + mode.symbols).cells
    noise = np.float32([lead.noise_variance for lead in leads])
    payloads, _ = decoding.decode_packets(cells, [lead.header for lead in leads], noise, [layer], 3)
    return sum(found[layer] is None for found in payloads)


@pytest.mark.parametrize(("layer", "snr_db"), [("base", 4), ("refinement", 12)])
def test_waveform_1_is_within_0_3_db_of_a_receiver_that_iterates(rng, layer, snr_db):
    mode = Mode(waveform=1)
    x, _ = transmission(rng, mode, 100)
    noise = with_noise(rng, 0 * x, snr_db)
    iterating = lost_by_the_iterating_receiver(x + noise, mode, layer)
    heard = delivered(hear(x + noise * 10 ** (-0.3 / 20), layers=[layer]))[layer]
    assert len(heard) == 100
    assert 0 < heard.count(None) <= iterating < 80


@pytest.mark.parametrize("tx", [1, 2])
def test_waveform_1_follows_a_channel_at_walking_speed(rng, tx):
    x, _ = transmission(rng, Mode(waveform=1, tx=tx), 100)
    heard = delivered(hear(motion.noisy(rng, motion.faded(rng, x, 1e-5, motion.TU6)[0], 25)))
    assert sum(map(bool, heard["base"])) >= 95
    assert sum(map(bool, heard["refinement"])) >= 80


def test_a_dead_or_noisy_antenna_does_not_harm_the_other(rng, short):
    [x], packets = transmission(rng, short, 6)
    for other in (0 * x, with_noise(rng, x, -4)):
        rows = np.array([with_noise(rng, x, 16), other])
        assert delivered(hear(rows)) == delivered(hear(rows[::-1])) == packets


@pytest.mark.parametrize("silent", [1024, 5000, 40_000])
def test_an_antenna_may_start_later_than_the_other(rng, short, silent):
    [x], packets = transmission(rng, short, 12)
    rows = with_noise(rng, np.array([x, x]), 20)
    rows[0, :silent] = 0
    heard, hit = delivered(hear(rows)), silent // short.frame_samples
    heard["refinement"][hit] = packets["refinement"][hit]  # Its gains jump within that frame.
    assert heard == packets


@pytest.mark.parametrize("piece", [61, 1000, 7919])
def test_how_the_stream_is_cut_does_not_matter(rng, short, piece):
    [x], packets = transmission(rng, short, 6)
    y, demodulator = impaired(rng, x, 25, 0.03, start=777), Demodulator()
    frames = [
        frame
        for first in range(0, y.size, piece)
        for frame in demodulator.feed(y[first : first + piece])
    ]
    assert delivered(frames + demodulator.feed([], last=True)) == packets


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, n: complex_normal(rng, 20 * n),
        lambda rng, n: np.zeros(n),
        lambda rng, n: np.full(n, np.nan),
        lambda rng, n: np.full(n, 0.3 + 1j),
        lambda rng, n: np.exp(0.3j * np.arange(n)),
        lambda rng, n: np.tile(complex_normal(rng, 128), n // 128),
        lambda rng, n: np.frombuffer(rng.bytes(8 * n), np.complex64),
        lambda rng, n: np.ones(3),
    ],
    ids=["noise", "silence", "nan", "dc", "tone", "repeats", "random bytes", "three samples"],
)
def test_junk_gives_no_frame_and_does_not_hide_the_next(rng, short, make):
    junk = make(rng, 50_000).astype(np.complex64)
    assert hear(junk) == []
    [x], packets = transmission(rng, short, 3)
    assert delivered(hear(np.concatenate([junk, np.zeros(600, "F"), x]))) == packets


@pytest.mark.parametrize("damage", ["gap", "nan", "spike", "cut"])
def test_damage_costs_only_the_frame_that_it_hits(rng, short, damage):
    [x], packets = transmission(rng, short, 5)
    hit = slice(int(2.6 * short.frame_samples), int(2.95 * short.frame_samples))
    if damage in ("nan", "spike"):
        x[hit] = np.nan if damage == "nan" else 1e9 * complex_normal(rng, hit.stop - hit.start)
    x = {"gap": np.delete(x, hit), "cut": x[: hit.start]}.get(damage, x)
    expected = [*packets["base"][:2], None, *packets["base"][3:]][: 3 if damage == "cut" else 5]
    # Waveform 2 spreads its header and its packets, so it can lose or keep the frame as a whole.
    also = [packets["base"], expected[:2] + expected[3:]] if short.waveform == 2 else []
    assert delivered(hear(x))["base"] in (expected, *also)


def test_peaks_stay_below_one_and_clipping_is_reported(rng, usual):
    [x], _ = transmission(rng, usual, 4)
    assert abs(x).max() < 1
    assert np.mean(abs(x) ** 2) == pytest.approx(0.04, rel=0.02)
    loud = modem.Modulator(usual, {"base": modem.Outbox([b"a"])}, level=0.5).next_frames(1)
    assert 0.97 < abs(loud).max() < 1
    clipped = x.view("f").clip(-0.3, 0.3)
    assert [frame.clipped for frame in hear(1000 * x)] == [0] * 4
    assert_allclose(
        [frame.clipped for frame in hear(clipped.view("F"))],
        np.mean(abs(clipped) > 0.297),
        rtol=0.2,
    )
