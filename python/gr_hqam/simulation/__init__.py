"""Monte Carlo error rates, on the same kernels as the blocks.

>>> from gr_hqam import Link, simulation
>>> results = simulation.ber_flat(Link(alpha=2), [10, 20], seed=1)
>>> [point["stopped"] for point in results["points"]]
['precision', 'precision']
"""

from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.flat import ber_flat
from gr_hqam.simulation.trial import Trial

__all__ = ["Run", "Trial", "ber_flat", "simulate"]
