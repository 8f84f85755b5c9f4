"""Section 4.4 of Sallam's thesis: the relay network with a turbo code."""

from gr_hqam.studies.reproduce import recipes
from gr_hqam.studies.reproduce.layout import (
    Claim,
    Column,
    Curve,
    Gain,
    Panel,
    PaperFigure,
    Reading,
    Style,
)
from gr_hqam.studies.reproduce.sources import Calculation, RelaySimulation

INPUTS = [
    "It publishes neither its turbo interleaver nor its demapper. We use a random interleaver and "
    "exact log-likelihood ratios. We read the turbo code's gains at 10 dB, because too few blocks "
    "fail at 20 dB.",
    "In Figure 4.22 the relay is silent, and the station keeps half of the energy. Only that fits "
    "Table 4-1.",
]

_EXAMPLE_1 = {"gains": (0.775, 0.129, 0.099, 1.477, 6.846), "snr_db": 5}
_EXAMPLE_2 = {"gains": (0.4094, 0.6185, 24.076, 1.0242, 0.112), "snr_db": 10}
_FULL = {"blocks": 512}

# The thesis' tables run through even steps of 2 d1^2, the base layer's share of the energy.
_SHARES_1 = tuple(round(0.52 + 0.04 * step, 2) for step in range(12))
_SHARES_2 = _SHARES_1[1::2]
_TABLE_4_1 = (0.417, 0.396, 0.388, 0.378, 0.381, 0.372, 0.375, 0.354, 0.343, 0.334, 0.319, 0.315)
# A column for each share of the station, and a row for each of the relay.
_TABLE_4_2 = (
    (0.1676, 0.1629, 0.1630, 0.1684, 0.1807, 0.2074),
    (0.1473, 0.1439, 0.1455, 0.1524, 0.1666, 0.1956),
    (0.1286, 0.1269, 0.1303, 0.1390, 0.1552, 0.1867),
    (0.1120, 0.1124, 0.1177, 0.1284, 0.1467, 0.1809),
    (0.0980, 0.1007, 0.1081, 0.1211, 0.1416, 0.1784),
    (0.0873, 0.0925, 0.1025, 0.1179, 0.1409, 0.1805),
)
_TABLE_4_3 = (
    (0.145, 0.149, 0.151, 0.145, 0.150, 0.183),
    (0.084, 0.098, 0.114, 0.125, 0.147, 0.180),
    (0.064, 0.081, 0.098, 0.117, 0.145, 0.181),
    (0.063, 0.082, 0.099, 0.118, 0.146, 0.179),
    (0.066, 0.080, 0.097, 0.117, 0.147, 0.185),
    (0.066, 0.079, 0.099, 0.118, 0.151, 0.190),
)


def _d1(share: float) -> float:
    return float((share / 2) ** 0.5)


def _spacing() -> PaperFigure:
    formulas = Calculation(_EXAMPLE_1, recipes.rates_against_spacing)
    settings = {**_EXAMPLE_1, "shares": _SHARES_1}
    coded, uncoded = (
        Column(Calculation(each, recipes.simulated_rates_against_spacing, _FULL), "mean")
        for each in (settings, settings | {"code": "none"})
    )
    names = {"base": "base, at u1", "refinement": "refinement, at u2", "mean": "their mean"}
    line, points = Style("formulas", "-"), Style("simulated", marker="o")
    curves = [Curve(f"uncoded: {name}", line, Column(formulas, key)) for key, name in names.items()]
    curves += [
        Curve("uncoded: their mean", points, uncoded),
        Curve("turbo: the mean", points, coded),
    ]
    quoted = [
        Reading(f"Table 4-1: turbo BER at d1 = {_d1(share):.2f}", value, coded, _d1(share))
        for share, value in zip(_SHARES_1, _TABLE_4_1, strict=True)
    ]
    return PaperFigure(
        "4.22",
        "One fading block at 5 dB, against the spacing",
        "The centre of a quadrant lies at (d1, d1), so 0.632 is uniform 16-QAM and 0.707 is QPSK. "
        "The code cannot help at rates this high, but it favours the same spacing.",
        [Panel(curves, quoted)],
        (0.5, 0.71),
        (0, 0.6),
        x_label="d1, for a symbol energy of 1",
        logarithmic=False,
    )


def _average(number: str, layer: str, published: float) -> PaperFigure:
    def column(mode: str, corrected: bool) -> Column:
        method = {} if corrected else {"combiner": "published", "rule": "published"}
        settings = {"scheme": "df", "mode": mode, "geometry": "G1", "code": "turbo", **method}
        return Column(RelaySimulation(settings, (0, 12.5, 2.5), 0.25, 3e6), layer)

    labels = {"uniform": "uniform 16-QAM", "mo": "MO: the spacing is optimised"}
    points = Style("simulated, with a real CRC", "-", "o")
    titles = {False: "As published", True: "Ours: joint detection, and the safe rule"}
    panels = [
        Panel(
            [Curve(label, points, column(mode, ours)) for mode, label in labels.items()],
            [
                Gain(
                    f"MO over uniform{', with our corrections' * ours}",
                    None if ours else published,
                    column("mo", ours),
                    column("uniform", ours),
                    snr_db=10,
                    span=(5,),
                )
            ],
            title,
        )
        for ours, title in titles.items()
    ]
    return PaperFigure(
        number,
        f"The {layer} layer with a turbo code, and a decoding relay near the station",
        "The spacing still comes from the uncoded formulas. The thin lines only join the points.",
        panels,
        (0, 13),
        (1e-3, 1),
        x_label="(Es + Er) / N0 (dB)",
    )


def _tables() -> list[Claim]:
    claims: list[Claim] = []
    for name, table in (("4-2: uncoded", _TABLE_4_2), ("4-3: turbo", _TABLE_4_3)):
        for relay_share, row in zip(_SHARES_2, table, strict=True):
            settings = {**_EXAMPLE_2, "relay_share": relay_share}
            source = Calculation(settings, recipes.rates_against_spacing)
            if table is _TABLE_4_3:
                settings = settings | {"shares": _SHARES_2}
                source = Calculation(settings, recipes.simulated_rates_against_spacing, _FULL)
            claims += [
                Reading(
                    f"Table {name} BER, d1 = {_d1(share):.2f} and then {_d1(relay_share):.2f}",
                    value,
                    Column(source, "mean"),
                    _d1(share),
                )
                for share, value in zip(_SHARES_2, row, strict=True)
            ]
    return claims


FIGURES = [_spacing(), _average("4.23", "base", 2), _average("4.24", "refinement", 1.5)]
TABLES = _tables()
