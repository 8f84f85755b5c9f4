"""The receiver on gr-dtv's signal, at the standard's C/N, and in channels made apart from it."""

import numpy as np
import pytest

from gr_hqam.waveforms import dvbt
from gr_hqam.waveforms.dvbt import Mode
from support import dvbt as air
from support import gr_dtv, motion


def lost(sent, heard):
    return {layer: air.missing(rows, getattr(heard, layer)).size for layer, rows in sent.items()}


def assert_whole(sent, heard):
    assert lost(sent, heard) == dict.fromkeys(sent, 0)
    assert heard.report["status"] == "complete"


@pytest.mark.parametrize(
    "mode",
    [
        Mode("2k", 4, None, "7/8", None, "1/4"),
        Mode("2k", 16, 1, "3/4", "7/8", "1/16"),
        Mode("2k", 64, 4, "5/6", "1/2", "1/32"),
        Mode("8k", 16, 4, "1/2", "2/3", "1/8"),
    ],
    ids=str,
)
def test_every_packet_of_a_file_comes_back(rng, mode):
    sent = [air.packets(rng, count) for count in (700, 1)[: len(mode.code_rates)]]
    heard = dvbt.demodulate(dvbt.modulate(mode, *sent, cell_id=0xBEEF), drop_nulls=True)
    assert (heard.mode, heard.report["status"]) == (mode, "complete")
    assert heard.report["cell_id"] == 0xBEEF
    assert all(map(np.array_equal, sent, heard[:2]))
    assert heard.report["mer_db"] > 40


