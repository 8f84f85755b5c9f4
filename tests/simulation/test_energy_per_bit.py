"""Eb/N0 in each command, against the energy and the data bits of a frame, counted by hand."""

import math

import pytest

from support import oracles
from support.agreement import assert_agrees


@pytest.mark.parametrize(
    ("line", "data_bits", "symbols"),
    [
        ("ber flat --order 64", 6, 1),
        ("ber flat --tx 2 --rx 3", 8, 2),
        ("ber flat --phases 8", 4 * 4 + 3, 4),
        ("ber flat --code 5,7 --frame-bits 98", 2 * 98, 100),
        ("ber ofdm", 2 * 5118, 128 * 41),
        ("ber ofdm --order 4 --tx 2 --carriers 16 --symbols 4", 62, 16 * 6),
        ("ber ofdm --order 64 --carriers 10 --symbols 10", 98 + 198, 10 * 11),
        ("ber relay", 2 * 1504, 768),
        ("ber relay --scheme af --code turbo --block-bits 128", 2 * 96, 128),
        ("ber relay --theory --scheme direct --block-bits 64 --blocks 1024", 2 * 32, 32),
    ],
)
def test_the_energy_of_a_frame_is_shared_among_its_data_bits(hqam, line, data_bits, symbols):
    short = "" if "--theory" in line else "--max-bits 1 --jobs 1"
    [point] = hqam.json(f"{line} --ebn0 7 {short}")["points"]
    assert point["ebn0_db"] == pytest.approx(7)
    assert point["snr_db"] == pytest.approx(7 + 10 * math.log10(data_bits / symbols))
    assert point["rate"] == pytest.approx(data_bits / symbols)
    if short and "fer" in point["layers"]["base"]:
        assert sum(layer["bits"] for layer in point["layers"].values()) == data_bits


def test_the_direct_network_at_an_ebn0_has_the_textbook_rates(hqam):
    line = "ber relay --scheme direct --mode uniform --block-bits 64 --ebn0 8 --max-bits 2e5"
    [point] = hqam.json(f"{line} --precision 0 --jobs 1")["points"]
    # Half of the four bits of a symbol are CRC, so Es is twice Eb.
    rates = oracles.qam16_ber_faded(1, 8 + 10 * math.log10(2))
    for layer, expected in zip(point["layers"].values(), rates, strict=True):
        assert_agrees(layer, expected)
