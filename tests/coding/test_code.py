import heapq
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp

import gr_hqam as hq
from support.oracles import label_bits

NAMES = ["5,7", "133,171", "133,171@3/4", "rsc:23,33", "rsc:13,15,17", "557,663,711", "3,2,1,3"]


def posteriors(words, llrs, method, of):
    """The LLRs of the bits `of` each codeword, by enumeration."""
    scores, combine = llrs.astype(float) @ words.T, logsumexp if method == "exact" else np.max
    columns = [
        combine(np.where(bit == 1, scores, -1e9), axis=1)
        - combine(np.where(bit == 0, scores, -1e9), axis=1)
        for bit in of.T
    ]
    return np.stack(columns, axis=1)


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("terminated", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_decoders_equal_enumeration(rng, name, terminated):
    plain = hq.Code(name, 9, terminated=terminated)
    code = hq.Code(name, 9, plain.code_bits + 5, interleaver_seed=3, terminated=terminated)
    data = label_bits(9)
    words = code.encode(data)
    llrs = rng.normal(0, 3, (19, code.code_bits)).astype("f")
    assert_array_equal(code.decode(llrs, "viterbi"), data[(llrs @ words.T).argmax(axis=1)])
    for method in ("exact", "maxlog"):
        decoded = code.decode_soft(llrs, method)
        assert_allclose(decoded.llrs, posteriors(words, llrs, method, data), atol=1e-4)
        extrinsics = (posteriors(words, llrs, method, words) - llrs).clip(-1e4, 1e4)
        assert_allclose(decoded.extrinsics, extrinsics, atol=1e-4)
        assert_array_equal(decoded.bits, decoded.llrs > 0)


def recursive_parity(bits, feedback, forward):
    """Polynomials are lists of the powers of D."""
    register = []
    for bit in bits:
        register.insert(
            0, (bit + sum(register[k - 1] for k in feedback[1:] if k <= len(register))) % 2
        )
        yield sum(register[k] for k in forward if k < len(register)) % 2


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("method", ["exact", "maxlog"])
@pytest.mark.parametrize(
    ("name", "feedback"), [("turbo", [0, 1, 2, 3]), ("turbo:13,15", [0, 2, 3])]
)
def test_turbo_equals_two_enumerations_in_turn(rng, method, name, feedback):
    order, data = rng.permutation(8), label_bits(8)
    first, second = (
        np.array([list(recursive_parity(row, feedback, [0, 1, 3])) for row in rows])
        for rows in (data, data[:, order])
    )
    code = hq.Code(f"{name}@1/3", 8, terminated=False, permutation=order)
    assert_array_equal(code.encode(data), np.stack([data, first, second], axis=2).reshape(256, -1))
    halved = np.stack([data, np.where(np.arange(8) % 2, second, first)], axis=2).reshape(256, -1)
    assert_array_equal(hq.Code(name, 8, terminated=False, permutation=order).encode(data), halved)

    llrs = rng.normal(0, 2, (21, 8, 3)).astype("f")
    told, parities = np.zeros((21, 8)), []
    for turn in range(6):
        parity = (first, second)[turn % 2]
        words, given = (
            np.hstack([data, parity]),
            np.hstack([llrs[..., 0] + told, llrs[..., 1 + turn % 2]]),
        )
        known = posteriors(words, given, method, words)
        told = (known[:, :8] - given[:, :8]) * (0.75 if method == "maxlog" else 1)
        parities.append(known[:, 8:])
    decoded = code.decode_soft(llrs.reshape(21, -1), method, iterations=3, early_stop=False)
    assert_allclose(decoded.llrs, known[:, :8], atol=3e-4)
    expected = np.stack([known[:, :8], *parities[-2:]], axis=2) - llrs
    assert_allclose(decoded.extrinsics, expected.reshape(21, -1), atol=3e-4)


@pytest.mark.usefixtures("every_target")
@pytest.mark.parametrize("name", ["turbo", "133,171"])
def test_a_frames_result_does_not_depend_on_the_others(rng, name):
    code = hq.Code(name, 300, interleaver_seed=1)
    data = rng.integers(2, size=(35, 300))
    llrs = rng.normal(2.0 * code.encode(data) - 1, np.linspace(0.3, 1.1, 35)[:, None]) * 3
    llrs[0, :9] = np.nan
    llrs[1] = np.where(code.encode(data[1]), np.inf, -np.inf)
    together = code.decode_soft(llrs, iterations=8)
    assert_array_equal(together.bits[:10], data[:10])
    assert_array_equal(code.decode(llrs)[:10], data[:10])
    assert np.isfinite(together.extrinsics).all()
    for row in (0, 17, 34):
        assert_array_equal(
            code.decode_soft(llrs[row], iterations=8).extrinsics, together.extrinsics[row]
        )


def test_early_stop_stops_early_and_costs_little(rng):
    code = hq.Code("turbo", 1536)
    data = rng.integers(2, size=(200, 1536))
    llrs = rng.normal(2.0 * code.encode(data) - 1, 0.78) * 2 / 0.78**2
    early, full, once = (
        code.decode_soft(llrs, "maxlog", *limit) for limit in ((8, True), (8, False), (1, False))
    )
    assert abs(early.llrs).mean() < 0.9 * abs(full.llrs).mean()
    assert np.sum(early.bits != data) < np.sum(once.bits != data) / 50


def free_distance(code, period):
    """Dijkstra's search of the punctured trellis, whose branches come from impulse responses."""
    memory = {"5": 2, "1": 6}[code[0]]
    long = hq.Code(code, 20 * period + memory, terminated=False)
    sent_by = [hq.Code(code, steps, terminated=False).code_bits for steps in range(1, 12 * period)]
    responses = long.encode(np.eye(long.data_bits, dtype=int))

    def weight(register, phase):
        step = 7 * period + phase
        bits = sum(responses[step - age] * (register >> age & 1) for age in range(memory + 1))
        return int(np.sum(bits[sent_by[step - 1] : sent_by[step]] % 2))

    queue, seen = (
        sorted((weight(1, phase), 1, (phase + 1) % period) for phase in range(period)),
        set(),
    )
    while True:
        distance, state, phase = heapq.heappop(queue)
        if state == 0:
            return distance
        if (state, phase) not in seen:
            seen.add((state, phase))
            for register in (2 * state, 2 * state + 1):
                heapq.heappush(
                    queue,
                    (
                        distance + weight(register, phase),
                        register % (1 << memory),
                        (phase + 1) % period,
                    ),
                )


@pytest.mark.parametrize(
    ("name", "distances"), [("5,7", [5, 3, 3, 2, 2]), ("133,171", [10, 6, 5, 4, 3])]
)
def test_puncturing_keeps_the_best_known_free_distances(name, distances):
    for period, distance in zip([1, 2, 3, 5, 7], distances, strict=True):
        code = f"{name}@{period}/{period + 1}"
        assert free_distance(code, period) == distance
        assert hq.Code(code, 420, terminated=False).rate == period / (period + 1)


@pytest.mark.parametrize("name", [*NAMES, "turbo", "turbo@1/3", "rsc:23,33@7/8", "5,7@110,011"])
def test_a_given_length_takes_as_much_data_as_fits(name):
    code = hq.Code(name, code_bits=1001)
    assert code.code_bits == 1001
    assert (
        hq.Code(name, code.data_bits).code_bits
        <= 1001
        < hq.Code(name, code.data_bits + 1).code_bits
    )
    ones = np.ones(code.data_bits, int)
    assert_array_equal(pickle.loads(pickle.dumps(code)).encode(ones), code.encode(ones))


def test_an_interleaver_is_the_order_of_the_generators_words():
    words = hq.random_bytes(8000, seed=7).view("<u8")
    assert_array_equal(hq.random_permutation(1000, seed=7), np.argsort(words))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hq.Code("5,9", 10), "code must be like"),
        (lambda: hq.Code("23,35@3/4", 10), "no standard puncturing"),
        (lambda: hq.Code("turbo@3/4", 10), "rate 1/2 or 1/3"),
        (lambda: hq.Code("rsc:3,17", 10), "feedback polynomial as long"),
        (lambda: hq.Code("133,171", 10**6), "data_bits must be 1 to 131072"),
        (lambda: hq.Code("5,7", 10, 12), "code_bits must be at least 24"),
        (lambda: hq.Code("turbo", 3, permutation=[0, 0, 1]), "each of 0 to 2 once"),
        (lambda: hq.Code("5,7", 4).encode([1, 0, 2, 0]), "between 0 and 1"),
        (lambda: hq.Code("5,7", 4).decode(np.ones(11)), "whole frames of 12"),
        (lambda: hq.Code("turbo", 4).decode(np.ones(0), "viterbi"), "cannot decode a turbo"),
    ],
)
def test_bad_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
