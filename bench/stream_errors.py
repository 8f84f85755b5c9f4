"""How many decibels the framer and the deframer cost an uncoded link, in fading that moves.

The channel is that of tests/support, with offsets of 3 % of the sample rate and of 30 ppm.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gr_hqam as hq
from gr_hqam.core.runtime import one_blas_thread

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support.stream_link import measure

RATES = (1e-2, 2e-3)
SSD = {"alpha": 2, "angle": hq.published_angle(16, 2), "depth": 4800}
LINKS = {
    "1x1, 50 Hz": (hq.Link(**SSD), 50),
    "2x1, 100 Hz": (hq.Link(**SSD, tx=2), 100),
    "2x2, 100 Hz": (hq.Link(**SSD, tx=2, rx=2), 100),
    "N-ary 2x2, 100 Hz": (hq.Link(alpha=2, angle=20, tx=2, rx=2, phases=4), 100),
    "1x1, no fading": (hq.Link(**SSD, fading="none"), 0),
    "2x1, no fading": (hq.Link(**SSD, tx=2, fading="none"), 0),
}


def crossings(snrs_db: np.ndarray, rates: list[float]) -> np.ndarray:
    """The SNRs at which a falling curve passes RATES, or NaN where it does not reach them."""
    falling = -np.log(np.maximum(rates, 1e-12))
    return np.interp(-np.log(RATES), falling, snrs_db, left=np.nan, right=np.nan)


def losses(
    rng: np.random.Generator, link: hq.Link, doppler: float, frames: int
) -> Iterator[tuple[str, np.ndarray]]:
    """N-ary Alamouti has no exact theory, so it is set against a receiver that knows the fades."""
    fine = np.arange(-5, 35, 0.05)
    theory = hq.theory.ber(link.replace(phases=1) if link.nary else link, fine)
    ends = np.concatenate([crossings(fine, rates) for rates in theory.values()])
    snrs_db = np.arange(np.floor(ends.min()) - 2, ends.max() + 4, 1.5)
    heard, known, _ = zip(*measure(rng, link, doppler / 1e6, snrs_db, frames), strict=True)
    for layer in theory:
        ours, ideal = (crossings(snrs_db, [row[layer] for row in rows]) for rows in (heard, known))
        yield layer, ours - (ideal if link.nary else crossings(fine, theory[layer]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    one_blas_thread()
    print("link, layer, dB lost at", " and at ".join(map(str, RATES)))
    for name, (chosen, hertz) in LINKS.items():
        # Five frames hold whole blocks of the interleaver.
        count = 5 * math.ceil(options.frames / (5 if hertz else 50))
        for part, lost in losses(np.random.default_rng(options.seed), chosen, hertz, count):
            print(f"{name}, {part}, {lost[0]:+.2f}, {lost[1]:+.2f}", flush=True)
