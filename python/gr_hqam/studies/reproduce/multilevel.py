"""Chang, Rim, Cosman and Milstein: many protection levels from multiplexed hierarchical QAM."""

from collections.abc import Mapping
from typing import Any

from gr_hqam.studies.reproduce import recipes
from gr_hqam.studies.reproduce.assembly import study_of
from gr_hqam.studies.reproduce.findings import GAIN_TOLERANCE_DB, Effort, Study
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
from gr_hqam.studies.reproduce.sources import Calculation

_MULTIPLEX = Style("a multiplex, calculated", "-")
_SINGLE = Style("one constellation, calculated", "--")
_EXACT = Style("exact", "-", width=0.9)
_APPROXIMATE = Style("the paper's approximation, its equation 16", ":", width=2.2)
_SIMULATED = Style("simulated", marker="o")
_OTHER_INPUTS = "our picture, its coder and the range of SNRs are not the paper's"

_CONSTANT_POWER: dict[str, Any] = {"scheme": "asymmetric", "constant_power": True}
# Table I: the peak-to-average power ratio in dB with 4, 16 and 64 levels.
_PAPRS: dict[str, tuple[dict[str, Any], tuple[float, ...]]] = {
    "symmetric": ({}, (3.31, 6.87, 9.43)),
    "permuted": ({"gaps": "permuted afterwards"}, (2.82, 5.84, 8.32)),
    "asymmetric": ({"scheme": "asymmetric"}, (1.11, 4.18, 6.60)),
    "asymmetric with constant power": (_CONSTANT_POWER, (1.11, 1.43, 1.46)),
}


def _quality(levels: int, column: str = "psnr", **settings: Any) -> Column:
    source = Calculation({"levels": levels, **settings}, recipes.picture_quality)
    return Column(source, column, is_rate=False)


def _pictures(
    number: str, title: str, caption: str, designs: Mapping[str, Column], gain: Gain
) -> PaperFigure:
    singles = {
        "one hierarchical 16-QAM": _quality(2),
        "uniform 16-QAM": _quality(2, gaps="16-QAM"),
        "uniform QPSK": _quality(2, gaps="QPSK"),
    }
    curves = [Curve(label, _MULTIPLEX, column) for label, column in designs.items()]
    curves += [Curve(label, _SINGLE, column) for label, column in singles.items()]
    return PaperFigure(
        number,
        title,
        caption,
        [Panel(curves, [gain])],
        (20, 40),
        None,
        x_label="Mean Es/N0 (dB)",
        y_label="PSNR of the mean error (dB)",
        logarithmic=False,
    )


def _symmetric() -> PaperFigure:
    designs = {f"{levels} levels": _quality(levels) for levels in (4, 16, 32, 64)}
    permuted = _quality(64, gaps="permuted afterwards")
    return _pictures(
        "5",
        "A progressive picture on multiplexed symmetric 16-QAM",
        "The peak signal-to-noise ratio (PSNR) of a picture in slow Rayleigh fading. Each design "
        "is the best for 20 to 40 dB. More levels help, and by 64 they have little left to give.",
        designs | {"64 levels, gaps permuted": permuted},
        Gain(
            "Permuting the gaps of 64 levels",
            0.5,
            permuted,
            designs["64 levels"],
            snr_db=30,
            reason=_OTHER_INPUTS,
        ),
    )


def _constant_power() -> PaperFigure:
    designs = {
        f"{k} levels, constant power": _quality(k, **_CONSTANT_POWER) for k in (4, 16, 32, 64)
    }
    free = _quality(64)
    return _pictures(
        "6",
        "A progressive picture on multiplexed asymmetric 16-QAM with constant power",
        "The same with equal power in every constellation. That lowers the peaks, and gives up "
        "much of what many levels gain.",
        designs | {"64 levels, any power": free},
        Gain(
            "Cost of constant power to 64 levels",
            None,
            free,
            designs["64 levels, constant power"],
            snr_db=30,
        ),
    )


def _levels(number: str, levels: int, top_db: int) -> PaperFigure:
    panels, claims = [], []
    for ratio in (1, 2):
        settings = {"levels": levels, "ratio": ratio}
        theory = Calculation(settings, recipes.level_rates)
        simulation = Calculation(settings, recipes.simulated_level_rates, {"symbols": 4_000_000})
        curves = [
            Curve(f"bit {level} of each axis", style, Column(source, f"{name} {level}"))
            for level in range(1, levels + 1)
            for style, source, name in (
                (_EXACT, theory, "exact"),
                (_APPROXIMATE, theory, "approximate"),
                (_SIMULATED, simulation, "level"),
            )
        ]
        panels.append(Panel(curves, title=f"ratio of successive gaps {ratio}"))
        text = f"Largest error of the approximation below a BER of 0.1, ratio {ratio}"
        claims.append(Reading(text, (0, 0.001), Column(theory, "worst shift"), 0, 0, unit="dB"))
    return PaperFigure(
        number,
        f"Each bit of hierarchical {4**levels}-QAM, without fading",
        "The paper's approximation ignores noise that passes the next wider gap. It parts from the "
        "exact rate only above a BER of 0.1. Bit 1 is the sign.",
        panels,
        (0, top_db),
        (1e-6, 1),
        claims,
    )


def _tables() -> list[Claim]:
    def papr(text: str, value: float | None, levels: int, **settings: Any) -> Reading:
        column = _quality(levels, "papr", **settings)
        return Reading(text, value, column, 30, GAIN_TOLERANCE_DB, _OTHER_INPUTS, unit="dB")

    claims: list[Claim] = [
        papr(f"Table I: PAPR, {name}, {levels} levels", value, levels, **settings)
        for name, (settings, values) in _PAPRS.items()
        for levels, value in zip((4, 16, 64), values, strict=True)
    ]
    redesigned = _quality(64, scheme="permuted")
    return [
        *claims,
        papr("Table II: PAPR of uniform 16-QAM", 2.55, 2, gaps="16-QAM"),
        papr("Table II: PAPR of one hierarchical 16-QAM", 0.9, 2),
        papr("PAPR of 64 levels that are designed as permuted", None, 64, scheme="permuted"),
        Gain("Designing 64 levels as permuted", None, redesigned, _quality(64), snr_db=30),
    ]


PAPER = Paper(
    "multilevel",
    "Many protection levels",
    "S.-H. Chang, M. Rim, P. C. Cosman and L. B. Milstein: Optimized Unequal Error Protection "
    "Using Multiplexed Hierarchical Modulation.",
    [
        "The paper codes Lena with SPIHT. We code Matplotlib's sample portrait with JPEG 2000, "
        "also in grey, at 512 x 512 pixels and 0.375 bit a pixel. Our 64 pieces each end in a CRC, "
        "and the first holds little but the header.",
        "It states neither the SNRs that it designs for nor its axes. We take 20 to 40 dB, evenly "
        "likely in linear units as its equation 105 has them, and read gains in the middle.",
        "Its baselines are evaluated as a multiplex of one constellation: two classes for 16-QAM, "
        "and the first of them alone for QPSK, on as many symbols.",
        "Its tables of peak-to-average power ratios (PAPR) depend on these inputs.",
    ],
    [_symmetric(), _constant_power(), _levels("13", 3, 36), _levels("14", 4, 44)],
    _tables(),
)


def study(_: Effort) -> Study:
    """Computes and draws all of this paper with the given effort."""
    return study_of(PAPER, _)
