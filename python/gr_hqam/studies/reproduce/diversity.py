"""Saeed, Quazi and Xu: hierarchical QAM with signal space diversity (SSD) and Alamouti."""

from collections.abc import Mapping, Sequence
from typing import Any

from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.studies.reproduce import recipes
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
    Reading,
    Style,
)
from gr_hqam.studies.reproduce.sources import Calculation, FlatSimulation, Settings, Theory

_EXACT = {"base": Style("base, exact", "-"), "refinement": Style("refinement, exact", "--")}
_SIMULATED = {
    "base": Style("base, simulated", marker="o"),
    "refinement": Style("refinement, simulated", marker="s"),
}
_APPROXIMATE = Style("the paper's nearest-neighbour approximation", ":", width=1.0)
_BOTH = "The dotted lines are the paper's approximation, and the others are exact."


def _link(alpha: int, **settings: Any) -> Settings:
    return {"alpha": alpha, "angle": "published", **settings}


def _theory(link: Settings, layer: str, method: str = "exact") -> Column:
    return Column(Theory(link, (0, 45 if link["angle"] == "best" else 70, 0.5), method), layer)


def _simulated(link: Settings, layer: str, snrs: tuple[float, float, float]) -> Column:
    return Column(FlatSimulation(link, snrs, 0.15, 1e6, importance=True), layer)


def _curves(links: Mapping[str, Settings], top_db: int) -> list[Curve]:
    snrs = (0, top_db, 5 if top_db > 50 else 2.5)
    curves = []
    for label, link in links.items():
        for layer in LAYERS:
            curves += [
                Curve(label, _EXACT[layer], _theory(link, layer)),
                Curve(label, _SIMULATED[layer], _simulated(link, layer, snrs)),
            ]
        if link["angle"]:
            curves += [Curve(label, _APPROXIMATE, _theory(link, k, "nearest")) for k in LAYERS]
    return curves


def _exact_curves(label: str, link: Settings) -> list[Curve]:
    return [Curve(label, _EXACT[layer], _theory(link, layer)) for layer in LAYERS]


def _gains(
    text: str, better: Settings, baseline: Settings, level: float, published: Sequence[float]
) -> list[Gain]:
    return [
        Gain(f"{text}, {layer}", value, _theory(better, layer), _theory(baseline, layer), level)
        for layer, value in zip(LAYERS, published, strict=True)
    ]


def _figure(
    number: str, title: str, caption: str, top_db: int, curves: list[Curve], gains: list[Gain]
) -> PaperFigure:
    return PaperFigure(number, title, caption, [Panel(curves, gains)], (0, top_db), (1e-7, 1))


def _ssd(number: str, alpha: int, published: tuple[int, int]) -> PaperFigure:
    plain, rotated = _link(alpha, angle=0), _link(alpha)
    return _figure(
        number,
        f"SSD with one antenna, alpha {alpha}, Rayleigh fading",
        f"16-QAM with and without signal space diversity (SSD). {_BOTH} The third pair of curves "
        "is our addition: the angle that is best for all bits at 45 dB.",
        65,
        _curves({"no SSD": plain, "SSD at the paper's angle": rotated}, 65)
        + _exact_curves("SSD at the best angle (ours)", _link(alpha, angle="best")),
        _gains("SSD over none", rotated, plain, 1e-5, published),
    )


def _antennas(number: str, alpha: int, tx: int, published: int) -> PaperFigure:
    links = {rx: _link(alpha, tx=tx, rx=rx) for rx in (3, 4)}
    curves = _curves({f"{rx} receive antennas": link for rx, link in links.items()}, 30)
    gains = _gains("4 antennas over 3", links[4], links[3], 1e-6, [published] * 2)
    if (alpha, tx) == (4, 1):
        for rx, link in links.items():
            uniform = _link(1, tx=tx, rx=rx)
            curves += _exact_curves(f"{rx} antennas with alpha 1, for comparison", uniform)
            gains += _gains(f"Alpha 4 over 1, {rx} antennas", link, uniform, 1e-6, (rx, -rx))
    title = f"{'Alamouti and ' * (tx - 1)}SSD with 3 and 4 antennas, alpha {alpha}, Rayleigh fading"
    caption = f"What a fourth receive antenna adds, with maximal-ratio combining. {_BOTH}"
    return _figure(number, title, caption, 30, curves, gains)


def _shapes(number: str, alpha: int, to_3: int, to_5: int) -> PaperFigure:
    links = {m: _link(alpha, m=m) for m in (1, 3, 5)}
    return _figure(
        number,
        f"SSD with one antenna in Nakagami fading, alpha {alpha}",
        f"The same link as the fading grows milder; m = 1 is Rayleigh fading. {_BOTH}",
        50,
        _curves({f"m = {m}": link for m, link in links.items()}, 50),
        _gains("m = 3 over m = 1", links[3], links[1], 1e-6, [to_3] * 2)
        + _gains("m = 5 over m = 3", links[5], links[3], 1e-6, [to_5] * 2),
    )


