"""Sallam: two users and a relay, with the spacing and the power chosen for each fade."""

from collections.abc import Mapping, Sequence

import numpy as np

from gr_hqam import relay
from gr_hqam.core.arguments import Reals
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.studies.reproduce import turbo_relay
from gr_hqam.studies.reproduce.assembly import study_of
from gr_hqam.studies.reproduce.findings import Effort, Study
from gr_hqam.studies.reproduce.layout import (
    Claim,
    Column,
    Gain,
    Panel,
    Paper,
    PaperFigure,
    Published,
    Reading,
)
from gr_hqam.studies.reproduce.relay_curves import TOP_DB, Case, curves_of, gain
from gr_hqam.studies.reproduce.series import Series
from gr_hqam.studies.reproduce.sources import RelayTheory

# Where a gain is read, in dB: in the middle of the region that the thesis names, or else at 20.
_ANY, _LOW, _HIGH = 20, 5, 25
_DIRECT_LOW, _DIRECT_HIGH = 7.5, 27.5

_MODES = {
    "uniform": "uniform 16-QAM",
    "mo": "MO: the spacing is optimised",
    "mpo": "MPO: the spacing and the power are optimised",
}
_PANELS = {
    False: "As published: the relay is taken to make no errors",
    True: "Ours: optimal combining, the safe rule, a real CRC",
}
_CORRECTED = (
    "The left panel follows the thesis. The right one has our corrections, and a decoding relay "
    "that is silent when its CRC fails."
)
_PLACES = {
    "G1": "the relay near the station",
    "G2": "the relay half way",
    "G3": "the relay near the users",
    "G4": "the relay near the station and u2 nearer",
}

# A quoted gain over the uniform mode: the scheme, the mode, the gain and the SNR to read it at.
_Quote = tuple[str, str, Published, float]


def _figure(
    number: str, title: str, caption: str, panels: Sequence[Panel], low: float
) -> PaperFigure:
    label = "(Es + Er) / N0 (dB)" if len(panels) > 1 else "Es/N0 (dB)"
    return PaperFigure(number, title, caption, panels, (0, TOP_DB), (low, 1), x_label=label)


def _direct_case(mode: str, distance: float) -> Case:
    return Case("direct", mode, (1, distance, 1, 1, 1))


def _direct(
    number: str,
    distance: float,
    layer: str,
    gains: Mapping[float, Published],
    rate: float | None = None,
) -> PaperFigure:
    uniform, optimised = (_direct_case(mode, distance) for mode in ("uniform", "mo"))
    marked: list[Gain | Reading] = [
        gain("MO over uniform", value, optimised, uniform, layer, snr_db)
        for snr_db, value in gains.items()
    ]
    if rate:
        text = f"BER of the uniform mode at {_DIRECT_LOW} dB"
        marked.append(Reading(text, rate, uniform.theory(layer), _DIRECT_LOW, span=(0, 5)))
    curves = curves_of({_MODES["uniform"]: uniform, _MODES["mo"]: optimised}, layer)
    return _figure(
        number,
        f"The {layer} layer without a relay, with u2 at distance {distance:g}",
        "The station chooses the spacing for each fade. User u1 is at distance 1 and gets the base "
        f"layer; u2 gets the refinement. This is the {layer} layer's rate.",
        [Panel(curves, marked)],
        1e-4 if layer == "base" or distance == 1 else 1e-6,
    )


def _distances() -> PaperFigure:
    cases = {f"u2 at distance {each:g}": _direct_case("mo", each) for each in (1, 0.5, 0.2)}
    marked = [
        Reading(f"BER at {_DIRECT_HIGH} dB, {name}", 1e-3, case.theory("base"), _DIRECT_HIGH)
        for name, case in cases.items()
    ]
    return _figure(
        "4.7",
        "The base layer with an optimised spacing, as u2 comes nearer",
        "A near u2 needs little of the symbol's energy, which leaves more for u1 at low SNR.",
        [Panel(curves_of(cases, "base"), marked)],
        1e-4,
    )


def _users(number: str, distance: float, helped: Published, optimised: Published) -> PaperFigure:
    geometry, panels = (1, distance, 1, distance, 1), []
    direct = _direct_case("uniform", distance)
    for corrected, title in _PANELS.items():
        uniform, best = (Case("user", mode, geometry, corrected) for mode in ("uniform", "mpo"))
        cases = {
            "direct, uniform": direct,
            "direct, optimised": _direct_case("mo", distance),
            "u2 helps, uniform": uniform,
            "u2 helps, optimised (MPO)": best,
        }
        marked = [
            gain("Help over direct, both uniform", helped, uniform, direct, "base", _ANY),
            gain("MPO over uniform, both with help", optimised, best, uniform, "base", _ANY),
        ]
        panels.append(Panel(curves_of(cases, "base"), [] if corrected else marked, title))
    title = f"The base layer when u2 resends it, with u2 at distance {distance:g}"
    caption = f"User u2 decodes the block, and resends u1's bits as QPSK. {_CORRECTED}"
    return _figure(number, title, caption, panels, 1e-6)


