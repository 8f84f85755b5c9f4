"""Hierarchical QAM with diversity, as NumPy functions and as GNU Radio blocks.

One signal carries two layers of bits: a well protected base, and a refinement. The functions here
are the stages of a link, from bits to symbols, through a channel, and back. Every combiner returns
equalised symbols z with their weights w, and every detector takes them.

The subpackages load when they are first used: `blocks` has the GNU Radio blocks, `modem` sends
files, `simulation` and `theory` give error rates, `design` optimises a link, and `ofdm` and `relay`
have the coded OFDM frame and the relay network.

>>> import gr_hqam as hq
>>> c = hq.Constellation(order=16, alpha=2.0, angle=21.8)
>>> y, h = hq.Channel(snr_db=30, rx=2).send(hq.map_layers(c, b"base", b"more"))
>>> z, w = hq.mrc_combine(y, h, snr_db=30)
>>> [bytes(layer) for layer in hq.split_layers(c, hq.detect(c, z, w))]
[b'base', b'more']
"""

import importlib
import sys
from types import ModuleType

from gr_hqam import _moved

_moved.install()

try:
    from gr_hqam._kernels import version as __version__
except ImportError as error:
    raise ImportError(
        f"gr_hqam's compiled part does not load in {sys.executable} ({error}). It is built for one "
        "Python: use the one that it was installed with (in a checkout, .venv/bin/python after "
        "./run), or install it again with this one."
    ) from error

from gr_hqam.channel.fading import Channel
from gr_hqam.channel.profiles import delay_profile
from gr_hqam.coding.code import Code
from gr_hqam.coding.stream_decoder import StreamDecoder
from gr_hqam.core.randomness import random_bytes, random_gaussian, random_permutation
from gr_hqam.core.results import Snrs
from gr_hqam.core.simd import set_simd_target, simd_target, simd_targets
from gr_hqam.detection.counting import count_errors
from gr_hqam.detection.detectors import detect, llr
from gr_hqam.diversity.antennas import alamouti_combine, alamouti_encode, mrc_combine
from gr_hqam.diversity.nary import NaryAlamouti
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import Constellation, published_angle
from gr_hqam.mapping.layers import map_layers, merge_layers, modulate, split_layers, split_llrs
from gr_hqam.multiplex.multiplex import Multiplex

__all__ = [
    "Channel",
    "Code",
    "Constellation",
    "Interleaver",
    "Link",
    "Multiplex",
    "NaryAlamouti",
    "Snrs",
    "StreamDecoder",
    "__version__",
    "alamouti_combine",
    "alamouti_encode",
    "count_errors",
    "delay_profile",
    "detect",
    "llr",
    "map_layers",
    "merge_layers",
    "modulate",
    "mrc_combine",
    "published_angle",
    "random_bytes",
    "random_gaussian",
    "random_permutation",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "split_layers",
    "split_llrs",
]

# These load GNU Radio or SciPy, so they wait until they are first used.
_SUBPACKAGES = (
    "blocks",
    "companion",
    "design",
    "modem",
    "ofdm",
    "radio",
    "relay",
    "simulation",
    "studies",
    "sync",
    "theory",
    "waveforms",
)


def __getattr__(name: str) -> ModuleType:
    if name in _SUBPACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    moved: ModuleType = _moved.released_attribute(sys.modules[__name__], name)
    return moved
