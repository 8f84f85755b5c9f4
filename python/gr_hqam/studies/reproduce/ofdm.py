"""Hierarchical BICM-OFDM with iterative channel estimation."""

from functools import partial

from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.ofdm import RECEIVERS
from gr_hqam.simulation import OfdmLink, ber_ofdm
from gr_hqam.studies.plots import plot_rates
from gr_hqam.studies.reproduce.findings import Effort, Finding, Study, Value, threshold

_TARGET = 5e-4
# Where to start looking, in dB, with perfect knowledge; and how much later for other receivers.
_STARTS = {1: (11.5, 14.5), 2: (9.5, 17.5), 4: (8.5, 22.0)}
_LATER = {"pilot": 2.9, "pilot-aware": 2.8, "vbem": 0.3, "vbem-improved": 0.7}
_PUBLISHED_GAINS = {
    ("vbem", 1): (2.25, 3.25),
    ("vbem", 2): (2.75, 4),
    ("vbem-improved", 1): (5.25, 6.25),
    ("vbem-improved", 2): (6.25, 7.5),
}


def study(effort: Effort) -> Study:
    def needs(link: Link, receiver: str, layer: str, guess: float) -> Value:
        simulate = partial(ber_ofdm, OfdmLink(link, receiver=receiver), run=effort.run(0, 1.3e6))
        return threshold(simulate, layer, _TARGET, guess + _LATER.get(receiver, 0), 0.5)

    table = {
        (receiver, alpha, layer): needs(Link(alpha=alpha), receiver, layer, guess)
        for receiver in RECEIVERS
        for alpha, guesses in _STARTS.items()
        for layer, guess in zip(LAYERS, guesses, strict=True)
    }
    plain = needs(Link(base_bits=4), "pilot", "base", 13.4)
    findings = []
    for alpha, gain, loss in ((1, 2, 2.75), (2, 3.5, 5), (4, 4.5, 9.75)):
        name = f"plain 16-QAM, pilots only, alpha {alpha}, dB"
        findings.append(
            Finding(f"Base gain over {name}", gain, plain.minus(table["pilot", alpha, "base"]), 0.6)
        )
        findings.append(
            Finding(
                f"Refinement loss against {name}",
                loss,
                table["pilot", alpha, "refinement"].minus(plain),
                0.6,
                "the trend holds, but the loss is smaller",
            )
        )
    for (receiver, alpha), gains in _PUBLISHED_GAINS.items():
        for layer, gain in zip(LAYERS, gains, strict=True):
            pilot = table["pilot", alpha, layer]
            most = pilot.minus(table["perfect", alpha, layer]).value
            reason = (
                f"perfect knowledge of the channel gains only {most:.1f} dB" if gain > most else ""
            )
            findings.append(
                Finding(
                    f"Gain of {receiver} over pilots only, alpha {alpha}, {layer}, dB",
                    gain,
                    pilot.minus(table[receiver, alpha, layer]),
                    0.5,
                    reason,
                )
            )
    lead = table["vbem", 2, "base"].minus(table["vbem-improved", 2, "base"])
    findings.append(
        Finding(
            "Lead of vbem-improved over vbem, alpha 2, base, dB",
            3.5,
            lead,
            0.5,
            "it counts the same cells again on every pass, and trails",
        )
    )
    findings += [
        Finding(f"Es/N0 for {_TARGET:g}, {receiver}, alpha {alpha}, {layer}, dB", None, value)
        for (receiver, alpha, layer), value in table.items()
    ]

    links = [
        OfdmLink(Link(alpha=2), receiver=name)
        for name in ("pilot", "vbem-improved", "leave-one-out", "perfect")
    ]
    curves = ber_ofdm(links, range(6, 23, 2), run=effort.run(0.1, 4e5))
    for point in curves["points"]:  # Bounds from so few frames would only clutter the plot.
        point["layers"] = {
            name: layer for name, layer in point["layers"].items() if layer["frame_errors"] > 4
        }
    source = (
        "M. Azad and S. M. S. Sadough: Enhanced Iterative Detection of Hierarchically Modulated "
        "Signals using VB-EM Algorithm (2018)."
    )
    return Study(
        "Coded OFDM with iterative receivers",
        source,
        findings,
        [plot_rates({"": curves}, title="16-QAM, alpha 2, code 5,7")],
    )
