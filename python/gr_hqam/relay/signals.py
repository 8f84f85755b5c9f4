"""What the station, the relay and the users each do to the signal of a fading block.

Each link gives (z, w) as an equaliser does. z keeps the amplitude with which it was sent.
"""

import math
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Bytes, Llrs, Samples
from gr_hqam.core.randomness import random_permutation
from gr_hqam.relay.network import CRC_BITS, Network

_ERASED = np.zeros(1, np.complex64)


class BlockPlan(NamedTuple):
    """The plan for one fading block, which every node knows.

    The first four fields are as in `Plan`. `relay_gain` is the power gain from station to relay.
    """

    alpha: float
    relay_alpha: float
    es: float
    er: float
    relay_gain: float


class Observation(NamedTuple):
    """What a node received over one link: the equalised samples z and their weights w."""

    z: Samples
    w: Samples

    def block(self, index: int) -> "Observation":
        """Returns one fading block of an observation that has a row for each."""
        return Observation(self.z[index], self.w[index])


class BlockCode:
    """The CRCs, the code and the order of the bits, between the users' data and 16-QAM labels."""

    def __init__(self, network: Network) -> None:
        self._size = size = network.block_bits
        self._turbo: Code | None = None
        if network.code == "turbo":
            # Each half is permuted within itself, so each user's parity can go on its own layer.
            within = [
                half * size + random_permutation(size, seed=half, stream=1) for half in (0, 1)
            ]
            self._turbo = Code(
                "turbo", 2 * size, terminated=False, permutation=np.concatenate(within)
            )
            # Label bits 0 to 3 are u1's data and parity and then u2's, each in its own order.
            places = np.arange(4 * size).reshape(2, size, 2).transpose(0, 2, 1).reshape(4, size)
            self._places = np.column_stack(
                [row[random_permutation(size, seed=k, stream=2)] for k, row in enumerate(places)]
            )
        else:
            self._places = np.arange(2 * size).reshape(2, -1, 2).transpose(1, 0, 2).reshape(-1, 4)
        self._sources = np.argsort(self._places.ravel())

    def encode(self, data: Bytes) -> Bytes:
        """Returns labels shaped (blocks, symbols), from bits shaped (blocks, 2, data_bits)."""
        bits = _with_crcs(data).reshape(len(data), 2 * self._size)
        coded = (self._turbo.encode(bits) if self._turbo else bits).take(self._places.T, axis=1)
        return np.asarray(coded[:, 0] << 3 | coded[:, 1] << 2 | coded[:, 2] << 1 | coded[:, 3])

    def decode(self, llrs: Llrs) -> Bytes:
        """Returns bits shaped (blocks, 2, block_bits), with the CRCs, from four LLRs a symbol."""
        ordered = llrs.reshape(len(llrs), self._sources.size).take(self._sources, axis=1)
        bits = (
            self._turbo.decode(ordered, "maxlog", iterations=4, early_stop=False)
            if self._turbo
            else (ordered > 0).view(np.uint8)
        )
        return bits.reshape(len(llrs), 2, self._size)


block_code = lru_cache(maxsize=8)(BlockCode)


