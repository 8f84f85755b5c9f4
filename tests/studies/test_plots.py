from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgba

from gr_hqam import Link, Snrs, theory
from gr_hqam.relay import Network
from gr_hqam.simulation import Run, ber_flat, ber_relay
from gr_hqam.studies.plots import plot_rates


def style(line):
    return to_rgba(line.get_color()), line.get_linestyle()


@pytest.mark.parametrize("count", [2, 12, 25])
def test_each_entry_of_the_legend_leads_to_its_own_curve(count):
    links = [Link(alpha=alpha) for alpha in range(1, count + 1)]
    document = theory.curves(links, Snrs([10, 20]))
    document["points"].sort(key=lambda point: point["snr_db"])
    [axes] = plot_rates({"": document}).axes
    legend = axes.get_legend()
    assert len(legend.get_texts()) == 2 * count
    for handle, text in zip(legend.get_lines(), legend.get_texts(), strict=True):
        [curve] = [line for line in axes.lines if style(line) == style(handle)]
        alpha, layer = text.get_text().removeprefix("alpha ").split(", ")
        expected = theory.ber(Link(alpha=float(alpha)), [10, 20])[layer]
        assert curve.get_ydata() == pytest.approx(expected)


def test_theory_does_not_drag_the_axis_below_the_simulation():
    link = Link(fading="none")
    exact = theory.curves([link], Snrs(range(0, 40, 2)))
    simulated = ber_flat(link, [5, 10, 15])
    lowest = simulated["points"][-1]["layers"]["base"]["ber"]
    [both] = plot_rates({"exact": exact, "simulated": simulated}).axes
    assert lowest / 10 < both.get_ylim()[0] < lowest
    assert plot_rates({"": exact}).axes[0].get_ylim()[0] == 1e-9
    assert plot_rates({"": exact}, min_ber=1e-20).axes[0].get_ylim()[0] == 1e-20


def test_points_below_the_axis_are_owned_up_to(hqam):
    document = hqam.json("ber flat --importance --fading none --snr 10,20,26 --out a.json")
    assert "2 simulated points lie below" in plot_rates({"": document}).axes[0].get_title()
    hqam.text("plot a.json --min-ber 1e-30 --out a.svg")
    assert "lie below" not in Path("a.svg").read_text()
    assert "--min-ber must be" in hqam.error("plot a.json --min-ber 0")


def test_a_relay_that_is_taken_as_right_gets_the_matching_line():
    network = Network(mode="uniform", geometry="G2", rule="published", block_bits=64)
    document = ber_relay(network, [14, 15], run=Run(0, 64), relay_is_right=True)
    [assumed], [real] = (
        plot_rates({"": each}).axes for each in (document, document | {"config": network.config()})
    )
    assert assumed.get_xlabel() == "(Es + Er) / N0 (dB)"
    assert np.all(assumed.lines[-1].get_ydata() < real.lines[-1].get_ydata())
