"""The conditions that the modem must work in, at 1 MS/s."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gr_hqam import modem
from support import motion
from support.air import LAYERS, transmission


class Condition(NamedTuple):
    apply: Callable
    least: tuple = (0.98, 0.95)
    """The shares of base and refinement packets that must arrive."""
    snr_db: float = 25
    prefix: int = 32


def urban(doppler_hz):
    return lambda rng, x: motion.faded(rng, x, doppler_hz / 1e6, motion.TU6)[0]


def tones(rng, x):
    return motion.with_tones(rng, x, rng.uniform(-0.41, 0.41, 3), 10)


# In the order in which they happen: on the way, at the antenna, and in the receiver.
CONDITIONS = {
    "echo at 64 samples": Condition(lambda rng, x: motion.echoed(x, 64, 0.8j), prefix=80),
    "TU6, 10 Hz": Condition(urban(10)),
    "TU6, 30 Hz": Condition(urban(30)),
    "TU6, 100 Hz": Condition(urban(100)),
    "TU6, 200 Hz": Condition(urban(200), (0.98, 0.92)),
    "TU6, 100 Hz, 15 dB": Condition(urban(100), (0.97, 0.35), 15),
    "offset +9 %": Condition(lambda rng, x: motion.shifted(x, 0.09)),
    "offset -9 %": Condition(lambda rng, x: motion.shifted(x, -0.09)),
    "three tones": Condition(tones),
    "crashes": Condition(motion.with_crashes),
    "neighbour": Condition(motion.with_neighbour),
    "phase noise": Condition(partial(motion.with_phase_noise, linewidth=5e-5), (0.98, 0.9)),
    "gain steps": Condition(motion.with_gain_steps),
    "I and Q swapped": Condition(lambda rng, x: motion.swapped(x)),
}


def shares(frames, packets):
    """Of each layer's packets, those that arrived as they were sent."""
    heard = [{frame.payloads.get(layer) for frame in frames} for layer in LAYERS]
    return tuple(
        len(got & set(packets[layer])) / len(packets[layer])
        for layer, got in zip(LAYERS, heard, strict=True)
    )


def delivered_in(rng, names, frames, snr_db=None, **settings):
    """The shares that arrive with all the named conditions at once."""
    chosen = {name: condition for name, condition in CONDITIONS.items() if name in names}
    mode = modem.Mode(prefix=max(condition.prefix for condition in chosen.values()), **settings)
    samples, packets = transmission(rng, mode, frames)
    samples = np.pad(samples, ((0, 0), (1234, 500)))
    snr_db = snr_db or min(condition.snr_db for condition in chosen.values())
    for name, condition in chosen.items():
        if name == "gain steps":  # They move the noise too.
            samples, snr_db = motion.noisy(rng, samples, snr_db), np.inf
        samples = condition.apply(rng, samples)
    return shares(modem.Demodulator().feed(motion.noisy(rng, samples, snr_db), last=True), packets)
