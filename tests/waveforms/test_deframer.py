"""Item n out is item n in, whatever happens to the samples."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gr_hqam as hq
from gr_hqam.waveforms import Deframer, Framer
from support import motion
from support.stream_link import ITEMS, SAMPLES, joined, measure


def sent(rng, frames, **settings):
    framer = Framer(**settings)
    items = np.exp(2j * np.pi * rng.random(frames * framer.frame_items))
    return items, framer.feed(items)


def received(rng, samples, **settings):
    deframer = Deframer(**settings)
    pieces = deframer.feed(motion.noisy(rng, motion.shifted(samples, 0.03), 30), last=True)
    y, h = joined(pieces)
    return y[0], h[0, 0], pieces, deframer.status()


def fates(y, h, items):
    """A letter for each frame: it is right, erased, or something else."""
    letters = ""
    for heard, gain, item in zip(
        *(np.split(a, a.size // ITEMS) for a in (y, h, items)), strict=True
    ):
        right = np.mean(abs(heard - gain * item) ** 2) < 1.5 and np.median(abs(gain)) > 10
        letters += "r" if right else "?" if gain.any() or heard.any() else "e"
    return letters


def test_the_result_does_not_depend_on_how_the_stream_is_cut(rng):
    samples = motion.faded(rng, sent(rng, 6)[1], 1e-4)[0]
    samples = motion.noisy(rng, motion.with_tones(rng, samples, [0.2], 0), 15)
    whole = joined(Deframer().feed(samples, last=True))
    deframer = Deframer()
    parts = np.split(samples, np.sort(rng.integers(0, samples.size, 200)), axis=1)
    pieces = [piece for part in parts for piece in deframer.feed(part)]
    for cut, uncut in zip(joined(pieces + deframer.feed([], last=True)), whole, strict=True):
        assert_array_equal(cut, uncut)


@pytest.mark.parametrize("lost", [[0], [0, 1, 2, 3, 4], [3], [2, 3, 5]])
def test_lost_frames_come_out_as_erasures(rng, lost):
    items, samples = sent(rng, 8)
    samples.reshape(8, -1)[lost] = 0
    y, h, _, status = received(rng, samples)
    assert fates(y, h, items) == "".join("e" if n in lost else "r" for n in range(8))
    assert status[:2] == (8 - len(lost), len(lost))


@pytest.mark.parametrize("faded", [[0], [0, 1], [2, 3, 4, 5]])
def test_a_frame_whose_lead_is_in_a_fade_is_still_read(rng, faded):
    items, samples = sent(rng, 6)
    samples.reshape(6, -1)[faded, :1150] = 0
    assert fates(*received(rng, samples)[:2], items) == "rrrrrr"


@pytest.mark.parametrize("dropped", [5, 300, 7001, 3 * SAMPLES, 3 * SAMPLES + 12_345])
def test_an_overflow_costs_only_the_frames_that_it_hits(rng, dropped):
    items, samples = sent(rng, 9)
    place = 2 * SAMPLES + 9000
    y, h, *_ = received(rng, np.delete(samples, np.s_[place : place + dropped], axis=1))
    letters, after = fates(y, h, items), (place + dropped) // SAMPLES + 1
    assert letters[:2] + letters[after:] == "r" * (11 - after)
    # What the overflow spoiled must not come out with confidence.
    assert np.mean(abs(y - h * items) ** 2) < 2


@pytest.mark.parametrize("align", [2, 1000, 32768])
def test_a_late_receiver_begins_at_a_multiple_of_align(rng, align):
    items, samples = sent(rng, 12)
    y, h, pieces, status = received(rng, samples[:, 4 * SAMPLES + 5000 :], align=align)
    first = -(-5 * ITEMS // align) * align
    assert (pieces[0].first_item, status.frames_lost) == (first, 0)
    assert np.mean(abs(y / h - items[first:]) ** 2) < 0.002


def test_a_restart_is_followed_at_another_frequency(rng):
    (early, first), (late, second) = sent(rng, 4), sent(rng, 3, prefix=64)
    samples = np.hstack([first, np.zeros((1, 3333)), motion.shifted(second, -0.07)])
    y, h, pieces, status = received(rng, samples)
    assert fates(y[: 4 * ITEMS], h[: 4 * ITEMS], early) == "rrrr"
    assert not h[4 * ITEMS : 65536].any()
    assert fates(y[65536:], h[65536:], late) == "rrr"
    assert [piece.first_item for piece in pieces[3:6]] == [3 * ITEMS, None, 0]
    assert status.frequency_offset == pytest.approx(-0.04, abs=1e-5)


def test_a_frame_that_is_cut_short_is_erased_from_there(rng):
    items, samples = sent(rng, 2)
    y, h, *_ = received(rng, samples[:, : SAMPLES + 1176 + 30 * 288 + 100])
    kept = ITEMS + 30 * 192
    assert np.mean(abs(y - h * items)[ITEMS:kept] ** 2) < 1.5
    assert np.median(abs(h[ITEMS:kept])) > 10
    assert not h[kept:].any()


def test_swapped_i_and_q_are_undone_and_reported(rng):
    items, samples = sent(rng, 3)
    y, h, _, status = received(rng, motion.swapped(samples))
    assert (fates(y, h, items), status.iq_swapped) == ("rrr", True)
    assert status.frequency_offset == pytest.approx(0.03, abs=1e-5)


@pytest.mark.parametrize("tx", [1, 2])
def test_a_wrong_number_of_antennas_is_named(rng, tx):
    deframer = Deframer(3 - tx)
    samples = Framer(tx).feed(motion.gaussian(rng, tx, 2 * ITEMS)).sum(axis=0)
    assert not deframer.feed(samples, last=True)
    assert deframer.status().problem == f"tx is {3 - tx}, but these frames were sent with tx = {tx}"


FOREIGN = {
    "silence": lambda rng, n: np.zeros(n),
    "noise": motion.gaussian,
    "nan": lambda rng, n: np.full(n, np.nan),
    "any bits": lambda rng, n: np.frombuffer(rng.bytes(8 * n), np.complex64),
    "huge": lambda rng, n: 1e11 * motion.gaussian(rng, n),
    "tiny": lambda rng, n: 1e-22 * motion.gaussian(rng, n),
    "constant": lambda rng, n: np.ones(n),
    "tone": lambda rng, n: np.exp(0.3j * np.arange(n)),
    "periodic": lambda rng, n: np.resize(motion.gaussian(rng, 128), n),
    "clicks": lambda rng, n: np.arange(n) % 128 == 0,
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_foreign_samples_give_nothing_or_erasures(rng, kind):
    foreign = FOREIGN[kind](rng, 5 * SAMPLES).astype(np.complex64)
    assert not Deframer().feed(foreign, last=True)
    items, samples = sent(rng, 16)
    samples = motion.noisy(rng, samples, 30)
    samples[0, 2 * SAMPLES : 7 * SAMPLES] = foreign
    y, h = joined(Deframer().feed(samples, last=True))
    letters = fates(y[0], h[0, 0], items)
    assert np.isfinite([y, h[0]]).all()
    # The notches that a foreign signal has earned take a few frames to close.
    assert (letters[0], letters[2:7], letters[11:]) == ("r", "eeeee", "rrrrr")
    assert np.mean(abs(y[0] - h[0, 0] * items) ** 2) < 1.5


def ssd_link(**antennas):
    return hq.Link(alpha=2, angle=hq.published_angle(16, 2), depth=4800, **antennas)


@pytest.mark.parametrize(
    ("link", "doppler", "snr_db", "layer"),
    [
        (ssd_link(), 50, 18, "base"),
        (ssd_link(), 50, 26, "refinement"),
        (ssd_link(tx=2), 100, 14, "base"),
        (ssd_link(tx=2), 100, 22.5, "refinement"),
        (ssd_link(tx=2, rx=2), 100, 17.5, "refinement"),
        (hq.Link(alpha=2, angle=20, tx=2, rx=2, phases=4), 100, 14, "phase"),
    ],
)
def test_in_motion_the_ber_is_within_half_a_db_of_a_known_channel(
    rng, link, doppler, snr_db, layer
):
    here, below = measure(rng, link, doppler / 1e6, [snr_db, snr_db - 0.5], 50)
    assert 1e-3 < here[0][layer] <= below[1][layer] < 2e-2
    status = here[2]
    assert (status.frames_found, status.frames_lost) == (50, 0)
    assert status.snr_db == pytest.approx(snr_db, abs=1)
    assert status.frequency_offset == pytest.approx(30_000, abs=20)
    assert status.clock_offset_ppm == pytest.approx(30, abs=2)
    assert status.doppler == pytest.approx(doppler, rel=0.15)


@pytest.mark.parametrize("tx", [1, 2])
def test_without_fading_the_ber_is_no_worse_than_theory(rng, tx):
    link = hq.Link(alpha=2, tx=tx, fading="none")
    results = measure(rng, link, 0, [10, 18], 12)
    for (rates, _, status), layer, snr_db in zip(
        results, ("base", "refinement"), (10, 18), strict=True
    ):
        best, worst = hq.theory.ber(link, [snr_db + 1, snr_db])[layer]
        assert best < rates[layer] < worst
        assert status.snr_db == pytest.approx(snr_db, abs=0.2)
        assert status.doppler < 5
