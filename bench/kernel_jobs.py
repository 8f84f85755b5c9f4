"""Jobs for one core, through the public NumPy functions."""

from collections.abc import Iterator

import numpy as np
from gnuradio import analog, digital, fec

import gr_hqam as hq
from gr_hqam.simulation.flat import FlatTrial
from timing import Job, block_output, block_rate, check, memcpy_rate, peer, rate_of

SYMBOLS = 1 << 15


def received(c: hq.Constellation, snr_db: float = 20) -> tuple[np.ndarray, ...]:
    """(y, h) at N0 = 1, and (z, w)."""
    y, h = hq.Channel(snr_db, seed=1).send(c.points[hq.random_bytes(SYMBOLS, 1) & (c.order - 1)])
    gain = np.float32(10 ** (snr_db / 20))
    return y[0] * gain, h[0, 0] * gain, *hq.mrc_combine(y, h, snr_db)


def stock_constellation(c: hq.Constellation) -> object:
    unscaled = digital.constellation.NO_NORMALIZATION
    return digital.constellation_calcdist(c.points.tolist(), [], 4, 1, unscaled).base()


def rotated_ml(order: int, goal: float) -> Job:
    c = hq.Constellation.dvbt2(order)
    _, _, z, w = received(c)
    stock, name = stock_constellation(c), f"ML, rotated {order}-QAM"
    check(
        np.mean(block_output(digital.constellation_decoder_cb(stock), z) == hq.detect(c, z, w))
        > 0.9999,
        name,
    )
    peers = {
        "constellation_decoder_cb": block_rate(
            lambda: digital.constellation_decoder_cb(stock), z, (1 << 25) // order
        )
    }
    w.imag = w.imag[::-1].copy()  # Ours has the harder job: a weight for each axis.
    return Job(
        name,
        "sym",
        lambda: rate_of(lambda: hq.detect(c, z, w), z.size),
        peers,
        goal,
        memcpy=memcpy_rate(17, z.size),
    )


def slicing() -> Job:
    c, stock = hq.Constellation(16), digital.constellation_16qam().base()
    _, _, z, _ = received(c)
    labels, points = np.empty(z.size, np.uint8), np.empty_like(z)
    peer("liquid_slice", z, z.size, labels, points)
    check(np.allclose(points, c.points[hq.detect(c, z)], atol=1e-5), "slicing")
    peers = {
        "constellation_decoder_cb": block_rate(
            lambda: digital.constellation_decoder_cb(stock), z, 1 << 24
        ),
        "liquid-dsp": rate_of(lambda: peer("liquid_slice", z, z.size, labels, None), z.size),
    }
    return Job(
        "Hard decisions, unrotated 16-QAM",
        "sym",
        lambda: rate_of(lambda: hq.detect(c, z), z.size),
        peers,
        10,
        memcpy=memcpy_rate(9, z.size),
    )