def _with_crcs(data: Bytes) -> Bytes:
    rows = np.packbits(data, axis=2).reshape(-1, data.shape[2] // 8)
    crcs = np.array([zlib.crc32(row.tobytes()) for row in rows], ">u4").view(np.uint8)
    return np.concatenate([data, np.unpackbits(crcs).reshape(len(data), 2, CRC_BITS)], axis=2)


def modulate_block(labels: Bytes, alpha: float, energy: float) -> Samples:
    """Maps labels to 16-QAM with this alpha and this mean energy."""
    return np.asarray(
        _kernels.modulate(_kernels.qam(16, alpha, 0, 2), labels) * np.float32(math.sqrt(energy))
    )


def decode_and_forward(
    network: Network, heard: Observation, settings: list[BlockPlan]
) -> tuple[Samples, list[bool]]:
    """Returns the relay's symbols for each block, and whether it sends them.

    If a CRC fails, or the plan gives the relay no energy, it stays silent and the row is zeros.
    """
    code = block_code(network)
    blocks = zip(heard.z, heard.w, settings, strict=True)
    bits = code.decode(
        np.array([combine(network, Observation(z, w), None, setting) for z, w, setting in blocks])
    )
    data = bits[..., :-CRC_BITS]
    intact = (_with_crcs(data) == bits).all(axis=(1, 2))
    forwarded = [
        bool(good and setting.er > 0) for good, setting in zip(intact, settings, strict=True)
    ]
    rows = zip(code.encode(data), settings, forwarded, strict=True)
    return np.array(
        [
            modulate_block(labels, setting.relay_alpha, setting.er * sends)
            for labels, setting, sends in rows
        ]
    ), forwarded


def amplify_and_forward(heard: Observation, setting: BlockPlan) -> Samples:
    """Returns the received samples, co-phased and at the relay's energy. Erased ones become 0."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(
            np.nan_to_num(
                heard.z * np.sqrt(heard.w.real * np.float32(_amplifier_gain(setting))),
                posinf=0,
                neginf=0,
            )
        )


def _amplifier_gain(setting: BlockPlan) -> float:
    """Returns the power gain that brings an amplifying relay's signal and noise to its energy."""
    return setting.er / (setting.es * setting.relay_gain + 1)


def combine(
    network: Network, direct: Observation, relayed: Observation | None, setting: BlockPlan
) -> Llrs:
    """Returns four LLRs for each symbol, from the station's slot and the relay's, if it sent one.

    Without a code they are max-log LLRs, whose signs are the bits of the nearest point.
    """
    method = "maxlog" if network.code == "none" else "exact"
    first = _unit_energy_slot(setting.alpha, direct, setting.es)
    erased_slot = (first[0], first[1], _ERASED)
    if relayed is None or not setting.er:
        return _kernels.joint_llrs(*first, *erased_slot, method)
    if network.scheme == "af":
        # The relay's noise comes along, so the weight is that of the two noises together.
        whitened = relayed.w / (1 + np.float32(_amplifier_gain(setting)) * relayed.w.real)
        energy = _amplifier_gain(setting) * setting.relay_gain * setting.es
        second = _unit_energy_slot(setting.alpha, Observation(relayed.z, whitened), energy)
    else:
        energy = setting.er
        second = _unit_energy_slot(setting.relay_alpha, relayed, energy)
    if network.combiner == "optimal":
        return _kernels.joint_llrs(*first, *second, method)
    if network.code != "none":
        return _kernels.joint_llrs(*first, *erased_slot, method) + _kernels.joint_llrs(
            *second, *erased_slot, method
        )
    # As published, each slot is matched to its gains alone, and the two are added.
    relay_gain = float(relayed.w[0].real) * (
        setting.relay_gain**0.5 if network.scheme == "af" else 1
    )
    shares = (float(direct.w[0].real) * setting.es**0.5, relay_gain * energy**0.5)
    return _kernels.joint_llrs(*_weighted_sum((first, second), shares), *erased_slot, method)


_Slot = tuple[float, Samples, Samples]


def _unit_energy_slot(alpha: float, link: Observation, energy: float) -> _Slot:
    """Returns the spacing rho, with z and w rescaled to points of unit energy."""
    energy = max(energy, 1e-30)
    with np.errstate(invalid="ignore", over="ignore"):
        return 1 / (alpha + 1), link.z * np.float32(energy**-0.5), link.w * np.float32(energy)


def _weighted_sum(slots: tuple[_Slot, _Slot], shares: tuple[float, float]) -> _Slot:
    """Returns the weighted sum of two slots, which is one slot with a spacing between theirs."""
    rhos = np.array([slot[0] for slot in slots])
    wide = np.array(shares) / np.sqrt(1 + rhos**2) + 1e-30
    size = math.hypot(wide.sum(), wide @ rhos)
    variance = sum(
        (share / size) ** 2 / max(float(slot[2][0].real), 1e-30)
        for share, slot in zip(shares, slots, strict=True)
    )
    z = slots[0][1] * np.float32(shares[0] / size) + slots[1][1] * np.float32(shares[1] / size)
    return (
        float(wide @ rhos / wide.sum()),
        z,
        np.array([(1 + 1j) / max(variance, 1e-30)], np.complex64),
    )
