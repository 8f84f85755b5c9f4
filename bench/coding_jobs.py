"""Decoders: `Code.decode` on float LLRs against the peers' C and C++, called directly."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.stats import beta

import gr_hqam as hq
from native import bound, made
from timing import Job, Work, check

LTE_BITS, LTE_ITERATIONS, LTE_EBN0_DB = 6144, 6, 0.8


def lte_permutation() -> np.ndarray:
    """The quadratic permutation polynomial of 3GPP TS 36.212."""
    steps = np.arange(LTE_BITS)
    return ((263 * steps + 480 * steps**2) % LTE_BITS).astype(np.int32)


def lte_code() -> hq.Code:
    return hq.Code("turbo:13,15@1/3", LTE_BITS, permutation=lte_permutation())


def noisy_frames(
    code: hq.Code, frames: int, ebn0_db: float, seed: int = 1
) -> tuple[np.ndarray, np.ndarray, float]:
    """The data, their LLRs after BPSK in white noise, and the size of an LLR without noise."""
    data = hq.random_bytes(frames * code.data_bits, seed).reshape(frames, -1) & 1
    coded, size = code.encode(data), 4 * code.rate * 10 ** (ebn0_db / 10)
    noise = hq.random_gaussian(coded.size // 2 + 1, seed, stream=1, variance=4 * size)
    soft = np.float32([-size, size])[coded]
    return data, soft + noise.view(np.float32)[: coded.size].reshape(coded.shape), size


def calls_of(decode: Any, soft: np.ndarray, bits: int, together: bool) -> Work:
    """Decodes all the frames in one call, or each in its own."""
    if together:
        return Work(lambda: decode(soft), bits)
    frames = list(soft)
    return Work(lambda: [decode(frame) for frame in frames], bits)


def turbo(
    name: str, feedback: int, order: np.ndarray, iterations: int, together: bool, **goals: Any
) -> Job:
    bits = order.size
    code = hq.Code(f"turbo:{feedback:o},15@1/3", bits, permutation=order)
    data, soft, _ = noisy_frames(code, 32, 0.5)
    # IT++ puts one encoder's tail after the other's.
    tails = soft[:, 3 * bits :].reshape(-1, 3, 2, 2).swapaxes(1, 2).reshape(-1, 12)
    reordered, theirs = np.hstack([soft[:, : 3 * bits], tails]), np.empty_like(data)
    codec = made("itpp", "itpp_make_turbo", feedback, order, bits, iterations)
    peer = bound("itpp", "itpp_turbo", codec, reordered, soft.size, theirs)
    peer()

    def decode(llrs: np.ndarray) -> np.ndarray:
        return code.decode(llrs, "maxlog", iterations, early_stop=False)

    errors = {"ours": np.mean(decode(soft) != data), "IT++": np.mean(theirs != data)}
    # The curve is so steep that the two are compared in decibels: they are within 0.1 dB.
    better, worse = (np.mean(decode(noisy_frames(code, 32, db)[1]) != data) for db in (0.6, 0.4))
    check(better <= errors["IT++"] <= worse, name)
    ours = calls_of(decode, soft, data.size, together)
    return Job(name, "bit", ours, {"IT++": Work(peer, data.size)}, errors=errors, **goals)


def lte_frame_errors() -> dict[str, Any]:
    """The frame error rate of the decoder that is timed, with its 95 % interval."""
    code, batches, batch, errors = lte_code(), 300, 64, 0
    for seed in range(batches):
        data, soft, _ = noisy_frames(code, batch, LTE_EBN0_DB, seed)
        decoded = code.decode(soft, "maxlog", LTE_ITERATIONS, early_stop=False)
        errors += int(np.any(decoded != data, axis=1).sum())
    frames = batches * batch
    low = beta.ppf(0.025, errors, frames - errors + 1) if errors else 0.0
    high = beta.ppf(0.975, errors + 1, frames - errors)
    return {"frames": frames, "errors": errors, "low": low, "high": high, "goal": 0.005}


def viterbi_peer(
    library: str, code: hq.Code, soft: np.ndarray, data: np.ndarray
) -> tuple[Work, float]:
    """A peer's work and its bit error rate, at the scale of soft values that suits it best."""
    outputs = round(1 / code.rate)
    decoder = made("viterbi", "make_viterbi", library.encode(), code.data_bits, outputs)
    trials = []
    for scale in (16, 24, 32, 48, 64, 96):
        if library == "libosmocore":
            values = (-scale * soft).round().clip(-127, 127).astype(np.int8)
        else:
            values = (scale * soft + 128).clip(0, 255).astype(np.uint8)
        bits = np.zeros_like(data)
        sizes = (len(soft), values, code.code_bits, bits, code.data_bits)
        decode = bound("viterbi", "run_viterbi", decoder, *sizes)
        decode()
        if library == "libfec":
            bits = np.unpackbits(bits, axis=1)[:, : code.data_bits]
        trials.append((Work(decode, data.size), np.mean(bits != data)))
    return min(trials, key=lambda trial: trial[1])


