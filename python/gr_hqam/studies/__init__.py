"""Whole experiments, each of which is also a command."""
