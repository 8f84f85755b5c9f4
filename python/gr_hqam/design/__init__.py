"""Choosing a link's parameters from the theory."""

from gr_hqam.design.alpha import AlphaDesign, best_alpha
from gr_hqam.design.angle import AngleChoice, AngleDesign, best_angle
from gr_hqam.design.multilevel import SnrRange, best_multiplex, expected_distortion

__all__ = [
    "AlphaDesign",
    "AngleChoice",
    "AngleDesign",
    "SnrRange",
    "best_alpha",
    "best_angle",
    "best_multiplex",
    "expected_distortion",
]
