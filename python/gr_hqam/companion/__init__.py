"""What GNU Radio Companion (GRC) needs beside the blocks: checks, variables and live displays.

The displays are in `ber_display` and `picture_display`, which load Qt.
"""

from gr_hqam.companion.canvas import check_block, require
from gr_hqam.companion.variables import layered_picture, make_link

__all__ = ["check_block", "layered_picture", "make_link", "require"]
