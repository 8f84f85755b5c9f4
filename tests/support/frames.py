"""The frame as docs/frames.md defines it, in plain NumPy."""

import numpy as np
from scipy import signal

import gr_hqam as hq

CARRIERS = np.arange(209)
USED = CARRIERS[CARRIERS != 104]


def turns(count, stream):
    return 1j ** (hq.random_bytes(count, 0, stream) % 4)


def convolved(bits):
    """The terminated code 133,171."""
    taps = [[int(tap) for tap in f"{generator:b}"] for generator in (0o133, 0o171)]
    return np.column_stack([np.convolve(bits, row) % 2 for row in taps]).ravel()


def crc24(data):
    crc = 0xB704CE
    for byte in data:
        crc ^= byte << 16
        for _ in range(8):
            crc = crc << 1 ^ (0x1864CFB if crc & 0x800000 else 0)
    return crc.to_bytes(3, "big")


def lead(content, tx, prefix, symbols, number):
    fields = bytes([content << 4 | (tx - 1) << 2 | prefix // 16 - 2, symbols // 5])
    fields += number.to_bytes(4, "big")
    coded = convolved(np.unpackbits(np.frombuffer(fields + crc24(fields), "B")))
    steps = (2 * coded[37 * np.arange(832) % 156] - 1).reshape(2, 208, 2) @ [1, 1j] / 2**0.5
    cells = np.zeros((2, 4, 209), complex)
    cells[:, 0, USED] = turns(416, 4).reshape(2, 208) * 2**0.5 * (USED % 2 == 0)
    cells[:, 1:, USED] = np.cumprod([turns(208, 9), *steps], axis=0)
    cells[1, 1:, 1::2] *= -1
    return cells[:tx] / tx**0.5


def data_carriers(t):
    free = USED[3 * (t % 5) != USED % 15]
    runs = np.split(free, np.flatnonzero(np.diff(free) > 1) + 1)
    return np.concatenate(
        [run if run.size % 2 == 0 else np.setdiff1d(run, [0, 103, 105, 208]) for run in runs]
    )


def body(items, prefix, number):
    tx, symbols = len(items), items.shape[1] // 192
    cells = np.zeros((tx, symbols, 209), complex)
    for t in range(symbols):
        cells[:, t, data_carriers(t)] = items[:, 192 * t : 192 * (t + 1)]
        pilots = CARRIERS[3 * (t % 5) == CARRIERS % 15]
        second = pilots % 2 if prefix == 32 else (t - pilots // 3) % 10 // 5
        cells[second * (tx - 1), t, pilots] = (16 / 14) ** 0.5
    return cells * turns(4096 + 209 * symbols, 8)[number % 4096 :][: 209 * symbols].reshape(-1, 209)


def frame(content, items, prefix=32, number=0, level=0.2):
    taps = signal.firwin(49, 0.43, window=("kaiser", 3), scale=False, fs=1)
    gains = abs(np.fft.fft(taps, 256))[CARRIERS - 104]

    def samples(cells, prefix):
        bins = np.zeros((*cells.shape[:2], 256), complex)
        bins[..., CARRIERS - 104] = cells / gains
        useful = np.fft.ifft(bins) * 256 * level / 208**0.5
        return np.concatenate([useful[..., -prefix:], useful], axis=-1).reshape(len(cells), -1)

    first = lead(content, len(items), prefix, items.shape[1] // 192, number)
    rows = np.hstack([samples(first, 32), samples(body(items, prefix, number), prefix)])
    return np.array([np.convolve(row, taps) for row in rows])