def _alamouti(number: str, alpha: int, *published: tuple[int, int]) -> PaperFigure:
    both = _link(alpha, tx=2)
    others = {
        "SSD": _link(alpha),
        "Alamouti": _link(alpha, angle=0, tx=2),
        "neither": _link(alpha, angle=0),
    }
    return _figure(
        number,
        f"Alamouti and SSD with one receive antenna, alpha {alpha}, Rayleigh fading",
        f"Alamouti's code and SSD, together, alone and left out. {_BOTH}",
        65,
        _curves({"Alamouti and SSD": both, **others}, 65),
        [
            gain
            for (name, other), values in zip(others.items(), published, strict=True)
            for gain in _gains(f"Both over {name}", both, other, 1e-5, values)
        ],
    )


def _alamouti_shapes(number: str, alpha: int, published: tuple[int, int]) -> PaperFigure:
    links = {m: _link(alpha, tx=2, rx=3, m=m) for m in (1, 3)}
    return _figure(
        number,
        f"Alamouti and SSD with 3 receive antennas in Nakagami fading, alpha {alpha}",
        f"With twelve paths for each symbol, milder fading adds little. {_BOTH}",
        30,
        _curves({f"m = {m}": link for m, link in links.items()}, 30),
        _gains("m = 3 over m = 1", links[3], links[1], 1e-6, published),
    )


def _two_stage(alpha: int, tx: int, layer: str) -> Column:
    link = _link(alpha, tx=tx, detector="two-stage")
    return _simulated(link, layer, (0, 45, 2.5) if tx == 2 else (32.5, 52.5, 2.5))


def _detector() -> PaperFigure:
    curves = []
    for alpha in (1, 4):
        label, link = f"alpha {alpha}", _link(alpha, tx=2)
        for layer in LAYERS:
            points = _SIMULATED[layer]._replace(name=f"{layer}, two-stage detector, simulated")
            exact = _EXACT[layer]._replace(name=f"{layer}, maximum likelihood, exact")
            curves += [
                Curve(label, points, _two_stage(alpha, 2, layer)),
                Curve(label, exact, _theory(link, layer)),
                Curve(label, _APPROXIMATE, _theory(link, layer, "nearest")),
            ]
    title = "The two-stage detector with Alamouti and SSD, one receive antenna"
    caption = (
        "The paper's two-stage detector against its approximation, and against the exact rate of "
        "the maximum-likelihood detector that gr-hqam uses by default."
    )
    return _figure("B.9", title, caption, 45, curves, [])


def _tables() -> list[Claim]:
    printed = {
        (1, "multiplications"): (105, 51),
        (4, "multiplications"): (132, 78),
        (1, "additions"): (52.5, 25.5),
        (4, "additions"): (64.5, 37.5),
    }
    claims: list[Claim] = [
        Reading(
            f"Table B.2: {kind} a symbol, {detector} detector, N = {rx}",
            value,
            Column(Calculation({"rx": rx}, recipes.detector_costs), f"{detector} {kind}"),
            x=0,
            tolerance=0,
        )
        for (rx, kind), values in printed.items()
        for detector, value in zip(("exhaustive", "two-stage", "ml"), (*values, None), strict=True)
    ]
    for alpha, tx, layer in ((a, tx, k) for a in (1, 4) for tx in (1, 2) for k in LAYERS):
        link, name = _link(alpha, tx=tx), f"alpha {alpha}, {tx} x 1 antennas, {layer}"
        exact, approximate = _theory(link, layer), _theory(link, layer, "nearest")
        two_stage = _two_stage(alpha, tx, layer)
        claims += [
            Gain(f"Loss of the two-stage detector, {name}", None, exact, two_stage, 1e-5),
            Gain(f"Optimism of the approximation, {name}", None, approximate, exact, 1e-5),
        ]
    return claims


PAPER = Paper(
    "diversity",
    "Signal space diversity and Alamouti",
    "A. Saeed, T. Quazi and H. Xu: Hierarchical modulated QAM with signal space diversity and MRC "
    "reception in Nakagami-m fading channels (IET Communications, 2013), and its sequel on "
    "Alamouti's code. They are papers A and B of one dissertation.",
    [
        "The paper reads its gains from its curves, in whole dB. Ours come from exact theory.",
        "Our points come from importance sampling, which reaches low rates with few symbols.",
        "Only the axes of the Alamouti figures with several antennas are known to us: 0 to 30 dB, "
        "and 1e-7 to 1. The other axes are wide enough for the values that the text quotes.",
        "Table B.2 swaps the labels of its two middle rows. We put them right, by its formulas.",
    ],
    [
        _ssd("A.3", 1, (15, 16)),
        _ssd("A.4", 4, (18, 17)),
        _antennas("A.5", 1, tx=1, published=4),
        _antennas("A.6", 4, tx=1, published=4),
        _shapes("A.7", 1, to_3=12, to_5=3),
        _shapes("A.8", 4, to_3=14, to_5=2),
        _alamouti("B.3", 1, (8, 8), (5, 5), (22, 22)),
        _alamouti("B.4", 4, (8, 7), (5, 7), (26, 25)),
        _antennas("B.5", 1, tx=2, published=3),
        _antennas("B.6", 4, tx=2, published=2),
        _alamouti_shapes("B.7", 1, (3, 3)),
        _alamouti_shapes("B.8", 4, (3, 2)),
        _detector(),
    ],
    _tables(),
)


def study(effort: Effort) -> Study:
    """Computes and draws all of this paper."""
    return study_of(PAPER, effort)
