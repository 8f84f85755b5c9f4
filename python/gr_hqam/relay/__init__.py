"""A station, two users and a relay, with alpha and energy chosen for each fade (Sallam, 2013).

The station sends 16-QAM: the base layer to the farther user u1, and the refinement to the nearer
user u2. In a second time slot, a relay may send the block again. The noise variance N0 is 1.

There are five links, which LINKS lists: from the station to each user and to the relay (su1, su2,
sr), and from the relay to each user (ru1, ru2). A link's gain is a power ratio, not in dB. The
spacing of the points is given as alpha, except in `ber`, which takes Sallam's
rho = 1 / (alpha + 1).

>>> from gr_hqam import relay
>>> gains = (0.4094, 0.6185, 24.076, 1.0242, 0.112)
>>> round(sum(relay.ber("df", gains, es=5, er=5, rho=0.5, combiner="published")) / 2, 4)
0.1284
"""

from gr_hqam.relay.network import GEOMETRIES, LINKS, Network, Plan
from gr_hqam.relay.rates import average_ber, ber, curves, estimate_ber

__all__ = ["GEOMETRIES", "LINKS", "Network", "Plan", "average_ber", "ber", "curves", "estimate_ber"]
