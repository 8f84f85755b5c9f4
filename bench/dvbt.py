"""DVB-T's required C/N, echoes, motion and speed. Run it with .venv/bin/python after ./run."""

import argparse
import itertools
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.waveforms import dvbt

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import dvbt as air
from support import motion

Row = tuple[str, bool]


def annex_a(options: argparse.Namespace, faults: bool = False) -> Iterator[Row]:
    """Every entry, half a decibel above it, or one in P1."""
    signs = itertools.cycle(itertools.product((1, -1), repeat=2))
    for index, (entry, needed) in enumerate(air.REQUIRED_DB.items()):
        rng, (up, fast) = np.random.default_rng([options.seed, index]), next(signs)
        mistuning = {"hertz": up * 100e3, "ppm": fast * 50, "swapped": True} if faults else {}
        count, lost, error_rate = air.lost_at_entry(
            rng, entry, options.fft, options.guard, **mistuning
        )
        name = "{}-QAM, alpha {}, {} at {}, {}".format(*entry)
        level = needed + air.ALLOWANCE_DB[entry[-1]]
        yield f"{name}, {level:.1f} dB: {lost} of {count} lost, BER {error_rate or 0:.1e}", not lost


def mistuned(options: argparse.Namespace) -> Iterator[Row]:
    """The same with 100 kHz and 50 ppm of offset, and I and Q swapped."""
    return annex_a(options, faults=True)


def _losses(sent: dict[str, np.ndarray], samples: np.ndarray) -> dict[str, int]:
    heard = dvbt.demodulate(samples)
    return {layer: air.missing(rows, getattr(heard, layer)).size for layer, rows in sent.items()}


def echoes(options: argparse.Namespace) -> Iterator[Row]:
    """A 0 dB echo at 25 dB, with 16-QAM, alpha 2 and rate 1/2."""
    rng = np.random.default_rng(options.seed)
    for fft, guard in itertools.product(("2k", "8k"), ("1/32", "1/16", "1/8", "1/4")):
        mode = dvbt.Mode(fft, 16, 2, "1/2", guard=guard)
        sent, x = air.send(rng, mode, air.frames_for(mode, "base", 500))
        for share in (0.02, 0.1, 1 / 3, 0.5, 2 / 3, 0.8, 0.9):
            delay, gain = share * mode.guard_samples, np.exp(2j * np.pi * rng.random())
            y = motion.echoed(np.pad(x, (0, 2048))[None], delay, gain)[0]
            lost = _losses(sent, air.noisy(rng, y, 25))
            counts = f"{lost} of {len(sent['base'])} each lost"
            yield f"{fft}, guard {guard}, echo at {share:.0%}: {counts}", not any(lost.values())


def moving(options: argparse.Namespace) -> Iterator[Row]:
    """TU6 at 200 Hz and 22 dB, with 2K, 16-QAM, alpha 2 and rate 1/2. Only the base counts."""
    rng = np.random.default_rng(options.seed)
    for guard in ("1/32", "1/16", "1/8", "1/4") * 2:
        mode = dvbt.Mode("2k", 16, 2, "1/2", guard=guard)
        sent, x = air.send(rng, mode, air.frames_for(mode, "base", 2000))
        y = motion.faded(rng, x[None], 200 / air.RATE, air.TU6)[0][0]
        lost = _losses(sent, air.noisy(rng, y, 22, power=1))
        yield f"guard {guard}: {lost} of {len(sent['base'])} each lost", not lost["base"]


def speed(options: argparse.Namespace) -> Iterator[Row]:
    """Samples a CPU second beside gr-dtv, from a file to a file, with 8K, 64-QAM and rate 2/3."""
    from gnuradio import blocks, gr

    from gr_hqam.modem import dvbt as jobs
    from support import gr_dtv

    rng, mode = np.random.default_rng(options.seed), dvbt.Mode(guard=options.guard)
    sent = air.packets(rng, 40_000)
    x = dvbt.modulate(mode, sent)

    def rate_of(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return x.size / (time.process_time() - start) / 1e6

    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "x.cf32"), Path(folder, "x.ts")

        def theirs() -> None:
            graph = gr.top_block()
            ends = blocks.file_source(8, str(source)), blocks.file_sink(1, str(target))
            graph.connect(ends[0], *gr_dtv.receiver(mode), ends[1])
            graph.run()

        def ours() -> None:
            jobs.receive(source, {"base": target})

        # At 17 dB Reed-Solomon corrects many packets, and at 14 dB it fails on all.
        for snr_db in (30, 17, 14):
            air.noisy(rng, x, snr_db).tofile(source)
            peer, own = np.median([(rate_of(theirs), rate_of(ours)) for _ in range(3)], axis=0)
            is_right = snr_db < 17 or sent.tobytes() in target.read_bytes()
            figures = f"{own:.1f} million, gr-dtv {peer:.2f}, ratio {own / peer:.1f}"
            yield f"{snr_db} dB: {figures}", is_right and own >= 4 * peer


def main() -> int:
    parts = {part.__name__: part for part in (annex_a, mistuned, echoes, moving, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="(default: all)")
    parser.add_argument("--fft", default="8k", help="for the tables of annex A (default 8k)")
    parser.add_argument("--guard", default="1/32", help="for those and the speed (default 1/32)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    one_blas_thread()
    misses = 0
    for name in options.only or parts:
        print(parts[name].__doc__)
        for text, is_met in parts[name](options):
            print(f"  {text}{'' if is_met else '  MISSED'}", flush=True)
            misses += not is_met
    print(f"{misses} missed")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
