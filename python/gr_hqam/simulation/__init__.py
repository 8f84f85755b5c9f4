"""Monte Carlo error rates, on the same kernels as the blocks.

>>> from gr_hqam import Link, simulation
>>> results = simulation.ber_flat(Link(alpha=2), [10, 20], seed=1)
>>> [point["stopped"] for point in results["points"]]
['precision', 'precision']
"""

from gr_hqam.simulation.coded import CodedLink, ber_coded
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.flat import ber_flat
from gr_hqam.simulation.ofdm import OfdmLink, ber_ofdm
from gr_hqam.simulation.relay import ber_relay
from gr_hqam.simulation.relay_block import RelayBlock, ber_relay_block
from gr_hqam.simulation.trial import FrameTrial, Trial

__all__ = [
    "CodedLink",
    "FrameTrial",
    "OfdmLink",
    "RelayBlock",
    "Run",
    "Trial",
    "ber_coded",
    "ber_flat",
    "ber_ofdm",
    "ber_relay",
    "ber_relay_block",
    "simulate",
]