def _modes(scheme: str, geometry: str, corrected: bool) -> dict[str, Case]:
    return {label: Case(scheme, mode, geometry, corrected) for mode, label in _MODES.items()}


def _over_uniform(geometry: str, layer: str, quote: _Quote) -> Gain:
    scheme, mode, published, snr_db = quote
    cases = Case(scheme, mode, geometry), Case(scheme, "uniform", geometry)
    return gain(f"{scheme.upper()}: {mode.upper()} over uniform", published, *cases, layer, snr_db)


def _relays(number: str, geometry: str, layer: str, *quotes: _Quote) -> PaperFigure:
    panels = [
        Panel(
            curves_of(_modes("df", geometry, corrected), layer, "decode and forward (DF)")
            + curves_of(_modes("af", geometry, corrected), layer, "amplify and forward (AF)", 1),
            [] if corrected else [_over_uniform(geometry, layer, quote) for quote in quotes],
            title,
        )
        for corrected, title in _PANELS.items()
    ]
    lengths = ", ".join(map(str, relay.GEOMETRIES[geometry]))
    caption = f"The distances {', '.join(relay.LINKS)} are {lengths}. {_CORRECTED}"
    return _figure(number, f"The {layer} layer, with {_PLACES[geometry]}", caption, panels, 1e-7)


def _moved_user(number: str, scheme: str, marked: Sequence[Gain]) -> PaperFigure:
    panels = [
        Panel(
            curves_of(_modes(scheme, "G1", corrected), "base", "D1: u2 at distance 1")
            + curves_of(_modes(scheme, "G4", corrected), "base", "D2: u2 at distance 0.7", 1),
            [] if corrected else marked,
            title,
        )
        for corrected, title in _PANELS.items()
    ]
    title = f"The base layer with {scheme.upper()} relaying, before and after u2 comes nearer"
    caption = (
        "Moving u2 cannot change u1's rate with uniform 16-QAM, but it frees energy for u1 once "
        f"the spacing is optimised. D1 is the geometry G1, and D2 is G4. {_CORRECTED}"
    )
    return _figure(number, title, caption, panels, 1e-7)


def _four(
    df_mo: float, df_mpo: float, af_mo: float, af_mpo: float, at: float = _ANY
) -> list[_Quote]:
    values = {
        ("df", "mo"): df_mo,
        ("df", "mpo"): df_mpo,
        ("af", "mo"): af_mo,
        ("af", "mpo"): af_mpo,
    }
    return [(*case, value, at) for case, value in values.items()]


def _corrections() -> list[Claim]:
    """What each of our corrections is worth. A real CRC is checked throughout."""

    def column(layer: str, mode: str, rule: str) -> Column:
        settings = {"scheme": "df", "mode": mode, "combiner": "published", "rule": rule}
        snrs = (0, 30, 2.5) if mode == "uniform" else (17.5, 22.5, 2.5)
        return Column(RelayTheory(settings, snrs, blocks=2048), layer)

    claims: list[Claim] = []
    for layer in LAYERS:
        for place in ("G1", "G2", "G3"):
            ours, theirs = (Case("af", "uniform", place, each) for each in (True, False))
            text = f"Optimal AF weights, uniform, {place}, {layer}"
            claims.append(gain(text, None, ours, theirs, layer, _ANY))
        joint, summed = Case("df", "mo", "G1", True).theory(layer), column(layer, "mo", "safe")
        claims.append(
            Gain(f"Joint DF detection, MO, G1, {layer}", None, joint, summed, snr_db=_ANY)
        )
        claims += [
            Gain(
                f"{mode.upper()} over uniform with a real CRC and the {rule} rule, G1, {layer}",
                None,
                column(layer, mode, rule),
                column(layer, "uniform", "safe"),
                snr_db=_ANY,
            )
            for mode in ("mo", "mpo")
            for rule in ("published", "safe")
        ]
    return claims


