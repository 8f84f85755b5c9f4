"""The five links' fading, which the simulator and the blocks share."""

from typing import Any

import numpy as np

from gr_hqam.channel.fading import Channel
from gr_hqam.core.arguments import Reals, as_seed
from gr_hqam.relay.network import LINKS, Network, Plan
from gr_hqam.relay.signals import BlockPlan


def link_settings(network: Network, link: str, seed: int) -> dict[str, Any]:
    """Returns the arguments of one link's Channel.

    Its SNR is the link's mean gain, so that the equaliser's weight w is the link's gain itself.
    """
    index = LINKS.index(link)
    own_seed = (len(LINKS) * as_seed("seed", seed) + index) % 2**64
    return {
        "snr_db": 10 * np.log10(network.mean_gains[index]),
        "seed": own_seed,
        "block_length": network.symbols,
    }


def reported_gains(network: Network, seed: int, first: int, count: int) -> Reals:
    """Returns the five power gains of `count` blocks from block `first` on, shaped (count, 5)."""
    channels = [
        Channel(**{**link_settings(network, link, seed), "block_length": 1}) for link in LINKS
    ]
    gains = np.array([channel.send(np.zeros(count), first)[1].ravel() for channel in channels])
    return np.asarray(np.abs(gains.T.astype(complex)) ** 2 * network.mean_gains)


def block_plans(plan: Plan, gains: Reals) -> list[BlockPlan]:
    """Splits a Plan for many blocks into one BlockPlan for each."""
    return [
        BlockPlan(*row)
        for row in np.column_stack([*plan[:4], gains[:, LINKS.index("sr")]]).tolist()
    ]