@pytest.mark.parametrize(
    "mode", [Mode("2k", 16, code_rate="5/6", guard="1/4"), Mode("8k", guard="1/32")], ids=str
)
def test_it_receives_gr_dtv(rng, mode):
    sent = air.packets(rng, mode.symbol_bits["base"] // 10)
    x = gr_dtv.transmit(mode, sent)
    heard = dvbt.demodulate(air.noisy(rng, x, 30))
    carried = x.size * 68 // mode.frame_samples * mode.symbol_bits["base"] // 1632
    assert heard.mode == mode
    # Its first symbols peak 30 dB above the rest, which the cleaner takes for impulses.
    assert np.all(air.missing(sent[:carried], heard.base)[:-12] < 16)
    assert len(heard.base) > carried - 28


@pytest.mark.long
@pytest.mark.parametrize(
    ("entry", "settings"),
    [
        ((4, None, "base", "1/2", "gaussian"), {}),
        ((64, None, "base", "2/3", "f1"), {"hertz": -100e3, "ppm": 50, "swapped": True}),
        ((64, 1, "base", "2/3", "p1"), {"fft": "2k"}),
        ((64, 2, "refinement", "7/8", "p1"), {"hertz": 100e3, "ppm": -50}),
    ],
    ids=str,
)
def test_no_packet_is_lost_just_above_annex_a(rng, entry, settings):
    count, lost, _ = air.lost_at_entry(rng, entry, **settings)
    assert (count >= 2000, lost) == (True, 0)


def test_packets_are_lost_below_annex_a_and_none_passes_as_good(rng):
    entry = (64, None, "base", "2/3", "gaussian")
    count, lost, error_rate = air.lost_at_entry(rng, entry, "2k", count=900, extra_db=-2.2)
    assert 0.02 < lost / count < 0.98
    assert error_rate > 2e-3


def test_the_reference_channels_have_the_check_values():
    turns = np.exp(-2j * np.pi * np.outer([-3408, 0, 3408], np.arange(128) - 31) / 8192)
    f1, p1 = (turns @ air.taps_of(name) for name in ("f1", "p1"))
    assert f1 == pytest.approx([1.3934 - 0.092j, 0.9521 - 0.0101j, 1.026 + 0.1155j], abs=1e-3)
    assert p1 == pytest.approx([1.4592 - 0.305j, -0.0044 - 0.0336j, 0.2405 + 0.383j], abs=1e-3)


@pytest.mark.parametrize(
    ("fft", "guard", "share", "gain"),
    [
        ("2k", "1/4", 0.9, 1),
        ("2k", "1/4", 0.9, 0.4j),
        ("2k", "1/4", 0.8, -2.5),
        ("2k", "1/32", 0.9, -1),
        ("8k", "1/4", 0.9, 1j),
    ],
)
def test_an_echo_within_the_guard_does_no_harm(rng, fft, guard, share, gain):
    mode = Mode(fft, 16, 2, "1/2", guard=guard)
    sent, x = air.send(rng, mode, 2)
    y = motion.echoed(np.pad(x, (0, 2048))[None], share * mode.guard_samples, gain)[0]
    assert_whole(sent, dvbt.demodulate(air.noisy(rng, y, 25)))


@pytest.mark.long
def test_the_base_survives_a_fast_car_in_a_town(rng):
    sent, x = air.send(rng, Mode("2k", 16, 2, "1/2", guard="1/4"), 12)
    y = motion.faded(rng, x[None], 200 / air.RATE, air.TU6)[0][0]
    assert lost(sent, dvbt.demodulate(air.noisy(rng, y, 22, power=1)))["base"] == 0


def test_it_measures_what_was_done_to_the_signal(rng):
    sent, x = air.send(rng, Mode("2k", 16, code_rate="1/2"), 5)
    y = air.noisy(rng, air.mistuned(x, hertz=-500e3, ppm=120, swapped=True), 20) * 1e-6
    report = dvbt.demodulate(y).report
    assert report["iq_swapped"]
    assert report["frequency_offset_hz"] == pytest.approx(500e3, abs=10)
    assert report["clock_offset_ppm"] == pytest.approx(120, abs=2)
    assert report["snr_db"] == pytest.approx(20, abs=0.25)
    # The pilots take 0.335 dB of the power.
    assert report["mer_db"] == pytest.approx(19.6, abs=0.3)
    assert report["layers"]["base"]["good"] >= len(sent["base"])


def test_the_error_rate_is_that_of_the_standard(rng):
    """Annex A's C/N is where it is 2e-4, and half a decibel changes that about fourfold."""
    entry = (16, None, "base", "2/3", "gaussian")
    assert 1e-4 < air.lost_at_entry(rng, entry, extra_db=-0.5)[2] < 5e-4


@pytest.mark.parametrize("start", [1, 2304 * 30 + 1000, 2304 * 67, 2304 * 68 * 2 + 5])
def test_it_starts_anywhere_and_loses_only_what_is_cut(rng, start):
    mode = Mode("2k", 64, 2, "3/4", "7/8")
    sent, x = air.send(rng, mode, 5)
    y = air.noisy(rng, np.r_[np.zeros(start % 3 * 200_001), x[start:]], 30, power=1)
    heard = dvbt.demodulate(y)
    assert heard.report["status"] == "complete"
    for layer, bits in mode.symbol_bits.items():
        missing = air.missing(sent[layer], getattr(heard, layer))
        assert missing.max(initial=0) <= (start / 2304 + 1) * bits / 1632 + 1


@pytest.mark.parametrize(
    ("length", "replacement"),
    [(9000, 9000), (200_000, 200_000), (200_000, 900_000), (70_001, 0), (700, 0), (4 * 2304, 0)],
)
@pytest.mark.parametrize("filler", [0, 1, np.nan])
def test_it_finds_its_way_back_after_a_dropout(rng, length, replacement, filler):
    mode = Mode("2k", 16, code_rate="3/4")
    sent, x = air.send(rng, mode, 7)
    x, start = air.noisy(rng, x, 25), 400_000
    y = np.r_[x[:start], filler * motion.gaussian(rng, replacement), x[start + length :]]
    heard = dvbt.demodulate(y)
    missing = air.missing(sent["base"], heard.base) * 1632 / mode.symbol_bits["base"]
    assert heard.report["status"] == "partial"
    # In symbols. A slip that leaves the pilots alike can cost the rest of its frame.
    reach = 68 if length in (700, 4 * 2304) else 12
    assert start / 2304 - reach < missing.min() < missing.max() < (start + length) / 2304 + reach


def test_bad_packets_are_marked_or_left_out(rng):
    sent, x = air.send(rng, Mode("2k", 16, 2, "1/2"), 4)
    x[300_000:306_000] = 0
    marked, dropped = dvbt.demodulate(x), dvbt.demodulate(x, drop_bad=True)
    is_marked = marked.base[:, 1] >= 0x80
    assert is_marked.sum() == marked.report["layers"]["base"]["bad"] == lost(sent, marked)["base"]
    assert is_marked.any()
    assert np.array_equal(dropped.base, marked.base[~is_marked])


MODES = [
    Mode("2k", 16, code_rate="1/2"),
    Mode("2k", 64, 2, "2/3", "3/4"),
    Mode("2k", 64, 2, "2/3", "1/2", "1/32"),
    Mode("8k", 4, guard="1/16"),
]


def test_it_follows_announced_changes_without_losing_a_packet(rng):
    modulator, sent, frames = dvbt.Modulator(MODES[0]), air.packets(rng, 2600), []
    left = sent
    for mode in [MODES[0], *MODES[1:], MODES[-1]]:
        modulator.change_mode(mode)
        for _ in range(4):
            room = modulator.room()["base"]
            frames.append(modulator.next_frame(left[:room]))
            left = left[room:]
    heard = dvbt.demodulate(air.noisy(rng, np.concatenate(frames[1:]), 28))
    assert [Mode(*list(mode.values())[1:]) for mode in heard.report["modes"]] == MODES
    assert air.missing(sent, heard.base).tolist() == list(range(126))
    assert heard.report["status"] == "complete"


def test_it_follows_changes_that_come_without_warning(rng):
    sent = air.packets(rng, 400)
    x = [dvbt.modulate(mode, sent[100 * k :][:100]) for k, mode in enumerate(MODES)]
    heard = dvbt.demodulate(air.noisy(rng, np.concatenate(x), 28), drop_nulls=True)
    assert np.array_equal(heard.base, sent)
    assert (len(heard.report["modes"]), heard.report["status"]) == (4, "complete")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rng, x: x + 0.1,
        lambda rng, x: motion.shifted(x, 1e-3) + 0.1,
        lambda rng, x: motion.with_tones(rng, x, [0.1234], 0),
        lambda rng, x: motion.with_crashes(rng, x),
        lambda rng, x: motion.with_gain_steps(rng, x, 3, 200_000),
        lambda rng, x: motion.with_phase_noise(rng, x, 10 / air.RATE),
    ],
    ids=["dc", "dc and offset", "tone", "impulses", "gain steps", "phase noise"],
)
@pytest.mark.parametrize("fft", ["2k", "8k"])
def test_a_cheap_radio_does_no_harm(rng, spoil, fft):
    sent, x = air.send(rng, Mode(fft, 16, code_rate="1/2"), 2, level=0.2)
    assert_whole(sent, dvbt.demodulate(spoil(rng, air.noisy(rng, x, 20)[None])[0]))


