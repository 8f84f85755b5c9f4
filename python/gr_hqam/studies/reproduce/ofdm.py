"""Azad and Sadough: hierarchical coded OFDM with iterative channel estimation."""

from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.ofdm import RECEIVERS
from gr_hqam.studies.reproduce.assembly import study_of
from gr_hqam.studies.reproduce.findings import Effort, Study
from gr_hqam.studies.reproduce.layout import (
    Claim,
    Column,
    Curve,
    Gain,
    Panel,
    Paper,
    PaperFigure,
    Style,
    Threshold,
)
from gr_hqam.studies.reproduce.sources import OfdmSimulation

_LEVEL = 5e-4
_QUICK_BITS = 4.5e5
_STYLES = {
    "base": Style("base (high priority), simulated", "-", "o"),
    "refinement": Style("refinement (low priority), simulated", "--", "s"),
}
_LABELS = {
    "pilot": "pilots only",
    "vbem": "VB-EM",
    "vbem-improved": "improved VB-EM, as published",
    "leave-one-out": "leave-one-out (ours)",
    "perfect": "perfect knowledge of the channel (a bound)",
}
# The SNR in dB around which to simulate, by alpha and layer. Pilots alone need 3 dB more.
_CENTRES = {1: (12, 15), 2: (10, 18), 4: (9, 22)}
# Table II, by alpha: the base layer's gain and the refinement's loss.
_AGAINST_PLAIN = {1: (2, 2.75), 2: (3.5, 5), 4: (4.5, 9.75)}
# Table III, by receiver and alpha: each layer's gain over pilots alone.
_OVER_PILOTS = {
    ("vbem", 1): (2.25, 3.25),
    ("vbem", 2): (2.75, 4),
    ("vbem-improved", 1): (5.25, 6.25),
    ("vbem-improved", 2): (6.25, 7.5),
}


def _column(receiver: str, alpha: int, layer: str) -> Column:
    centre = _CENTRES[alpha][LAYERS.index(layer)] + 3 * receiver.startswith("pilot")
    is_drawn = receiver == "pilot" or (receiver in _LABELS and alpha < 4)
    snrs = (0, centre + 3, 1) if is_drawn else (centre - 2, centre + 1, 1)
    settings = {"alpha": alpha, "receiver": receiver}
    return Column(OfdmSimulation(settings, snrs, 0.2, _QUICK_BITS, (layer,)), layer)


def _hierarchy() -> PaperFigure:
    source = OfdmSimulation({"base_bits": 4, "receiver": "pilot"}, (0, 20, 1), 0.2, _QUICK_BITS)
    plain = Column(source, "base")
    curves = [Curve("16-QAM with one stream", Style("all bits, simulated", "-.", "v"), plain)]
    gains = []
    for alpha, (gain, loss) in _AGAINST_PLAIN.items():
        for layer, value in zip(LAYERS, (gain, -loss), strict=True):
            column = _column("pilot", alpha, layer)
            curves.append(Curve(f"two streams, alpha {alpha}", _STYLES[layer], column))
            text = f"Table II: {layer} over one stream, alpha {alpha}"
            gains.append(Gain(text, value, column, plain, _LEVEL))
    return PaperFigure(
        "4",
        "Two coded streams against one, with the channel estimated from pilots only",
        "A larger alpha protects the base layer better, and costs the refinement more than that.",
        [Panel(curves, gains)],
        (0, 30),
        (1e-5, 1),
    )


def _receivers(number: str, layer: str, top_db: int) -> PaperFigure:
    panels = [
        Panel(
            [Curve(name, _STYLES[layer], _column(k, alpha, layer)) for k, name in _LABELS.items()],
            [
                Gain(
                    f"Table III: {_LABELS[receiver]}, over pilots only, alpha {alpha}",
                    _OVER_PILOTS[receiver, alpha][LAYERS.index(layer)],
                    _column(receiver, alpha, layer),
                    _column("pilot", alpha, layer),
                    _LEVEL,
                    reason="compare the gain of perfect knowledge, which no estimator can pass",
                )
                for receiver in ("vbem", "vbem-improved")
            ],
            f"alpha {alpha}",
        )
        for alpha in (1, 2)
    ]
    bounds = [
        Gain(
            f"{_LABELS[receiver].capitalize()} over pilots only, alpha {alpha}",
            None,
            _column(receiver, alpha, layer),
            _column("pilot", alpha, layer),
            _LEVEL,
        )
        for receiver in ("leave-one-out", "perfect")
        for alpha in (1, 2)
    ]
    return PaperFigure(
        number,
        f"The {layer} layer with iterative channel estimation",
        "The paper's variational Bayesian expectation-maximisation (VB-EM) receivers, beside ours "
        "and beside a receiver that is given the channel. No estimator can pass that one.",
        panels,
        (0, top_db),
        (1e-5, 1),
        bounds,
    )


def _thresholds() -> list[Claim]:
    return [
        Threshold(f"Es/N0 of {name}, alpha {alpha}, {layer}", _column(name, alpha, layer), _LEVEL)
        for name in RECEIVERS
        for alpha in _CENTRES
        for layer in LAYERS
    ]


PAPER = Paper(
    "bicm-ofdm",
    "Coded OFDM with iterative receivers",
    "M. Azad and S. M. S. Sadough: Enhanced Iterative Detection of Hierarchically Modulated "
    "Signals using VB-EM Algorithm (2018).",
    [
        "The paper does not define its SNR, so only differences in dB can be compared.",
        "It gives no axes, labelling or pilots. We use Gray labels and pilots of unit energy.",
        "Each subcarrier fades independently, and stays the same for a frame of 41 symbols.",
        "Our receivers estimate the noise level, which the paper's are given.",
        "There is no formula for these curves. The thin lines only join the points.",
    ],
    [_hierarchy(), _receivers("5", "base", 20), _receivers("6", "refinement", 25)],
    _thresholds(),
)


def study(effort: Effort) -> Study:
    """Computes and draws all of this paper."""
    return study_of(PAPER, effort)
