"""The channels and required C/N of EN 300 744 V1.6.1 (annexes A and B), and numbered packets."""

import math

import numpy as np
from scipy import signal

from gr_hqam.waveforms import dvbt
from support import motion

RATE = 64e6 / 7
CHANNELS = ("gaussian", "f1", "p1")
CODE_RATES = ("1/2", "2/3", "3/4", "5/6", "7/8")
# By order, alpha and stream: for each code rate, the C/N in dB in each of the three channels.
_ANNEX_A = {
    (4, None, "base"): "3.5 4.1 5.9  5.3 6.1 9.6  6.3 7.2 12.4  7.3 8.5 15.6  7.9 9.2 17.5",
    (16, None, "base"): "9.3 9.8 11.8  11.4 12.1 15.3  12.6 13.4 18.1  13.8 14.8 21.3  "
    "14.4 15.7 23.6",
    (64, None, "base"): "13.8 14.3 16.4  16.7 17.3 20.3  18.2 18.9 23.0  19.4 20.4 26.2  "
    "20.2 21.3 28.6",
    (16, 2, "base"): "5.1 5.6 7.7  7.3 8.0 11.4  8.6 9.5 14.2",
    (16, 2, "refinement"): "13.5 14.1 15.9  15.3 16.1 19.5  16.3 17.2 22.4  17.3 18.5 25.5  "
    "17.9 19.2 28.2",
    (16, 4, "base"): "4.1 4.6 6.6  6.0 6.8 10.3  7.1 8.1 13.1",
    (16, 4, "refinement"): "17.7 18.2 20.1  19.4 20.2 23.6  20.4 21.4 26.5  21.4 22.6 29.7  "
    "22.0 23.4 32.3",
    (64, 1, "base"): "8.5 9.1 11.8  12.5 13.1 16.4  15.0 15.6 19.3",
    (64, 1, "refinement"): "15.5 16.0 18.1  17.6 18.3 21.6  18.8 19.7 24.4  20.0 21.1 27.6  "
    "20.7 21.9 29.7",
    (64, 2, "base"): "6.5 7.1 9.4  9.3 10.1 13.5  11.1 11.9 16.3",
    (64, 2, "refinement"): "17.1 17.6 19.6  19.2 19.9 23.1  20.4 21.2 25.9  21.6 22.6 29.1  "
    "22.2 23.4 31.2",
}
REQUIRED_DB = {
    (*row, CODE_RATES[index // 3], CHANNELS[index % 3]): float(value)
    for row, values in _ANNEX_A.items()
    for index, value in enumerate(values.split())
}
ALLOWANCE_DB = {"gaussian": 0.5, "f1": 0.5, "p1": 1.0}

# Each echo's amplitude, delay in microseconds and phase.
_ANNEX_B = (
    "0.057662 1.003019 4.855121   0.176809 5.422091 3.419109   0.407163 0.518650 5.864470 "
    "0.303585 2.751772 2.215894   0.258782 0.602895 3.758058   0.061831 1.016585 5.430202 "
    "0.150340 0.143556 3.952093   0.051534 0.153832 1.093586   0.185074 3.324866 5.775198 "
    "0.400967 1.935570 0.154459   0.295723 0.429948 5.928383   0.350825 3.228872 3.053023 "
    "0.262909 0.848831 0.628578   0.225894 0.073883 2.128544   0.170996 0.203952 1.099463 "
    "0.149723 0.194207 3.462951   0.240140 0.924450 3.664773   0.116587 1.381320 2.833799 "
    "0.221155 0.640512 3.334290   0.259730 1.368671 0.393889 "
)
_ECHOES = np.array(_ANNEX_B.split(), float).reshape(-1, 3)
TU6 = [(delay * RATE / 1e6, power) for delay, power in motion.TU6]


def taps_of(channel):
    """The impulse response of F1 or P1, delayed by 31 samples."""
    amplitudes, delays, phases = _ECHOES.T
    power = np.sum(amplitudes**2)
    direct = 10 * power if channel == "f1" else 0
    pulse = np.eye(1, 128, 31)[0]
    taps = direct**0.5 * pulse + sum(
        amplitude * np.exp(-1j * phase) * motion.delayed(pulse, delay * RATE / 1e6)
        for amplitude, delay, phase in zip(amplitudes, delays, phases, strict=True)
    )
    return (taps / (direct + power) ** 0.5).astype(np.complex64)


def through(channel, x):
    return x if channel == "gaussian" else signal.oaconvolve(x, taps_of(channel))


def noisy(rng, x, cn_db, power=None):
    """C is the received power, and N the noise within the band of the carriers."""
    power = power or np.mean(np.abs(x) ** 2)
    deviation = float(power * 2048 / 1704.5 / 10 ** (cn_db / 10)) ** 0.5
    return (x + deviation * motion.gaussian(rng, x.size)).astype(np.complex64)


def mistuned(x, hertz=0, ppm=0, swapped=False):
    rows = motion.reclocked(x[None], ppm) if ppm else x[None]
    rows = motion.shifted(rows, hertz / RATE)
    return (motion.swapped(rows) if swapped else rows)[0].astype(np.complex64)


def packets(rng, count):
    """Random packets, none of them null, with their numbers in bytes 4 to 7."""
    rows = rng.integers(0, 256, (count, 188), np.uint8)
    rows[:, :4] = 0x47, 0x01, 0x00, 0x10
    rows[:, 4:8] = np.arange(count, dtype=">u4").view(np.uint8).reshape(-1, 4)
    return rows


def send(rng, mode, frames, **settings):
    """Returns each stream's packets for this many frames, and the signal without padding."""
    sent = {
        layer: packets(rng, frames * 68 * bits // 1632 - 11)
        for layer, bits in mode.symbol_bits.items()
    }
    modulator = dvbt.Modulator(mode, **settings)
    next(modulator.start())  # The first frame is left out, but it fills the interleavers.
    left, pieces = dict(sent), []
    for _ in range(frames):
        room = modulator.room()
        pieces.append(modulator.next_frame(*(left[layer][: room[layer]] for layer in left)))
        left = {layer: left[layer][room[layer] :] for layer in left}
    return {layer: rows[:-2] for layer, rows in sent.items()}, np.concatenate(pieces)


def frames_for(mode, layer, count):
    return max(math.ceil((count + 14) * 1632 / (68 * mode.symbol_bits[layer])), 2)


def missing(sent, heard):
    """The numbers of the packets that did not arrive. One that passes as good must be right."""
    good = heard[heard[:, 1] == 0x01]
    numbers = good[:, 4:8].copy().view(">u4").ravel().astype(int)
    assert np.all(np.diff(numbers) > 0), "packets came twice or out of order"
    assert np.all((heard[:, 1] == 0x01) | (heard[:, 1] == 0x1F) | (heard[:, 1] >= 0x80))
    known = numbers < len(sent)
    assert np.sum(~known) <= 2
    assert np.array_equal(good[known], sent[numbers[known]]), "a wrong packet passed as good"
    return np.setdiff1d(np.arange(len(sent)), numbers)


def lost_at_entry(rng, entry, fft="8k", guard="1/32", count=2000, extra_db=0, **faults):
    """Sends `count` packets or more at an entry's C/N and its allowance.

    Returns how many were sent, how many were lost, and the bit error rate before Reed-Solomon.
    """
    order, alpha, layer, rate, channel = entry
    mode = dvbt.Mode(fft, order, alpha, rate, guard=guard)
    sent, x = send(rng, mode, frames_for(mode, layer, count))
    x = mistuned(np.pad(through(channel, x), (0, 64)), **faults)
    heard = dvbt.demodulate(noisy(rng, x, REQUIRED_DB[entry] + ALLOWANCE_DB[channel] + extra_db))
    counts = heard.report["layers"].get(layer, {})
    lost = max(missing(sent[layer], getattr(heard, layer)).size, counts.get("bad", 0))
    return len(sent[layer]), lost, counts.get("ber_before_rs")
