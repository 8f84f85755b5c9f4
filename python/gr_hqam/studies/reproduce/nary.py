"""N-ary Alamouti."""

import numpy as np
from matplotlib.figure import Figure

from gr_hqam.core.results import Document
from gr_hqam.diversity.nary import PUBLISHED_ANGLE
from gr_hqam.link.flat import Link
from gr_hqam.simulation import Run, ber_flat
from gr_hqam.studies.plots import plot_rates
from gr_hqam.studies.reproduce.findings import (
    Effort,
    Finding,
    Study,
    Value,
    about,
    line_plot,
    measured,
    threshold,
    with_all_bits,
)
from gr_hqam.theory.rates import rate_curve, solve_snr

# Order, receive antennas, SNR, and the published BER with 4-PSK.
_RATES = [
    (16, 2, 16, 1.44e-3),
    (16, 4, 16, 1.22e-5),
    (16, 2, 20, 1e-4),
    (16, 4, 20, 4.7e-8),
    (256, 4, 20, 1e-2),
    (256, 2, 20, 4.31e-2),
    (16, 1, 20, None),
]
_COST_TARGET = 1e-3


def _simulate(link: Link, snrs: list[float], run: Run) -> Document:
    return with_all_bits(ber_flat(link, snrs, run=run), link.constellation.layer_bits)


def _bound_snr(link: Link, target: float) -> float:
    """Where all QAM bits reach the target with the phase known."""
    widths = np.array(list(link.constellation.layer_bits.values()))
    return solve_snr(rate_curve(link, "exact"), widths / widths.sum(), target)


def _needs(link: Link, target: float, run: Run, margin: float, step: float) -> Value:
    return threshold(
        lambda snrs: _simulate(link, snrs, run),
        "all",
        target,
        _bound_snr(link, target) + margin,
        step,
    )


def study(effort: Effort) -> Study:
    findings = []
    for order, rx, snr_db, published in _RATES:
        link, name = (
            Link(order, tx=2, rx=rx, phases=4),
            f"{order}-QAM, 4-PSK, 2 x {rx}, {snr_db} dB",
        )
        layers = _simulate(link, [snr_db], effort.run(0.1, 1e8))["points"][0]["layers"]
        findings.append(
            Finding(
                f"BER of the QAM bits, {name}",
                published,
                measured(layers["all"]),
                0.15 * (published or 0),
            )
        )
        findings.append(Finding(f"BER of the phase bits, {name}", None, measured(layers["phase"])))

    for order, phases, rx, published in ((256, 4, 2, 0.8), (16, 8, 2, 1.0), (16, 8, 4, 1.0)):
        links = [
            Link(order, angle=angle, tx=2, rx=rx, phases=phases) for angle in (0, PUBLISHED_ANGLE)
        ]
        plain, rotated = (_needs(link, 1e-6, effort.run(0.15, 2.5e8), -0.4, 1) for link in links)
        name = f"SSD gain, {order}-QAM, {phases}-PSK, 2 x {rx}, dB at 1e-06"
        findings.append(
            Finding(
                f"{name}, phase detected",
                published,
                plain.minus(rotated),
                0.5,
                "the gain is larger than published",
            )
        )
        findings.append(
            Finding(
                f"{name}, phase known",
                None,
                about(_bound_snr(links[0], 1e-6) - _bound_snr(links[1], 1e-6)),
            )
        )
    findings.append(
        Finding(
            "Rate of 16-QAM with 16-PSK over plain Alamouti's",
            1.5,
            about(Link(tx=2, phases=16).rate / 4),
            0.01,
            "it is 5 bits per channel use against 4",
        )
    )

    cost_figure = _cost_of_the_extra_bits(effort, findings)
    curves = ber_flat(
        [Link(tx=2, rx=rx, phases=4) for rx in (1, 2, 4)], range(4, 22, 4), run=effort.run(0.1, 3e7)
    )
    source = (
        "N. Sibanda and H. Xu: two error performance analyses of the N-ary Alamouti scheme (2018)."
    )
    return Study(
        "N-ary Alamouti",
        source,
        findings,
        [plot_rates({"": curves}, title="16-QAM with 4-PSK"), cost_figure],
    )


def _cost_of_the_extra_bits(effort: Effort, findings: list[Finding]) -> Figure:
    figure, axes = line_plot(
        f"What the extra bits cost 16-QAM at a BER of {_COST_TARGET:g}, with 95 % intervals",
        "Extra bits per channel use (2, 4, 8 and 16 phases)",
        "More Es/N0 than plain Alamouti (dB)",
    )
    for rx in (1, 2, 4):
        links = [Link(tx=2, rx=rx, phases=phases) for phases in (2, 4, 8, 16)]
        costs = [
            _needs(
                link,
                _COST_TARGET,
                effort.run(0.04, 3e7),
                2 * link.rate - 7 if rx == 1 else 0.4,
                0.6,
            ).minus(about(_bound_snr(link, _COST_TARGET)))
            for link in links
        ]
        findings += [
            Finding(f"Cost of {link.phases} phases, 2 x {rx}, dB at {_COST_TARGET:g}", None, cost)
            for link, cost in zip(links, costs, strict=True)
        ]
        axes.errorbar(
            [link.rate - 4 for link in links],
            [cost.value for cost in costs],
            [cost.high - cost.value for cost in costs],
            marker="o",
            markersize=4,
            capsize=3,
            label=f"2 x {rx} antennas",
        )
    axes.legend()
    return figure
