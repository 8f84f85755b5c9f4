"""The transmitter against the standard's example, another program's check values, and gr-dtv."""

import zlib

import numpy as np
import pytest
from scipy import signal

from gr_hqam import _kernels
from gr_hqam.waveforms import dvbt
from gr_hqam.waveforms.dvbt import Mode, tps
from gr_hqam.waveforms.dvbt.carriers import carriers_of
from gr_hqam.waveforms.dvbt.interleaving import bit_places
from support import dvbt as air
from support import gr_dtv


def counting_packets(count, first=0):
    rows = (first + np.add.outer(np.arange(count), np.arange(188))).astype(np.uint8)
    rows[:, 0] = 0x47
    return rows


def test_the_outer_code_gives_the_check_values():
    coded = _kernels.OuterEncoder().encode(counting_packets(12))
    assert coded[:14].tobytes().hex() == "b8" + "00" * 11 + "7f00"
    assert coded[2244:2256].tobytes().hex() == "47164603354e94bca5f79cbc"
    first = coded[np.arange(204) + np.arange(204) % 12 * 204].tobytes().hex()
    assert (first[:16], first[-32:]) == ("b802f40b3035bea4", "e573eb13eef4f854957cc6377b19ef64")


@pytest.mark.parametrize(
    ("mode", "layer", "carrier", "bits"),
    [
        (Mode("2k", 64), "base", 1, [0, 381, 631, 256, 128, 509]),
        (Mode("2k", 64), "base", 13, [4788, 5169, 4663, 5044, 4916, 4541]),
        (Mode("2k", 64), "base", 1703, [8724, 8349, 8599, 8980, 8852, 8477]),
        (Mode("2k", 16, 2), "base", 2, [1534, 1661]),
        (Mode("2k", 16, 2), "refinement", 2, [1744, 1619]),
        (Mode("2k", 64, 2), "refinement", 3, [444, 194, 109, 363]),
    ],
)
def test_bits_go_where_annex_c_says(mode, layer, carrier, bits):
    first = carrier * sum(mode.cell_bits.values()) + 2 * (layer == "refinement")
    assert bit_places(mode, layer)[0, bits].tolist() == list(range(first, first + len(bits)))


def test_tps_gives_the_check_values_and_survives_two_errors(rng):
    mode = Mode("2k", 64, 2, "1/2", "2/3", "1/8")
    expected = [
        "0011010111101110 011111 00 10 010 000 001 10 00 00010010 000000 01011110101110",
        "1100101000010001 011111 01 10 010 000 001 10 00 00110100 000000 00110101100111",
        "0011010111101110 011111 10 10 010 000 001 10 00 00010010 000000 01101101010011",
        "1100101000010001 011111 11 10 010 000 001 10 00 00110100 000000 00000110011010",
    ]
    for frame, fields in enumerate(expected):
        bits = tps.encode(mode, frame, 0x1234)
        assert bits == fields.replace(" ", "")
        for errors in range(3):
            flips = np.array(list(bits)) == "1"
            flips[rng.choice(67, errors, replace=False)] ^= True
            assert tps.decode(flips) == (frame, mode, (0x12, 0x34)[frame % 2], errors)


