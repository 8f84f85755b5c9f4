"""The shares of the modem's packets that arrive in motion and in a crowded band.

The channels are those of tests/support, which are written apart from the product.
"""

import argparse
import itertools
import sys
from pathlib import Path

import numpy as np

from gr_hqam import modem
from gr_hqam.core.runtime import one_blas_thread

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import motion
from support.air import transmission
from support.conditions import CONDITIONS, delivered_in, shares

# One of each kind, since two speeds or two offsets cannot happen at once.
PAIRED = [
    name for name in CONDITIONS if name == "TU6, 100 Hz" or not name.startswith(("TU6", "offset -"))
]
PAIRS = [*itertools.combinations(PAIRED, 2), ("TU6, 200 Hz", "phase noise")]
HIGH_RATE = "133,171@7/8"
MODES_IN_MOTION = (
    ("one antenna", modem.Mode(), 17),
    ("Alamouti", modem.Mode(tx=2), 17),
    ("rate 7/8", modem.Mode(code=HIGH_RATE), 27),
    ("rate 7/8 with SSD", modem.Mode(angle=21.8, code=HIGH_RATE), 27),
)


def show(name: str, delivered: tuple[float, ...]) -> None:
    print(f"| {name} | {delivered[0]:.2f} | {delivered[1]:.2f} |", flush=True)


def show_antennas(rng: np.random.Generator, frames: int) -> None:
    sent, packets = transmission(rng, modem.Mode(), frames)
    heard = motion.noisy(rng, sent.repeat(2, axis=0), [12.5, -7.5])
    for name, rows in (("one antenna, 12.5 dB", heard[:1]), ("and one at -7.5 dB", heard)):
        show(name, shares(modem.Demodulator(len(rows)).feed(rows, last=True), packets))
    for name, mode, snr_db in MODES_IN_MOTION:
        sent, packets = transmission(rng, mode, frames)
        heard = motion.noisy(rng, motion.faded(rng, sent, 1e-4)[0], snr_db)
        delivered = shares(modem.Demodulator().feed(heard, last=True), packets)
        show(f"flat, 100 Hz, {snr_db} dB, {name}", delivered)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pairs", action="store_true", help="every two conditions at once")
    options = parser.parse_args()
    one_blas_thread()
    generator = np.random.default_rng(options.seed)
    print("| Condition | Base | Refinement |\n|---|---|---|")
    for names in PAIRS if options.pairs else zip(CONDITIONS, strict=False):
        show(" and ".join(names), delivered_in(generator, names, options.frames))
    if not options.pairs:
        show_antennas(generator, options.frames)
