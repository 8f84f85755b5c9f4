"""Sibanda and Xu: N-ary Alamouti, without and with signal space diversity (SSD)."""

from typing import Any

from gr_hqam.diversity.nary import PUBLISHED_ANGLE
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
from gr_hqam.studies.reproduce.sources import Calculation, FlatSimulation, SnrSteps, Theory

_QAM_BITS = Style("QAM bits, simulated", marker="o")
_PHASE_BITS = Style("phase bits, simulated (ours)", ":", marker="^")
_EXACT = Style("exact, with the phase known (ours)", "-")
_APPROXIMATE = Style("the paper's formula, with the phase known", "--")

# By order and receive antennas: the last SNR that is simulated, without SSD and with it.
_LAST_DB = {
    (16, 2): (26, 22),
    (16, 4): (18, 16),
    (64, 2): (32, 28),
    (64, 4): (24, 22),
    (256, 2): (38, 34),
    (256, 4): (30, 28),
}
# By order, receive antennas and SSD: the phases (1 for the formula), the SNR and the quoted BER.
_QUOTED = {
    (16, 2, False): [(4, 16, 1.4443e-3), (4, 20, 1e-4)],
    (16, 4, False): [(4, 16, 1.2188e-5), (1, 20, 4.7e-8)],
    (256, 2, True): [(4, 20, 4.31e-2)],
    (256, 4, True): [(4, 20, 1e-2)],
}
# Table A.3.4, which Table B.5.7 repeats: bit/s/Hz with 1, 4, 8 and 16 phases.
_EFFICIENCIES = {
    16: (1, 1.3, 1.4, 1.5),
    32: (1.2, 1.4, 1.5, 1.6),
    64: (1.3, 1.5, 1.6, 1.7),
    256: (1.5, 1.7, 1.7, 1.8),
}
_SSD_LEVEL = 1.06e-6
_MARKER_SIZES = {1: 7.6, 4: 5.8, 8: 4.0, 16: 2.2}


def _link(order: int, rx: int, ssd: bool, phases: int = 1) -> dict[str, Any]:
    rotation = {"angle": PUBLISHED_ANGLE} if ssd else {}
    return {"order": order, **rotation, "tx": 2, "rx": rx, "phases": phases}


def _simulated(link: dict[str, Any], snrs: SnrSteps, precision: float = 0.2) -> Column:
    return Column(FlatSimulation(link, snrs, precision, 2e7, LAYERS), "all")


def _exact(order: int, rx: int, ssd: bool) -> Column:
    return Column(Theory(_link(order, rx, ssd), (0, 42, 0.5)), "all")


def _approximate(order: int, rx: int, ssd: bool) -> Column:
    method = "nearest" if ssd else "symbol"
    return Column(Theory(_link(order, rx, ssd, phases=4), (0, 42, 0.5), method), "qam")


def _figure(number: str, order: int, rx: int, ssd: bool) -> PaperFigure:
    last, plain = _LAST_DB[order, rx][ssd], "Alamouti without extra bits"
    exact = _exact(order, rx, ssd)
    curves = [Curve(plain, _EXACT, exact), Curve(plain, _APPROXIMATE, _approximate(order, rx, ssd))]
    columns = {n: _simulated(_link(order, rx, ssd, n), (0, last, 2)) for n in _MARKER_SIZES}
    for phases, column in columns.items():
        label = f"{phases}-PSK on the second antenna" if phases > 1 else plain
        curves.append(Curve(label, _QAM_BITS, column, _MARKER_SIZES[phases]))
        if phases > 1:
            curves.append(Curve(label, _PHASE_BITS, column._replace(name="phase")))
    quoted = [
        Reading(
            f"BER at {snr_db} dB, {'4-PSK' if phases > 1 else 'with the phase known'}",
            rate,
            columns[phases] if phases > 1 else exact,
            snr_db,
        )
        for phases, snr_db, rate in _QUOTED.get((order, rx, ssd), [])
    ]
    return PaperFigure(
        number,
        f"N-ary Alamouti with {order}-QAM{' and SSD' * ssd}, 2 x {rx} antennas",
        "Extra bits ride on the phase of the second antenna, in Rayleigh fading. The paper's "
        "formula takes that phase as known and leaves its bits out. We add the exact rate for a "
        "known phase, and the error rate of the phase bits.",
        [Panel(curves, quoted)],
        (0, last + 4),
        (1e-8 if (order, rx, ssd) == (16, 4, False) else 1e-7, 1),
    )


