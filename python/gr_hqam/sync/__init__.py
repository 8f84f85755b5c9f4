"""The OFDM front end, for any grid: from samples to cells y and their channel gains h.

The stages are `clean`, `find_repeats`, `prefix_offset`, `read_symbols` and `estimate_channel`.
The stream blocks and the modem run the same kernels.
"""

from gr_hqam.sync.estimation import ChannelEstimate, estimate_channel
from gr_hqam.sync.grid import Grid, PilotComb
from gr_hqam.sync.samples import Repeat, clean, find_repeats, prefix_offset, read_symbols

__all__ = [
    "ChannelEstimate",
    "Grid",
    "PilotComb",
    "Repeat",
    "clean",
    "estimate_channel",
    "find_repeats",
    "prefix_offset",
    "read_symbols",
]