def test_the_output_does_not_depend_on_the_cuts_or_the_target(rng, every_target):
    sent, x = air.send(rng, Mode("2k", 16, 2, "1/2"), 3)
    y = air.noisy(rng, air.mistuned(x[5000:], 3e3, 20), 13)
    demodulator = dvbt.Demodulator()
    pieces = np.split(y, np.sort(rng.integers(0, y.size, 40)))
    frames = [frame for piece in pieces for frame in demodulator.feed(piece)]
    frames += demodulator.feed([], last=True)
    whole = dvbt.demodulate(y)
    assert demodulator.report() == whole.report
    assert np.array_equal(np.concatenate([frame.refinement for frame in frames]), whole.refinement)
    assert lost(sent, whole)["base"] < 5
    with pytest.raises(ValueError, match="must not follow the last"):
        demodulator.feed([0])


@pytest.mark.parametrize("kind", ["noise", "zeros", "tone", "huge", "nan", "empty"])
def test_what_is_no_signal_gives_nothing(rng, kind):
    noise = motion.gaussian(rng, 600_000)
    samples = {
        "noise": noise,
        "zeros": 0 * noise,
        "tone": np.exp(0.3j * np.arange(noise.size)),
        "huge": noise * 1e30,
        "nan": noise * np.nan,
        "empty": [],
    }[kind]
    heard = dvbt.demodulate(samples)
    assert (heard.mode, len(heard.base), heard.report["problem"]) == (None, 0, None)


def test_less_than_a_frame_is_named(rng):
    x = air.send(rng, Mode("2k"), 2)[1][:140_000]
    assert "too few for a whole frame" in dvbt.demodulate(x).report["problem"]
