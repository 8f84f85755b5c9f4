"""The description of a link in flat fading, which blocks, simulator and theory share."""
