"""Detectors, demappers and noise: our NumPy functions against the peers' C++, called directly."""

from collections.abc import Iterator

import numpy as np

import gr_hqam as hq
from gr_hqam.simulation.flat import FlatTrial
from native import bound, made
from timing import Job, Work, check

SYMBOLS = 1 << 15


def received(c: hq.Constellation, snr_db: float = 20) -> tuple[np.ndarray, ...]:
    """(y, h) at N0 = 1, and (z, w), in Rayleigh fading."""
    y, h = hq.Channel(snr_db, seed=1).send(c.points[hq.random_bytes(SYMBOLS, 1) & (c.order - 1)])
    gain = np.float32(10 ** (snr_db / 20))
    return y[0] * gain, h[0, 0] * gain, *hq.mrc_combine(y, h, snr_db)


def rotated_ml(order: int) -> Job:
    c, name = hq.Constellation.dvbt2(order), f"ML, rotated {order}-QAM"
    _, _, z, w = received(c)
    stock = made("gnuradio", "gnuradio_make_constellation", c.points, order)
    labels = np.empty(z.size, np.uint8)
    decide = bound("gnuradio", "gnuradio_decide", stock, z, z.size, labels)
    decide()
    check(np.mean(labels == hq.detect(c, z, w)) > 0.9999, name)
    peers = {"gr-digital": Work(decide, z.size)}
    return Job(name, "sym", Work(lambda: hq.detect(c, z, w), z.size), peers)


def slicing() -> Job:
    c, name = hq.Constellation(16), "Hard decisions, unrotated 16-QAM"
    _, _, z, _ = received(c)
    nearest = c.points[hq.detect(c, z)]
    labels, points = np.empty(z.size, np.uint8), np.empty_like(z)
    bound("liquid", "liquid_slice", z, z.size, labels, points)()
    check(np.allclose(points, nearest, atol=1e-5), name)
    stock = made("gnuradio", "gnuradio_make_16qam", points)
    decide = bound("gnuradio", "gnuradio_decide", stock, z, z.size, labels)
    decide()
    check(np.allclose(points[labels], nearest, atol=1e-5), name)
    peers = {
        "gr-digital": Work(decide, z.size),
        "liquid-dsp": Work(bound("liquid", "liquid_slice", z, z.size, labels, None), z.size),
    }
    return Job(name, "sym", Work(lambda: hq.detect(c, z), z.size), peers, 10)


def llrs(c: hq.Constellation, method: str, **goals: float | str) -> Job:
    y, h, z, w = received(c, 12)
    exact = method == "exact"
    name = f"{'Exact' if exact else 'Max-log'} LLRs, {'' if c.is_rotated else 'un'}rotated "
    name += f"{c.order}-QAM"
    theirs = np.empty((SYMBOLS // 4, c.bits), np.float32)
    demap = bound("itpp", "itpp_llrs", c.points, c.order, y, h, len(theirs), int(exact), theirs)
    demap()
    check(np.allclose(theirs, hq.llr(c, z, w, method)[: len(theirs)], 1e-3, 1e-3), name)
    peers = {"IT++": Work(demap, len(theirs))}
    if not c.is_rotated and c.order == 256:
        table = made("gnuradio", "gnuradio_make_constellation", c.points, c.order)
        bound("gnuradio", "gnuradio_make_table", table)()
        inside = z.view(np.float32).clip(-1, 1)
        look_up = bound("gnuradio", "gnuradio_look_up", table, inside, len(theirs), theirs)
        peers["gr-digital's table (inexact)"] = Work(look_up, len(theirs))
    return Job(name, "sym", Work(lambda: hq.llr(c, z, w, method), z.size), peers, **goals)


def noise() -> Job:
    samples = np.empty(SYMBOLS, np.complex64)
    peers = {
        "gr::random": Work(bound("gnuradio", "gnuradio_noise", SYMBOLS, samples), SYMBOLS),
        "liquid-dsp": Work(bound("liquid", "liquid_noise", SYMBOLS, samples), SYMBOLS),
    }
    ours = Work(lambda: hq.random_gaussian(SYMBOLS, 1), SYMBOLS)
    return Job("Gaussian noise", "sample", ours, peers, 20)


def simulation(snr_db: float, goal: float | None = None) -> Job:
    name, count = f"A whole simulation, 16-QAM, Rayleigh, {snr_db} dB", 1 << 19
    trial = FlatTrial(hq.Link(), snr_db, 1)
    theirs = bound("itpp", "itpp_simulate", 10 ** (-snr_db / 10), count)
    errors = {
        "ours": sum(tally.errors for tally in trial.run(0, count).values()) / (4 * count),
        "IT++": theirs() / (4 * count),
    }
    check(abs(errors["IT++"] / errors["ours"] - 1) < 0.03, name)
    ours = Work(lambda: trial.run(0, 8 * count), 8 * count)
    return Job(name, "sym", ours, {"IT++": Work(theirs, count)}, goal, errors=errors)


def nary() -> Job:
    c, scheme = hq.Constellation(16), hq.NaryAlamouti(4)
    labels = hq.random_bytes(SYMBOLS // 4, 1)
    y, h = hq.Channel(tx=2, rx=2).send(scheme.encode(c.points[labels & 15], labels[::4] >> 6))
    plain = Work(lambda: hq.detect(c, *hq.alamouti_combine(y, h, 20)), labels.size)
    ours = Work(lambda: scheme.detect(c, y, h), labels.size)
    name = "N-ary detector, 16-QAM, 4-PSK, 2x2"
    return Job(name, "sym", ours, {"our plain Alamouti": plain}, 1 / 6)


def jobs() -> Iterator[Job]:
    yield from (rotated_ml(order) for order in (16, 64, 256))
    yield slicing()
    for order, goal in ((16, 20), (64, 30), (256, 100)):
        yield llrs(hq.Constellation.dvbt2(order), "maxlog", ratio_goal=goal)
    yield llrs(hq.Constellation(16), "maxlog", rate_goal=680, recorded="srsRAN 492")
    yield llrs(hq.Constellation(64), "maxlog", rate_goal=400, recorded="srsRAN 305")
    yield llrs(hq.Constellation(256), "maxlog", ratio_goal=15, rate_goal=240, recorded="srsRAN 166")
    yield llrs(hq.Constellation.dvbt2(16), "exact", ratio_goal=25)
    yield llrs(hq.Constellation(16), "exact")
    yield noise()
    yield simulation(15, goal=30)
    # Ours sends only the symbols that could be wrong, so its rate depends on the SNR.
    yield from (simulation(snr_db) for snr_db in (-10, 10, 25))
    yield nary()
