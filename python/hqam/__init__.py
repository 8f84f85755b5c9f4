"""gr-hqam under GNU Radio's name for it: ``from gnuradio import hqam``.

The blocks are at the top level, beside everything that `gr_hqam` has there and the classes that
the blocks take as settings.

>>> from gnuradio import hqam
>>> hqam.ml_detector(hqam.Constellation(16)).name()
'hqam_ml_detector'
"""

from typing import Any

import gr_hqam
from gr_hqam import *  # noqa: F403
from gr_hqam.blocks import *  # noqa: F403
from gr_hqam.ofdm import DelayPrior, Frame
from gr_hqam.relay import Network
from gr_hqam.waveforms.modem.mode import Mode

__all__ = ["DelayPrior", "Frame", "Mode", "Network"]
__all__ += gr_hqam.__all__
__all__ += gr_hqam.blocks.__all__


def __getattr__(name: str) -> Any:
    """The subpackages, such as `theory` and `modem`."""
    if name.startswith("_") or not hasattr(gr_hqam, name):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(gr_hqam, name)