def _comparison() -> PaperFigure:
    curves, gains = [], []
    known: list[Claim] = []
    for order, phases, published, lasts in ((16, 8, 1.0, (19, 17)), (256, 4, 0.8, (30, 29))):
        name = f"{order}-QAM, {phases}-PSK"
        plain, rotated = (
            _simulated(_link(order, 4, ssd, phases), (0, lasts[ssd], 1)) for ssd in (False, True)
        )
        for ssd, column in ((False, plain), (True, rotated)):
            label = f"{name}, {'with' if ssd else 'no'} SSD"
            curves += [
                Curve(label, _QAM_BITS, column),
                Curve(label, _EXACT, _exact(order, 4, ssd)),
                Curve(label, _APPROXIMATE, _approximate(order, 4, ssd)),
            ]
        gains.append(Gain(f"SSD over none, {name}", published, rotated, plain, _SSD_LEVEL))
        exact = _exact(order, 4, True), _exact(order, 4, False)
        known.append(Gain(f"SSD over none, {name}, phase known", None, *exact, _SSD_LEVEL))
    return PaperFigure(
        "B.5.7",
        "N-ary Alamouti with and without SSD, 2 x 4 antennas",
        "What SSD adds to a link that already has eight paths for each symbol.",
        [Panel(curves, gains)],
        (0, 32),
        (1e-7, 1),
        known,
    )


def _tables() -> list[Claim]:
    claims: list[Claim] = [
        Gain(
            "Abstract of paper B: SSD over none, 256-QAM, 4-PSK, 2 x 2 antennas",
            0.8,
            _simulated(_link(256, 2, True, 4), (0, _LAST_DB[256, 2][True], 2)),
            _simulated(_link(256, 2, False, 4), (0, _LAST_DB[256, 2][False], 2)),
            _SSD_LEVEL,
            reason="the paper's results and conclusion give this value for 2 x 4 antennas",
        )
    ]
    claims += [
        Reading(
            f"Table A.3.4: bit/s/Hz of {order}-QAM" + f" with {phases}-PSK" * (phases > 1),
            value,
            Column(Calculation({"order": order}, recipes.bits_per_channel_use), "rate", False),
            phases,
            tolerance=0.05,
            reason="the paper takes the logarithm of a number that already counts bits",
        )
        for order, values in _EFFICIENCIES.items()
        for phases, value in zip((1, 4, 8, 16), values, strict=True)
    ]
    claims += [
        Gain(
            f"Cost of {phases} phases to 16-QAM, 2 x {rx} antennas",
            None,
            _exact(16, rx, False),
            _simulated(_link(16, rx, False, phases), snrs, precision=0.12),
            1e-3,
        )
        for rx, snrs in ((1, (23, 36, 1)), (2, (16, 20, 1)), (4, (11, 14, 1)))
        for phases in (2, 4, 8, 16)
    ]
    return claims


_CASES = [(order, rx) for order in (16, 64, 256) for rx in (2, 4)]

PAPER = Paper(
    "nary-alamouti",
    "N-ary Alamouti",
    "N. Sibanda and H. Xu: Error Performance Analysis of N-ary Alamouti M-QAM Scheme in Rayleigh "
    "Fading Channels, and of N-ary Alamouti Scheme with Signal Space Diversity (2018). They are "
    "papers A and B of one dissertation.",
    [
        "Our SNR is the energy of both transmit antennas over N0. That is the paper's rho, though "
        "its text calls rho / 2 the SNR; its quoted rates fit only rho.",
        "The text gives no axes. Ours run as far as a simulation reaches, to a BER near 1e-6.",
        "The text does not say for which curve it quotes most rates. We take 4-PSK, and the exact "
        "rate for the one that is too low to simulate.",
        "For 64-QAM the paper's formula with SSD has the coefficient 3.51, which is that of "
        "256-QAM. We use 3.0625.",
    ],
    [
        *(_figure(f"A.3.{k}", *case, ssd=False) for k, case in enumerate(_CASES, 1)),
        *(_figure(f"B.5.{k}", *case, ssd=True) for k, case in enumerate(_CASES, 1)),
        _comparison(),
    ],
    _tables(),
)


def study(effort: Effort) -> Study:
    """Computes and draws all of this paper."""
    return study_of(PAPER, effort)
