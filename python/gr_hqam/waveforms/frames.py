"""The frame that the stream blocks and the modem share. docs/frames.md describes it."""

from gr_hqam import _kernels
from gr_hqam.core.arguments import as_int
from gr_hqam.diversity.antennas import checked_tx

# What a frame's data cells hold, as its lead says.
STREAM, MODEM = 1, 2

PREFIXES = (32, 48, 64, 80)
DEFAULT_LEVEL = 0.2
PEAK = 0.98
DEFAULT_SYMBOLS = 60
NUMBERS = 1 << 32


def checked_prefix(prefix: object) -> int:
    """Returns the length of a cyclic prefix, once it is known to be one that a frame can have."""
    if (samples := as_int("prefix", prefix)) not in PREFIXES:
        raise ValueError(f"prefix must be 32, 48, 64 or 80 samples (got {samples})")
    return samples


def frame_format(content: int, tx: int, prefix: int, symbols: int) -> _kernels.FrameFormat:
    """Returns the format as the kernels take it. It has the `items` and `samples` of a frame."""
    if not 0 < (count := as_int("symbols", symbols)) <= 260:
        raise ValueError(f"symbols must be 10 to 260 (got {count})")
    return _kernels.FrameFormat(content, checked_tx(tx), checked_prefix(prefix), count)
