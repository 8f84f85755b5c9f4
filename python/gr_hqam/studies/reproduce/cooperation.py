"""Two users and a relay."""

import dataclasses
import itertools
from functools import cache

import numpy as np
from matplotlib.figure import Figure

from gr_hqam import relay
from gr_hqam.core.arguments import Reals
from gr_hqam.core.randomness import random_bits, random_gaussian
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.relay import Network, signals
from gr_hqam.simulation import ber_relay
from gr_hqam.studies.plots import plot_rates, rate_axes
from gr_hqam.studies.reproduce.findings import (
    Effort,
    Finding,
    Study,
    Value,
    about,
    crossing,
)

_GAINS = (0.4094, 0.6185, 24.076, 1.0242, 0.112)
_RHOS = np.sqrt(1 / np.linspace(0.56, 0.96, 6) - 1)
_TABLE_4_2 = [
    [0.1676, 0.1629, 0.1630, 0.1684, 0.1807, 0.2074],
    [0.1473, 0.1439, 0.1455, 0.1524, 0.1666, 0.1956],
    [0.1286, 0.1269, 0.1303, 0.1390, 0.1552, 0.1867],
    [0.1120, 0.1124, 0.1177, 0.1284, 0.1467, 0.1809],
    [0.0980, 0.1007, 0.1081, 0.1211, 0.1416, 0.1784],
    [0.0873, 0.0925, 0.1025, 0.1179, 0.1409, 0.1805],
]
_TABLE_4_1_GAINS = (0.775, 0.129, 0.099, 1.477, 6.846)

# Gains over the uniform mode in dB, base and refinement, for MO and then MPO. "Slight" is 0.5.
_PUBLISHED: dict[tuple[str, str | tuple[float, ...]], list[tuple[float, float]]] = {
    ("direct", (1, 1, 1, 1, 1)): [(3, 1.5)],
    ("direct", (1, 0.5, 1, 1, 1)): [(4, 2)],
    ("direct", (1, 0.2, 1, 1, 1)): [(3.5, 3.5)],
    ("df", "G1"): [(2.5, 3), (4.5, 3)],
    ("df", "G2"): [(2.5, 1.5), (5, 4)],
    ("df", "G3"): [(0.5, 1), (4, 3)],
    ("df", "G4"): [(4.5, 1), (5, 1)],
    ("af", "G1"): [(3, 1.5), (4, 4)],
    ("af", "G2"): [(1, 2), (6, 6)],
    ("af", "G3"): [(0.5, 0.5), (5, 5)],
    ("af", "G4"): [(4, 1), (5.5, 3)],
}
_NO_SNR = "the source states no SNR, and neither 20 nor 30 dB nor any between gives its value"
_UNIFORM_SNRS = np.arange(2.0, 49, 2)


def _as_published(scheme: str, mode: str, geometry: str | tuple[float, ...]) -> Network:
    return Network(scheme, mode, geometry, combiner="published", rule="published")


@cache
def _rates(network: Network, snr_db: float, relay_is_right: bool, blocks: int) -> Reals:
    return np.array(list(relay.average_ber(network, snr_db, relay_is_right, blocks).values()))


def gain_db(
    network: Network, baseline: Network, snr_db: float, relay_is_right: bool, blocks: int
) -> Reals:
    """For each layer, the extra SNR that the baseline needs to match the network."""
    curve = np.log([_rates(baseline, snr, relay_is_right, blocks) for snr in _UNIFORM_SNRS])
    rates = np.log(_rates(network, snr_db, relay_is_right, blocks))
    return (
        np.array(
            [
                np.interp(-rate, -column, _UNIFORM_SNRS)
                for rate, column in zip(rates, curve.T, strict=True)
            ]
        )
        - snr_db
    )


def _turbo_block_rate(
    gains: tuple[float, ...], es: float, er: float, rhos: tuple[float, float], count: int
) -> Value:
    """The mean of the users' BERs on fixed gains, with the relay taken as right."""
    network = Network(combiner="published", code="turbo")
    code, setting = (
        signals.block_code(network),
        signals.BlockPlan(1 / rhos[0] - 1, 1 / rhos[1] - 1, es, er, gains[2]),
    )
    data = random_bits(2 * count, network.data_bits, 0, 0).reshape(count, 2, -1)
    labels = code.encode(data).ravel()

    def link(index: int, alpha: float, energy: float) -> signals.Observation:
        noise = random_gaussian(labels.size, 1, index, variance=1 / gains[index])
        return signals.Observation(
            signals.modulate_block(labels, alpha, energy) + noise,
            np.array([gains[index] * (1 + 1j)], np.complex64),
        )

    rates = np.zeros(count)
    for user in (0, 1):
        llrs = signals.combine(
            network, link(user, setting.alpha, es), link(3 + user, setting.relay_alpha, er), setting
        )
        decoded = code.decode(llrs.reshape(count, -1))[:, user, : network.data_bits]
        rates += np.mean(decoded != data[:, user], axis=1) / 2
    return about(rates.mean(), 1.96 * rates.std() / count**0.5)


