"""Convolutional and turbo codes."""
