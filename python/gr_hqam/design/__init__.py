"""Choosing a link's parameters from the theory."""

from gr_hqam.design.alpha import AlphaDesign, best_alpha
from gr_hqam.design.angle import AngleChoice, AngleDesign, best_angle

__all__ = ["AlphaDesign", "AngleChoice", "AngleDesign", "best_alpha", "best_angle"]
