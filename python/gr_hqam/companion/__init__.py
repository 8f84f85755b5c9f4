"""What GNU Radio Companion (GRC) needs beside the blocks: checks, variables and live displays.

The displays are in `ber_display` and `picture_display`, which load Qt.
"""

from gr_hqam.companion.canvas import check_block, require
from gr_hqam.companion.variables import layered_picture, make_link, ofdm_link
from gr_hqam.core.installation import example_path, sample_stream
from gr_hqam.multiplex.pictures import sample_picture

__all__ = [
    "check_block",
    "example_path",
    "layered_picture",
    "make_link",
    "ofdm_link",
    "require",
    "sample_picture",
    "sample_stream",
]
