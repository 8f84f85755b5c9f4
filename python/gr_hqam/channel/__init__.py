"""Fading, noise and standard power-delay profiles."""
