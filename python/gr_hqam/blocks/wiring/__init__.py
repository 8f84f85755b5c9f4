"""Finds wirings that GNU Radio accepts, but that give a wrong result.

Each block has a rule, which is told what its inputs carry, reports what does not suit it, and says
what its outputs carry. The same rules run on GRC's canvas and when a flowgraph starts. Nothing is
known of a stream that comes from someone else's block, so nothing is said about it.
"""