PAPER = Paper(
    "cooperation",
    "Two users and a relay",
    "S. Sallam: 16-QAM Hierarchical Modulation Optimization in Relay Cooperative Networks "
    "(M.A.Sc. thesis, Concordia University, 2013).",
    [
        "A gain is the extra SNR that the baseline needs to match the better curve. It varies with "
        "the SNR, which the thesis seldom states. We read it in the middle of the region that the "
        "text names, and at 20 dB where it names none. Beside it stand our gains at 10, 20 and 30 "
        "dB, so a claim that does not hold where we read it may be seen to hold elsewhere.",
        "The thesis gives no block length without a code, and no distance between the users. We "
        "take 1536 bits for each user, and put the users as far apart as u2 is from the station.",
        "It names no optimiser. Ours finds the true optimum, so the published rule and the "
        "published AF weights go to extremes that a coarse grid would miss.",
        "The lines average exact formulas over sampled fades, and their shaded bands are 95 % "
        "intervals. The points send bits, and stop where fading blocks become too rare to count.",
        "Figures 4.16 and 4.17 repeat the geometry of 4.10 and 4.11. The text of 4.16 quotes the "
        "gains of the refinement for the base layer; we mark them as it prints them.",
        *turbo_relay.INPUTS,
    ],
    [
        _direct("4.1", 1, "base", {_ANY: (2, 4)}),
        _direct("4.2", 1, "refinement", {_ANY: (1, 2)}),
        _direct("4.3", 0.5, "base", {10: 2, _DIRECT_HIGH: 4}),
        _direct("4.4", 0.5, "refinement", {_DIRECT_HIGH: 2}),
        _direct("4.5", 0.2, "base", {_DIRECT_LOW: 3, _DIRECT_HIGH: (3, 4)}, rate=0.3),
        _direct("4.6", 0.2, "refinement", {_DIRECT_LOW: (-1, 0), _DIRECT_HIGH: (3, 4)}, rate=5e-3),
        _distances(),
        _users("4.8", 1, helped=2.5, optimised=2),
        _users("4.9", 0.5, helped=(5, 8), optimised=(2, 3)),
        _relays("4.10", "G1", "base", *_four(2.5, 4.5, 3, 4)),
        _relays("4.11", "G1", "refinement", *_four(3, 3, 1.5, 4)),
        _relays(
            "4.12",
            "G2",
            "base",
            ("df", "mo", 0, _LOW),
            ("df", "mpo", 2, _LOW),
            ("df", "mo", 2.5, _HIGH),
            ("df", "mpo", 5, _HIGH),
            ("af", "mo", 1, _ANY),
            ("af", "mpo", 6, _HIGH),
        ),
        _relays(
            "4.13",
            "G2",
            "refinement",
            ("df", "mo", 1.5, _ANY),
            ("df", "mpo", 4, _ANY),
            ("af", "mo", 2, _ANY),
            ("af", "mpo", 6, _HIGH),
        ),
        _relays("4.14", "G3", "base", ("df", "mpo", 4, _ANY), ("af", "mpo", 5, _HIGH)),
        _relays(
            "4.15",
            "G3",
            "refinement",
            ("df", "mo", 1, _ANY),
            ("df", "mpo", 3, _ANY),
            ("af", "mpo", 5, _ANY),
        ),
        _relays("4.16", "G1", "base", *_four(3, 3, 1.5, 4)),
        _relays("4.17", "G1", "refinement", *_four(3, 3, 1.5, 4)),
        _relays("4.18", "G4", "base", *_four(4.5, 5, 4, 5.5, _HIGH)),
        _relays("4.19", "G4", "refinement", *_four(1, 1, 1, 3, _HIGH)),
        _moved_user(
            "4.20",
            "df",
            [
                gain(
                    f"{mode.upper()}: D2 over D1",
                    (2, 3),
                    Case("df", mode, "G4"),
                    Case("df", mode, "G1"),
                    "base",
                    _LOW,
                )
                for mode in ("mo", "mpo")
            ],
        ),
        _moved_user(
            "4.21", "af", [_over_uniform("G4", "base", ("af", k, 3.5, _LOW)) for k in ("mo", "mpo")]
        ),
        *turbo_relay.FIGURES,
    ],
    [*turbo_relay.TABLES, *_corrections()],
)


def study(effort: Effort) -> Study:
    """Computes and draws all of this paper."""
    return study_of(PAPER, effort)


def gain_db(
    network: relay.Network,
    baseline: relay.Network,
    snr_db: float,
    relay_is_right: bool,
    blocks: int,
) -> Reals:
    """Returns, for each layer, the extra SNR that `baseline` needs to match `network`."""
    snrs = np.arange(0.0, 51, 2)
    curve = [relay.average_ber(baseline, snr, relay_is_right, blocks) for snr in snrs]
    gains = []
    for layer, rate in relay.average_ber(network, snr_db, relay_is_right, blocks).items():
        rates = np.array([point[layer] for point in curve])
        gains.append(Series(snrs, rates, rates, rates).reaches(rate).value - snr_db)
    return np.array(gains)
