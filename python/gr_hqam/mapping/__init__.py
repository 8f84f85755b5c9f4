"""Constellations, and the two layers of bits that their labels carry."""
