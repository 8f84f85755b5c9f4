"""The modem's Demodulator on one core: at its easiest, at its slowest SNR, and in motion."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gr_hqam import modem
from gr_hqam.core.arguments import Samples
from timing import Job, Work, check

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import motion
from support.air import transmission

_FRAMES = 192


def _receiving(name: str, samples: Samples, goal: float | None) -> Job:
    heard = samples.astype(np.complex64)

    def run() -> None:
        check(len(modem.Demodulator().feed(heard, last=True)) == _FRAMES, name)

    return Job(f"Demodulator, {name}", "sample", Work(run, heard.size), rate_goal=goal)


def jobs() -> Iterator[Job]:
    rng = np.random.default_rng(1)
    sent, _ = transmission(rng, modem.Mode(), _FRAMES)
    yield _receiving("30 dB", motion.noisy(rng, sent, 30), 30)
    for snr_db in (4, 11):  # Where the base and the refinement packets just fail.
        yield _receiving(f"{snr_db} dB", motion.noisy(rng, sent, snr_db), 20)
    moving = motion.faded(rng, sent, 2e-4, motion.TU6)[0]
    yield _receiving("TU6 at 200 Hz, 25 dB", motion.noisy(rng, moving, 25), 20)
    wandering = motion.with_phase_noise(rng, motion.faded(rng, sent, 1e-4, motion.TU6)[0], 5e-5)
    yield _receiving("TU6 at 100 Hz, phase noise, 25 dB", motion.noisy(rng, wandering, 25), None)
    crowded = motion.with_tones(rng, sent, np.array([-0.12, 0.035, 0.3]), 10)
    yield _receiving("three tones, 25 dB", motion.noisy(rng, crowded, 25), None)
    old, _ = transmission(rng, modem.Mode(waveform=1), _FRAMES)
    for snr_db, goal in ((30, 30), (12, 20)):
        yield _receiving(f"waveform 1, {snr_db} dB", motion.noisy(rng, old, snr_db), goal)