@pytest.mark.parametrize(
    ("mode", "cell_id", "crc", "samples"),
    [
        (Mode("2k", 4, None, "1/2", None, "1/4"), None, 0xB8D8D8D9, -2.2003 + 1.0759j),
        (Mode("8k", 64, None, "2/3", None, "1/32"), 0, 0xFA39E86E, 0.0224 - 0.9218j),
        (Mode("2k", 16, 2, "1/2", "3/4", "1/8"), 0x1234, 0xBEDED77A, -0.1943 - 0.7527j),
        (Mode("2k", 64, 2, "1/2", "2/3", "1/8"), 0x1234, 0x6642CB76, -0.4293 + 0.0319j),
        (Mode("8k", 64, 1, "2/3", "5/6", "1/4"), None, 0x8415C83C, -0.5267 + 1.3302j),
    ],
    ids=str,
)
def test_the_first_superframe_gives_the_check_values(mode, cell_id, crc, samples):
    streams = [
        counting_packets(bits // 6, 128 * k) for k, bits in enumerate(mode.symbol_bits.values())
    ]
    x = dvbt.modulate(mode, *streams, cell_id=cell_id, pad_start=False)
    symbols = x[: 4 * mode.frame_samples].reshape(272, -1)
    assert symbols[20, 0] == pytest.approx(samples, abs=1e-4)

    carriers = carriers_of(mode.fft_size)
    spectra = np.fft.fft(symbols[:, mode.guard_samples :]) * carriers.power**0.5 / mode.fft_size
    bins = carriers.data[np.arange(272) % 4] - carriers.count // 2
    cells, alpha = np.take_along_axis(spectra, bins, 1), mode.alpha or 1
    # The standard's figure 9: a sign, and then the size in a Gray code.
    sizes = {4: [0], 16: [1, 0], 64: [2, 3, 1, 0]}[mode.order]
    cells *= np.sqrt(2 * np.mean((alpha + 2 * np.arange(len(sizes))) ** 2))
    words, width = 0, len(sizes).bit_length()
    for shift, axis in ((1, cells.real), (0, cells.imag)):
        label = (axis < 0) * len(sizes) + np.take(
            sizes, np.rint((abs(axis) - alpha) / 2).astype(int)
        )
        words += sum((label >> bit & 1) << 2 * bit + shift for bit in range(width))
    assert zlib.crc32(words.astype(np.uint8).tobytes()) == crc


@pytest.mark.parametrize(
    "mode",
    [
        Mode("2k", 4, code_rate="7/8", guard="1/16"),
        Mode("2k", 16, code_rate="1/2", guard="1/4"),
        Mode("2k", 16, code_rate="3/4", guard="1/8"),
        Mode("2k", 64, code_rate="5/6", guard="1/32"),
        Mode("8k", 64, code_rate="2/3", guard="1/32"),
    ],
    ids=str,
)
def test_the_samples_are_those_of_gr_dtv(rng, mode):
    sent = air.packets(rng, mode.symbol_bits["base"] // 5)
    theirs = gr_dtv.transmit(mode, sent)
    ours = dvbt.modulate(mode, sent, cell_id=0, pad_start=False)[: theirs.size]
    assert theirs.size > 4 * mode.frame_samples
    assert np.abs(theirs * np.std(ours) / np.std(theirs) - ours).max() < 1e-3


@pytest.mark.parametrize(
    "mode", [Mode("2k", 16, code_rate="3/4"), Mode("2k", 64, 4, "1/2", "5/6")], ids=str
)
def test_gr_dtv_receives_the_only_stream_or_as_qpsk_the_base(rng, mode):
    sent = {layer: air.packets(rng, bits // 3) for layer, bits in mode.symbol_bits.items()}
    x = dvbt.modulate(mode, *sent.values()), dvbt.modulate(mode, b"")
    told = Mode("2k", 4, code_rate=mode.code_rate) if mode.alpha else mode
    heard = gr_dtv.receive(told, np.concatenate(x))
    assert heard.tobytes().count(sent["base"].tobytes()) == 1


def test_bit_rates_are_those_of_table_17():
    rates = [
        Mode("8k", 4, code_rate="1/2", guard="1/4").bit_rates()["base"],
        Mode("2k", 64, code_rate="7/8", guard="1/32").bit_rates()["base"],
        *Mode("2k", 64, 2, "1/2", "2/3", "1/4").bit_rates().values(),
    ]
    assert np.round(np.array(rates) / 1e6, 2).tolist() == [4.98, 31.67, 4.98, 13.27]
    assert Mode().bit_rates(6e6)["base"] == pytest.approx(0.75 * Mode().bit_rates()["base"])


def test_the_padded_start_has_no_peak_and_the_level_is_the_rms():
    x = dvbt.modulate(Mode("2k"), b"", level=0.2)
    assert np.std(x) == pytest.approx(0.2, rel=0.01)
    assert np.abs(x).max() < 1


@pytest.mark.parametrize("fft", ["2k", "8k"])
@pytest.mark.parametrize("mask_filter", [False, True])
def test_only_the_filtered_signal_is_under_the_critical_mask(rng, fft, mask_filter):
    x = air.send(rng, Mode(fft, guard="1/32"), 2, mask_filter=mask_filter)[1]
    hertz, density = signal.welch(x, air.RATE, "hann", 2048, detrend=False, return_onesided=False)
    level = 10 * np.log10(density * 4e3 / np.var(x))
    # The mask's first corner is at the level of the carriers themselves, which end at 3.806 MHz.
    outside = np.abs(hertz) > 3.82e6
    mask = np.interp(np.abs(hertz), [3.8e6, 4.2e6, 6e6], [-32.8, -83, -95])
    assert np.all(level[outside] < mask[outside]) == mask_filter


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Mode("4k"), "fft must be one of 2k, 8k"),
        (lambda: Mode(order=4, alpha=2), "order must be 16 or 64 for a hierarchy"),
        (lambda: Mode(alpha=3), "alpha must be one of 1, 2, 4"),
        (lambda: Mode(code_rate="4/5"), "code_rate must be one of"),
        (lambda: Mode(guard=None), "guard must be one of"),
        (lambda: dvbt.sample_rate(8), "bandwidth must be"),
        (lambda: dvbt.Modulator(Mode(), cell_id=1 << 16), "cell_id must be"),
        (lambda: dvbt.Modulator(Mode(), level=float("nan")), "level must be"),
        (lambda: dvbt.modulate(Mode(), b"", counting_packets(1)), "refinement needs a mode"),
        (lambda: dvbt.modulate(Mode(), b"GIF89a" * 999), "base is not an MPEG transport"),
        (lambda: dvbt.Modulator(Mode("2k")).next_frame(counting_packets(253)), "at most 252"),
    ],
)
def test_wrong_settings_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_mode_takes_numbers_too():
    assert Mode(2048, 16.0, 2.0, 2 / 3, 0.5, 0.125) == Mode("2K", 16, 2, "2/3", "1/2", "1/8")