def _tables(effort: Effort) -> list[Finding]:
    table = np.mean(relay.ber("df", _GAINS, 5, 5, _RHOS, _RHOS[:, None], "published"), axis=0)
    findings = [
        Finding(
            "Table 4-2: the largest error in its 36 cells",
            0,
            about(np.abs(table - _TABLE_4_2).max()),
            1e-4,
        )
    ]
    count, unknown = (
        64 if effort.quick else 512,
        "the source publishes neither its interleaver nor its demapper",
    )
    for name, value, rhos in (
        ("best", 0.063, (_RHOS[0], _RHOS[3])),
        ("uniform", 0.118, (0.5, 0.5)),
    ):
        findings.append(
            Finding(
                f"Table 4-3, turbo: BER in the {name} cell",
                value,
                _turbo_block_rate(_GAINS, 5, 5, rhos, count),
                0.015,
                unknown,
            )
        )
    for name, value, share in (("first", 0.417, 0.52), ("last", 0.315, 0.96)):
        ours = _turbo_block_rate(
            _TABLE_4_1_GAINS, 10**0.5 / 2, 0, ((1 / share - 1) ** 0.5, 0.5), count
        )
        findings.append(
            Finding(
                f"Table 4-1, turbo, relay silent: BER in the {name} cell",
                value,
                ours,
                0.015,
                unknown,
            )
        )
    return findings


def _published_gains(blocks: int) -> list[Finding]:
    findings = []
    for (scheme, geometry), claims in _PUBLISHED.items():
        baseline = _as_published(scheme, "uniform", geometry)
        place = geometry if isinstance(geometry, str) else f"u2 at {geometry[1]}"
        for mode, values in zip(("mo", "mpo"), claims, strict=False):
            ends = np.array(
                [
                    gain_db(_as_published(scheme, mode, geometry), baseline, snr, True, blocks)
                    for snr in (20, 30)
                ]
            )
            for layer, value, (at_20, at_30) in zip(LAYERS, values, ends.T.tolist(), strict=True):
                claim = f"Gain of {mode.upper()}, {scheme}, {place}, {layer}, dB at 20 dB"
                claim += f" ({at_30:.1f} at 30 dB)"
                findings.append(
                    Finding(
                        claim,
                        value,
                        Value(at_20, min(at_20, at_30) - 0.2, max(at_20, at_30) + 0.2),
                        0.5,
                        _NO_SNR,
                    )
                )
    for distance, value in ((1, 2), (0.5, 2.5)):
        networks = [
            _as_published("user", mode, (1, distance, 1, distance, 1))
            for mode in ("mpo", "uniform")
        ]
        ours = about(gain_db(networks[0], networks[1], 20, True, blocks)[0], 0.2)
        findings.append(
            Finding(
                f"Gain of MPO, user cooperation, u2 at {distance}, base, dB at 20 dB",
                value,
                ours,
                0.5,
            )
        )
    return findings


def _corrections(blocks: int) -> list[Finding]:
    uniform = Network("df", "uniform", combiner="published")
    cases = [
        *(
            (
                f"Optimal AF weights, uniform, {name}",
                Network("af", "uniform", name),
                _as_published("af", "uniform", name),
            )
            for name in ("G1", "G2", "G3")
        ),
        ("Joint DF detection, MO, G1", Network(), Network(combiner="published")),
    ]
    for rule, mode in itertools.product(("published", "safe"), ("mo", "mpo")):
        cases.append(
            (
                f"{mode.upper()} over uniform with a real CRC and the {rule} rule, G1",
                dataclasses.replace(uniform, mode=mode, rule=rule),
                uniform,
            )
        )
    return [
        Finding(f"{name}, {layer}, dB at 20 dB", None, about(gain, 0.2))
        for name, network, baseline in cases
        for layer, gain in zip(LAYERS, gain_db(network, baseline, 20, False, blocks), strict=True)
    ]


def _turbo_gain(effort: Effort) -> tuple[list[Finding], Figure]:
    networks = [
        Network(mode=mode, combiner="published", code="turbo") for mode in ("uniform", "mo")
    ]
    curves = {
        network.mode: ber_relay(network, [6, 9, 12], run=effort.run(0.1, 1.2e7))
        for network in networks
    }
    findings = []
    for layer, value, target in (("base", 2, 5e-3), ("refinement", 1.5, 3e-2)):
        uniform, optimised = (crossing(curve["points"], layer, target) for curve in curves.values())
        reason = "the spacings come from the uncoded formulas, and the source states no SNR"
        findings.append(
            Finding(
                f"Gain of MO with the turbo code, G1, {layer}, dB at {target:g}",
                value,
                uniform.minus(optimised),
                0.5,
                reason,
            )
        )
    return findings, plot_rates(curves, title="Turbo-coded DF in G1, with a real CRC")


def study(effort: Effort) -> Study:
    blocks = 1 << (13 if effort.quick else 15)
    turbo_findings, turbo_figure = _turbo_gain(effort)
    figure, axes = rate_axes("(Es + Er) / N0 (dB)", "Mean of the users' bit error rates")
    snrs = np.arange(0.0, 31, 5)
    for scheme, mode in (
        ("direct", "uniform"),
        ("direct", "mo"),
        ("af", "mo"),
        ("df", "uniform"),
        ("df", "mo"),
        ("df", "mpo"),
    ):
        axes.plot(
            snrs,
            [_rates(Network(scheme, mode), snr, False, blocks // 8).mean() for snr in snrs],
            label=f"{scheme}, {mode}",
        )
    axes.set_title("G1, with the corrected receivers and rule", fontsize=10)
    axes.legend()
    findings = _tables(effort) + _published_gains(blocks) + turbo_findings + _corrections(blocks)
    source = (
        "S. Sallam: 16-QAM Hierarchical Modulation Optimization in Relay Cooperative Networks "
        "(M.A.Sc. thesis, Concordia University, 2013)."
    )
    return Study("Two users and a relay", source, findings, [figure, turbo_figure])
