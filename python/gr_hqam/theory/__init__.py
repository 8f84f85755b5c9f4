"""Error rates, capacities and costs by calculation. docs/theory.md has the mathematics.

>>> from gr_hqam import Link, theory
>>> link = Link(alpha=4, angle=29.745)
>>> {layer: round(snr, 2) for layer, snr in theory.required_snr(link, 1e-5).items()}
{'base': 31.61, 'refinement': 43.05}
"""

from gr_hqam.theory.capacity import capacity
from gr_hqam.theory.costs import operation_counts
from gr_hqam.theory.published import approximate_level_rates
from gr_hqam.theory.rates import METHODS, ber, curves, required_snr

__all__ = [
    "METHODS",
    "approximate_level_rates",
    "ber",
    "capacity",
    "curves",
    "operation_counts",
    "required_snr",
]