def viterbi(name: str, generators: str, frames: int, bits: int, mode: str, **goals: Any) -> Job:
    code = hq.Code(generators, bits)
    data, soft, size = noisy_frames(code, frames, 2.5)
    stream = hq.StreamDecoder(generators)

    def decode_stream(llrs: np.ndarray) -> np.ndarray:
        parts = [stream.decode(llrs[first : first + 8192]) for first in range(0, llrs.size, 8192)]
        return np.concatenate([*parts, stream.flush()])[:bits]

    decode = decode_stream if mode == "stream" else code.decode
    ours = calls_of(decode, soft, data.size, together=mode == "together")
    peers, errors = {}, {"ours": np.mean(np.array(ours.run()) != data)}
    half_rate = generators.count(",") == 1
    for library in ("gr-fec", "VOLK", "libfec", "libosmocore") if half_rate else ("libosmocore",):
        peers[library], errors[library] = viterbi_peer(library, code, soft / size, data)
        # Errors come in bursts, and a near-tie that falls the other way moves several.
        check(errors["ours"] < 1.2 * errors[library] < 0.02, f"{name} ({library})")
    rival = "gr-fec" if half_rate else None
    return Job(name, "bit", ours, peers, rival=rival, errors=errors, **goals)


def jobs() -> Iterator[Job]:
    lte = (0o13, lte_permutation(), LTE_ITERATIONS)
    aff3ct = "AFF3CT 55 in 16 bits, 93 in 8"
    yield turbo("LTE turbo, 32 frames a call", *lte, True, rate_goal=93, recorded=aff3ct)
    yield turbo("LTE turbo, one frame a call", *lte, False, rate_goal=49, recorded="srsRAN 49")
    order = hq.random_permutation(1536, 1).astype(np.int32)
    yield turbo("Turbo 17,15, 1536 bits, 4 iterations", 0o17, order, 4, True, ratio_goal=50)
    half, third = "133,171", "133,171,165"
    yield viterbi("Viterbi 1/2, 64 frames a call", half, 64, 2048, "together", ratio_goal=2.5)
    yield viterbi("Viterbi 1/2, one long frame", half, 4, 1 << 15, "alone", ratio_goal=1.5)
    yield viterbi("Viterbi 1/2, a stream", half, 4, 1 << 15, "stream", ratio_goal=1.5)
    yield viterbi("Viterbi 1/2, one short frame", half, 64, 2048, "alone")
    goals = {"rate_goal": 100, "recorded": "srsRAN 56 to 83"}
    yield viterbi("Viterbi 1/3, one long frame", third, 4, 1 << 15, "alone", **goals)
    yield viterbi("Viterbi 1/3, one short frame", third, 64, 2048, "alone", **goals)