def llrs(c: hq.Constellation, method: str, goal: float) -> Job:
    y, h, z, w = received(c, 12)
    kind = "Exact" if method == "exact" else "Max-log"
    name = f"{kind} LLR, {'' if c.is_rotated else 'un'}rotated {c.order}-QAM"
    theirs = np.empty((SYMBOLS // 4, c.bits), np.float32)
    arguments = ("itpp_llrs", c.points, c.order, y, h, len(theirs), int(method == "exact"), theirs)
    peers = {"IT++": rate_of(lambda: peer(*arguments), len(theirs))}
    check(np.allclose(theirs, hq.llr(c, z, w, method)[: len(theirs)], 1e-3, 1e-3), name)
    if not c.is_rotated:
        table = stock_constellation(c)
        table.gen_soft_dec_lut(6)
        peers["stock look-up table (inexact)"] = block_rate(
            lambda: digital.constellation_soft_decoder_cf(table),
            z.real.clip(-1, 1) + 1j * z.imag.clip(-1, 1),
            1 << 21,
        )
    return Job(
        name,
        "sym",
        lambda: rate_of(lambda: hq.llr(c, z, w, method), z.size),
        peers,
        goal,
        memcpy=memcpy_rate(16 + 4 * c.bits, z.size),
    )


def noise() -> Job:
    samples = np.empty(SYMBOLS, np.complex64)
    peers = {
        "noise_source_c": block_rate(
            lambda: analog.noise_source_c(analog.GR_GAUSSIAN, 1), None, 1 << 22
        ),
        "liquid-dsp": rate_of(lambda: peer("liquid_noise", SYMBOLS, samples), SYMBOLS),
    }
    return Job(
        "Gaussian noise",
        "sample",
        lambda: rate_of(lambda: hq.random_gaussian(SYMBOLS, 1), SYMBOLS),
        peers,
        20,
        memcpy=memcpy_rate(8, SYMBOLS),
    )


def simulation() -> Job:
    trial, count = FlatTrial(hq.Link(), 15, 1), 1 << 19
    ours = sum(tally.errors for tally in trial.run(0, count).values()) / (4 * count)
    check(abs(peer("itpp_simulate", 10**-1.5, count) / ours - 1) < 0.03, "the simulation")
    peers = {"IT++": rate_of(lambda: peer("itpp_simulate", 10**-1.5, count), count)}
    return Job(
        "Whole simulation, 16-QAM, Rayleigh",
        "sym",
        lambda: rate_of(lambda: trial.run(0, 8 * count), 8 * count),
        peers,
        30,
    )


def noisy_codewords(code: hq.Code, deviation: float) -> np.ndarray:
    coded = code.encode(hq.random_bytes(32 * code.data_bits, 1).reshape(32, -1) & 1)
    noise = hq.random_gaussian(coded.size, 2, variance=2 * deviation**2).real.reshape(coded.shape)
    return ((2.0 * coded - 1 + noise) * 2 / deviation**2).astype(np.float32)


def turbo() -> Job:
    bits, order = 1536, hq.random_permutation(1536, 1).astype(np.int32)
    code = hq.Code("turbo@1/3", bits, permutation=order)
    soft = noisy_codewords(code, 1.15)
    # IT++ puts one encoder's tail after the other's.
    tails = soft[:, 3 * bits :].reshape(-1, 3, 2, 2).swapaxes(1, 2).reshape(-1, 12)
    theirs, reordered = (
        np.empty((len(soft), bits), np.uint8),
        np.hstack([soft[:, : 3 * bits], tails]),
    )
    peers = {
        "IT++": rate_of(
            lambda: peer("itpp_turbo", order, bits, reordered, soft.size, theirs), theirs.size
        )
    }
    check(np.mean(theirs == code.decode(soft, "maxlog", 4, False)) > 0.9999, "the turbo decoder")
    return Job(
        "Turbo, 1536 bits, 4 iterations",
        "bit",
        lambda: rate_of(lambda: code.decode(soft, "maxlog", 4, False), theirs.size),
        peers,
        50,
    )


def viterbi() -> Job:
    code = hq.Code("133,171", 2048)
    soft = noisy_codewords(code, 0.6)
    quantised = (soft * 8 + 128).clip(0, 255).astype(np.uint8).ravel()

    def stock() -> object:
        # gr-fec writes its polynomials with the newest bit at the bottom.
        return fec.decoder(
            fec.cc_decoder.make(2048, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False), 1, 1
        )

    theirs = block_output(stock(), quantised)
    check(np.mean(theirs == code.decode(soft).ravel()[: theirs.size]) > 0.999, "Viterbi")
    peers = {"cc_decoder": block_rate(stock, quantised, 1 << 24) * code.rate}
    return Job(
        "Viterbi, K = 7, soft",
        "bit",
        lambda: rate_of(lambda: code.decode(soft), 32 * 2048),
        peers,
        1.5,
    )


def nary() -> Job:
    c, scheme = hq.Constellation(16), hq.NaryAlamouti(4)
    labels = hq.random_bytes(SYMBOLS // 4, 1)
    y, h = hq.Channel(tx=2, rx=2).send(scheme.encode(c.points[labels & 15], labels[::4] >> 6))
    peers = {
        "our plain Alamouti": rate_of(
            lambda: hq.detect(c, *hq.alamouti_combine(y, h, 20)), labels.size
        )
    }
    return Job(
        "N-ary detector, 16-QAM, 4-PSK, 2x2",
        "sym",
        lambda: rate_of(lambda: scheme.detect(c, y, h), labels.size),
        peers,
        1 / 6,
    )


def jobs() -> Iterator[Job]:
    for order, goal in ((16, 60), (64, 100), (256, 150)):
        yield rotated_ml(order, goal)
    yield slicing()
    for order, goal in ((16, 20), (64, 30), (256, 100)):
        yield llrs(hq.Constellation.dvbt2(order), "maxlog", goal)
    yield llrs(hq.Constellation(256), "maxlog", 15)
    yield llrs(hq.Constellation.dvbt2(16), "exact", 25)
    yield from (job() for job in (noise, simulation, turbo, viterbi, nary))
