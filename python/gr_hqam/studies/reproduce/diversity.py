"""Hierarchical QAM with signal space diversity and Alamouti."""

from functools import partial
from typing import Any

from gr_hqam import design, theory
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import LAYERS, published_angle
from gr_hqam.simulation import ber_flat
from gr_hqam.studies.plots import plot_angles, plot_rates
from gr_hqam.studies.reproduce.findings import Effort, Finding, Study, about, threshold

_PLAIN: dict[str, Any] = {"angle": 0}
_ALAMOUTI: dict[str, Any] = {"tx": 2}

# The claim, the target BER, the link before and after, and the gains published for alpha 1 and 4.
_GAINS: list[tuple[str, float, dict[str, Any], dict[str, Any], list[tuple[int, int]]]] = [
    ("SSD over none", 1e-5, _PLAIN, {}, [(15, 16), (18, 17)]),
    ("Alamouti + SSD over SSD", 1e-5, {}, _ALAMOUTI, [(8, 8), (8, 7)]),
    ("Alamouti + SSD over Alamouti", 1e-5, _ALAMOUTI | _PLAIN, _ALAMOUTI, [(5, 5), (5, 7)]),
    ("Alamouti + SSD over neither", 1e-5, _PLAIN, _ALAMOUTI, [(22, 22), (26, 25)]),
    ("SSD, 3 to 4 antennas", 1e-6, {"rx": 3}, {"rx": 4}, [(4, 4), (4, 4)]),
    ("SSD, m from 1 to 3", 1e-6, {}, {"m": 3}, [(12, 12), (14, 14)]),
    ("SSD, m from 3 to 5", 1e-6, {"m": 3}, {"m": 5}, [(3, 3), (2, 2)]),
    (
        "Alamouti + SSD, 3 to 4 antennas",
        1e-6,
        {"tx": 2, "rx": 3},
        {"tx": 2, "rx": 4},
        [(3, 3), (2, 2)],
    ),
    (
        "Alamouti + SSD, 3 antennas, m from 1 to 3",
        1e-6,
        {"tx": 2, "rx": 3},
        {"tx": 2, "rx": 3, "m": 3},
        [(3, 3), (3, 2)],
    ),
]
_READ_OFF = "exact theory differs from what the source read off its curves"


def _link(alpha: float, **settings: Any) -> Link:
    return Link(alpha=alpha, angle=published_angle(16, alpha)).replace(**settings)


def _gains(
    claim: str, target: float, before: Link, after: Link, published: tuple[int, int]
) -> list[Finding]:
    old, new = theory.required_snr(before, target), theory.required_snr(after, target)
    return [
        Finding(
            f"{claim}, {layer}, dB at {target:g}",
            value,
            about(old[layer] - new[layer]),
            1,
            _READ_OFF,
        )
        for layer, value in zip(LAYERS, published, strict=True)
    ]


def study(effort: Effort) -> Study:
    findings = [
        finding
        for claim, target, before, after, values in _GAINS
        for alpha, published in zip((1, 4), values, strict=True)
        for finding in _gains(
            f"{claim}, alpha {alpha}",
            target,
            _link(alpha, **before),
            _link(alpha, **after),
            published,
        )
    ]
    for rx in (3, 4):
        findings += _gains(
            f"SSD, {rx} antennas, alpha from 1 to 4",
            1e-6,
            _link(1, rx=rx),
            _link(4, rx=rx),
            (rx, -rx),
        )
    costs = theory.operation_counts(Link())
    for detector, published_cost in (("exhaustive", 105), ("two-stage", 51), ("ml", None)):
        findings.append(
            Finding(
                f"Multiplications a symbol, {detector} detector",
                published_cost,
                about(costs[detector]["multiplications"]),
            )
        )
    for alpha, tx in ((1, 1), (1, 2), (4, 1), (4, 2)):
        link = _link(alpha, tx=tx)
        simulate = partial(
            ber_flat, link.replace(detector="two-stage"), importance=True, run=effort.run(0.05, 4e6)
        )
        for layer, exact in theory.required_snr(link, 1e-5).items():
            name = f"alpha {alpha}, {tx} x 1, {layer}, dB at 1e-05"
            loss = threshold(simulate, layer, 1e-5, exact + (4.5 if tx == 1 else 0), 1).minus(
                about(exact)
            )
            findings.append(Finding(f"Loss of the two-stage detector, {name}", None, loss))
            hope = exact - theory.required_snr(link, 1e-5, "nearest")[layer]
            findings.append(
                Finding(f"Optimism of the published approximation, {name}", None, about(hope))
            )

    links = {
        "no diversity": _link(1, angle=0),
        "SSD": _link(1),
        "Alamouti": _link(1, angle=0, tx=2),
        "both": _link(1, tx=2),
    }
    curves = {
        name: ber_flat(link, range(0, 45, 5), importance=True, run=effort.run(0.1, 1e7))
        for name, link in links.items()
    }
    figures = [
        plot_rates(curves, title="Uniform 16-QAM in Rayleigh fading: simulated, and exact"),
        plot_angles(design.best_angle(_link(2), 35, weights={"base": 1})),
    ]
    source = (
        "A. Saeed, T. Quazi and H. Xu: Hierarchical modulated QAM with signal space diversity and "
        "MRC "
        "reception in Nakagami-m fading channels (IET Communications, 2013), and its Alamouti "
        "sequel."
    )
    return Study("Signal space diversity and Alamouti", source, findings, figures)
