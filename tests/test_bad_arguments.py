"""Any one argument of a public function or block may be anything. It works, or it says why not."""

import contextlib
import warnings

import numpy as np
import pytest

import gr_hqam as hq

C, ONES = hq.Constellation(16, 2, 10), np.ones(4)
CODE, MULTIPLEX = hq.Code("5,7", 2), hq.Multiplex([2, 1], class_bytes=1)
FRAME, NETWORK = hq.ofdm.Frame(C, carriers=4, symbols=4), hq.relay.Network()
ODD_VALUES = [
    None,
    "word",
    -1,
    0,
    2.5,
    np.nan,
    1e300,
    2**70,
    1j,
    [],
    [[1, 2], [3]],
    np.ones((2, 3, 2)),
    np.full(8, np.nan)[::-2],
    {},
]

CALLS = [
    (hq.Constellation, 16, 2, 10, 2),
    (hq.Constellation.from_gaps, [2, 1], [2, 1], 0, 2),
    (hq.Constellation.from_points, [1, -1], 0, 1),
    (hq.published_angle, 16, 2),
    (hq.modulate, C, [1, 2]),
    (hq.map_layers, C, [1], [2]),
    (hq.split_layers, C, [1, 2]),
    (hq.split_llrs, C, ONES),
    (hq.detect, C, ONES, ONES, "ml"),
    (hq.llr, C, ONES, ONES, "exact", np.ones((4, 4)), 1),
    (hq.count_errors, [1], [2], 3, 1),
    (hq.Interleaver, 2, "swap"),
    (hq.Interleaver().deinterleave, ONES, ONES),
    (hq.alamouti_encode, ONES),
    (hq.mrc_combine, ONES, ONES, 10),
    (hq.alamouti_combine, ONES, [ONES, ONES], 10),
    (hq.Channel, 10, 1, 0, 1, 1, "nakagami", 0, 2, 0, 0, [0, 1], [0, 0]),
    (hq.Channel(delays=[0, 2]).send, ONES, 0, ONES),
    (hq.random_gaussian, 4, 0, 0, 0, 1),
    (hq.random_permutation, 4, 0),
    (hq.delay_profile, "epa", 1e6),
    (hq.NaryAlamouti().encode, ONES, [1]),
    (hq.NaryAlamouti().llr, C, ONES, [ONES, ONES], 10, "exact"),
    (hq.Code, "turbo", 4, 40, 1, True, [0, 1, 2, 3]),
    (CODE.encode, [0, 1]),
    (CODE.decode, np.ones(8), "exact", 4),
    (hq.Link, 16, 2, 10, 2, "auto", 0, 1, 1, "nakagami", 1, 0, 2, 0, 0, "ml", 1, None),
    (hq.Multiplex, [2, 1], "symmetric", (1, 1), 4),
    (MULTIPLEX.ber, 10),
    (MULTIPLEX.llr, ONES, ONES, "exact"),
    (hq.ofdm.Frame, C, "5,7", 4, 4, 1),
    (hq.ofdm.Receiver, FRAME, "pilot", 1, None, "exact"),
    (hq.ofdm.Receiver(FRAME).receive, np.ones((1, 1, 5, 4)), None, 0.1),
    (hq.relay.ber, "df", [1] * 5, 1, 1, 0.5, 0.5, "optimal"),
    (hq.relay.Network, "df", "mo", "G1", 3.5, "optimal", "safe", "none", 1536),
    (NETWORK.plan, [1] * 5, 10),
    (hq.theory.ber, hq.Link(), 10, "exact"),
    (hq.theory.required_snr, hq.Link(), 1e-3),
    (hq.modem.Mode, 16, 2, 0, 2, "5,7", "5,7", 1, 2),
    (hq.modem.Demodulator(1).feed, ONES),
    (hq.modem.modem_receiver, 1, 1e6, 3),
    (hq.blocks.transmitter, C, 1, "auto", 0),
    (hq.blocks.receiver, C, 1, 1, 10, "auto", 0, True, "exact", 1),
    (hq.blocks.nary_detector, C, 4, None, 1, 10, "ml"),
    (hq.blocks.decoder, CODE, "exact", 4),
    (hq.blocks.ofdm_receiver, FRAME, 1, "pilot", 1, 2),
    (hq.blocks.multiplex_demapper, MULTIPLEX, "ml", 10),
    (hq.blocks.relay_controller, NETWORK, 10),
    (hq.blocks.relay_hop, NETWORK, "sr", 0),
    (hq.blocks.relay_decoder, NETWORK, 1),
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0].__qualname__)
def test_an_odd_argument_works_or_raises_value_error(call):
    function, *good = call
    function(*good)
    for place in range(len(good)):
        for value in ODD_VALUES:
            with warnings.catch_warnings(), contextlib.suppress(ValueError):
                warnings.simplefilter("ignore")
                function(*good[:place], value, *good[place + 1 :])
