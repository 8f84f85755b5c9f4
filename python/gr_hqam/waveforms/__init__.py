"""What goes on the air, from arrays to arrays."""

from gr_hqam.waveforms import dvbt
from gr_hqam.waveforms.patterns import pattern
from gr_hqam.waveforms.stream import Deframer, Framer, LinkStatus, Piece

__all__ = ["Deframer", "Framer", "LinkStatus", "Piece", "dvbt", "pattern"]
