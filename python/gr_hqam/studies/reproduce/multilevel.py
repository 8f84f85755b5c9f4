"""Many protection levels from multiplexed hierarchical QAM."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from gr_hqam.core.arguments import Reals
from gr_hqam.design import SnrRange, best_multiplex, expected_distortion
from gr_hqam.multiplex.multiplex import Multiplex
from gr_hqam.multiplex.pictures import psnr_db
from gr_hqam.studies.reproduce.findings import Effort, Finding, Study, about, line_plot

_BITS = 98304
_PAPRS: dict[str, tuple[dict[str, Any], tuple[float, float, float]]] = {
    "symmetric": ({}, (3.31, 6.87, 9.43)),
    "permuted": ({"scheme": "permuted"}, (2.82, 5.84, 8.32)),
    "asymmetric": ({"scheme": "asymmetric"}, (1.11, 4.18, 6.60)),
    "constant power": ({"scheme": "asymmetric", "constant_power": True}, (1.11, 1.43, 1.46)),
}
_STAND_IN = "the source gives neither its rate-distortion curve nor its SNR range"


def _curve(classes: int) -> Reals:
    return 2290 / (1 + np.linspace(0, _BITS, classes + 1) / 700)


def _design(classes: int, **settings: Any) -> Multiplex:
    return best_multiplex(_curve(classes), _BITS // 8 // classes, **settings)


def _psnr(multiplex: Multiplex, snr_db: float) -> float:
    return psnr_db(
        expected_distortion(multiplex, _curve(multiplex.classes), SnrRange(snr_db, snr_db))
    )


def study(_: Effort) -> Study:
    designs = {("symmetric", classes): _design(classes) for classes in (2, 32)}
    findings = [
        Finding("PAPR of uniform 16-QAM, dB", 2.55, about(Multiplex([[1], [1]]).papr_db), 0.005),
        Finding(
            "PAPR of one hierarchical 16-QAM, dB",
            0.90,
            about(designs["symmetric", 2].papr_db),
            0.2,
            _STAND_IN,
        ),
    ]
    for name, (settings, paprs) in _PAPRS.items():
        for classes, papr in zip((4, 16, 64), paprs, strict=True):
            designs[name, classes] = _design(classes, **settings)
            findings.append(
                Finding(
                    f"PAPR, {name}, {classes} levels, dB",
                    papr,
                    about(designs[name, classes].papr_db),
                    0.2,
                    _STAND_IN,
                )
            )
    permuted = _psnr(designs["permuted", 64], 30)
    gain = brentq(lambda snr: _psnr(designs["symmetric", 64], snr) - permuted, 25, 35) - 30
    findings.append(
        Finding("SNR that permuting gains at 64 levels, dB", 0.5, about(gain), 0.1, _STAND_IN)
    )

    figure, axes = line_plot(
        "Designed for 20 to 40 dB, on the stand-in curve", "Mean Es/N0 (dB)", "PSNR (dB)"
    )
    snrs = np.arange(15.0, 41)
    for name, classes in [
        *(("symmetric", count) for count in (2, 4, 16, 32, 64)),
        ("constant power", 64),
    ]:
        axes.plot(
            snrs,
            [_psnr(designs[name, classes], snr) for snr in snrs],
            label=f"{classes} levels, {name}",
        )
        findings.append(
            Finding(
                f"PSNR at 30 dB, {name}, {classes} levels, dB",
                None,
                about(_psnr(designs[name, classes], 30)),
            )
        )
    axes.legend()
    source = (
        "S.-H. Chang, M. Rim, P. C. Cosman and L. B. Milstein: Optimized Unequal Error Protection "
        "Using "
        "Multiplexed Hierarchical Modulation. The source omits its picture's rate-distortion "
        "curve, "
        "so 2290 / (1 + bits / 700) stands in for it, over 20 to 40 dB."
    )
    return Study("Many protection levels", source, findings, [figure])
