"""A station, two users and a relay, with spacing and power chosen for each fade (Sallam, 2013).

The station sends 16-QAM: the base layer to the farther user u1, and the refinement to u2. N0 is 1.
Gains are powers, in the order of LINKS. The spacing is alpha, as elsewhere, except in `ber`, which
takes the source's rho = 1 / (alpha + 1).

>>> from gr_hqam import relay
>>> gains = (0.4094, 0.6185, 24.076, 1.0242, 0.112)
>>> round(sum(relay.ber("df", gains, 5, 5, 0.5, combiner="published")) / 2, 4)
0.1284
"""

from gr_hqam.relay.network import GEOMETRIES, LINKS, Network, Plan
from gr_hqam.relay.rates import average_ber, ber

__all__ = ["GEOMETRIES", "LINKS", "Network", "Plan", "average_ber", "ber"]
