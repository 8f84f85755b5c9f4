"""Prints a digest of each output that must be the same on all CPUs with fused multiply-add.

The inputs come from the kernels' own generators, because NumPy's functions make no such promise.
"""

import hashlib

import numpy as np

import gr_hqam as hq
from gr_hqam import simulation

SYMBOLS = 4100
CHANNELS = {
    "rayleigh": {},
    "nakagami": {"m": 0.6},
    "rician": {"fading": "rician", "k_factor": 4},
    "cascaded": {"fading": "cascaded"},
    "doppler": {"doppler": 0.01},
    "multipath": {"delays": [0, 3, 7], "powers_db": [0, -3, -9], "doppler": 0.001},
}
CONSTELLATIONS = {
    "QPSK": hq.Constellation(4),
    "16-QAM": hq.Constellation(16, 2),
    "rotated 16-QAM": hq.Constellation(16, 2, 21.8),
    "rotated 32-cross": hq.Constellation(32, angle=10),
    "rotated 64-QAM": hq.Constellation(64, 4, 11),
    "rotated 1024-QAM": hq.Constellation(1024, angle=2),
}


def show(name, *arrays):
    digest = hashlib.sha256(b"".join(np.asarray(array).tobytes() for array in arrays))
    print(f"{name}: {digest.hexdigest()[:16]}")


def symbols_of(constellation):
    labels = hq.random_bytes(2 * SYMBOLS, seed=1).view(np.uint16) % len(constellation.points)
    return hq.modulate(constellation, labels)


def show_channels():
    show("bytes", hq.random_bytes(100_003, seed=7))
    show("noise", hq.random_gaussian(100_003, seed=7))
    show("permutation", hq.random_permutation(10_007, seed=7))
    x = hq.random_gaussian(SYMBOLS, seed=1)
    for name, settings in CHANNELS.items():
        show(f"{name} channel", *hq.Channel(seed=3, rx=2, **settings).send(x))


def show_link(name, constellation):
    ssd = hq.Interleaver(depth=2)
    x = symbols_of(constellation)
    y, h = hq.Channel(snr_db=12, tx=2, rx=2).send(hq.alamouti_encode(ssd.interleave(x)))
    z, w = ssd.deinterleave(*hq.alamouti_combine(y, h, snr_db=12))
    show(f"{name}, SSD and Alamouti", z, w)
    show(f"{name}, MRC", *hq.mrc_combine(*hq.Channel(rx=3).send(x), snr_db=20))
    for method in ("ml", "exhaustive", *(["two-stage"] if constellation.bits % 2 == 0 else [])):
        show(f"{name}, {method}", hq.detect(constellation, z, w, method))
    priors = hq.random_gaussian(SYMBOLS * constellation.bits, seed=2).real
    for method in ("exact", "maxlog"):
        show(f"{name}, {method} LLRs", hq.llr(constellation, z, w, method))
        show(f"{name}, {method} LLRs with priors", hq.llr(constellation, z, w, method, priors))


def show_nary():
    constellation, scheme = CONSTELLATIONS["16-QAM"], hq.NaryAlamouti(phases=8)
    x = scheme.encode(symbols_of(constellation), hq.random_bytes(SYMBOLS // 4, seed=2) % 8)
    y, h = hq.Channel(snr_db=10, tx=2, rx=2).send(x)
    show("N-ary decisions", *scheme.detect(constellation, y, h))
    show("N-ary LLRs", *scheme.llr(constellation, y, h, snr_db=10))


def show_codes():
    for name in ("5,7", "133,171", "133,171@3/4", "rsc:23,33", "turbo", "turbo@1/3"):
        code = hq.Code(name, data_bits=500)
        sent = code.encode(hq.random_bytes(5 * 500, seed=1).reshape(5, -1) % 2)
        noise = hq.random_gaussian(sent.size, seed=2, variance=8).real.reshape(sent.shape)
        llrs = np.float32(4) * sent - np.float32(2) + noise
        show(f"code {name}", sent, code.decode(llrs))
        show(f"code {name}, soft", *code.decode_soft(llrs))
    decoder = hq.StreamDecoder("133,171")
    show("stream decoder", decoder.decode(hq.random_gaussian(20_000, seed=3).real), decoder.flush())


def show_simulation():
    link = hq.Link(order=16, alpha=2, angle=21.8, tx=2)
    layers = simulation.ber_flat(link, 15, seed=1)["points"][0]["layers"].values()
    show("simulated counts", [[layer["errors"], layer["bits"]] for layer in layers])


if __name__ == "__main__":
    if not hq.simd_target().startswith(("AVX", "NEON")):
        raise SystemExit(f"{hq.simd_target()} has no fused multiply-add, so its bits differ")
    show_channels()
    for entry in CONSTELLATIONS.items():
        show_link(*entry)
    show_nary()
    show_codes()
    show_simulation()
