"""The modem's packet error rate in AWGN, beside a receiver that knows timing, channel and noise."""

import numpy as np

import gr_hqam as hq
from gr_hqam import modem
from gr_hqam.core.randomness import random_bits
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.waveforms.modem.mode import FFT_SIZE, USED_BINS

FRAMES = 1000
SNRS_DB = {"base": (4, 4.5, 5, 5.5), "refinement": (11.5, 12, 12.5, 13)}
MODE = modem.Mode()


def with_modem(layer: str, snr_db: float, waveform: int) -> float:
    outboxes = {
        name: modem.Outbox([bytes(size)] * FRAMES) for name, size in MODE.capacities.items()
    }
    [x] = modem.Modulator(modem.Mode(waveform=waveform), outboxes).next_frames(FRAMES)
    x *= np.exp(0.2j * np.arange(x.size))
    x += hq.random_gaussian(x.size, 1, variance=0.2**2 / 10 ** (snr_db / 10))
    frames = modem.Demodulator(layers=[layer]).feed(x, last=True)
    return 1 - sum(frame.payloads[layer] is not None for frame in frames) / FRAMES


def with_genie(layer: str, snr_db: float) -> float:
    frame, n0 = MODE.frame, USED_BINS.size / FFT_SIZE / 10 ** (snr_db / 10)
    bits = {
        name: random_bits(FRAMES, size, 1, k)
        for k, (name, size) in enumerate(frame.data_bits.items())
    }
    x = frame.transmit(bits)
    y = x + hq.random_gaussian(x.size, 2, variance=n0).reshape(x.shape)
    heard = hq.ofdm.Receiver(frame, "perfect", 3, method="maxlog").receive(
        y, np.ones((FRAMES, 1, 1, frame.carriers)), n0
    )
    return float(np.mean(np.any(heard.bits[layer] != bits[layer], axis=1)))


if __name__ == "__main__":
    one_blas_thread()
    print("layer, SNR in dB, waveform 2, waveform 1, genie")
    for name, snrs in SNRS_DB.items():
        for snr in snrs:
            rates = with_modem(name, snr, 2), with_modem(name, snr, 1), with_genie(name, snr)
            print(name, snr, *(f"{rate:.3f}" for rate in rates), sep=", ", flush=True)
