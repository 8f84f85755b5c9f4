"""The relay network, bit by bit. A unit is one fading block."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.channel.fading import Channel
from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes, Samples
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.relay import signals
from gr_hqam.relay.fading import block_plans, link_settings, reported_gains
from gr_hqam.relay.network import Network
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.trial import FrameTrial


def ber_relay(
    networks: Network | Sequence[Network],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int] = 0,
    run: Run | None = None,
    relay_is_right: bool = False,
) -> results.Document:
    """Simulates two users and a relay bit by bit: the base layer at u1, and the refinement at u2.

    Args:
        networks: One `relay.Network` or several.
        snr_db: Values of (Es + Er) / N0 in dB, or an `Snrs` for Eb/N0.
        seed: One seed, or several to repeat the sweep with.
        run: When to stop, and where to work. The default is 10 % precision, or 1e8 bits.
        relay_is_right: Whether a decoding relay sends the true bits whenever the plan counts on
            it, as Sallam's formulas assume. Otherwise it is silent when a CRC fails.

    Returns:
        The results document that docs/formats.md describes, with a point for each link and SNR.

    >>> results = ber_relay(Network("af"), snr_db=10, run=Run(max_bits=30_080))
    >>> results["points"][0]["layers"]["refinement"]["frames"]
    10
    """
    make_trial = partial(RelayTrial, relay_is_right=relay_is_right)
    run, settings = run or Run(max_bits=10**8), {"relay_is_right": True} if relay_is_right else {}
    return simulate("ber relay", make_trial, networks, snr_db, seed, run, **settings)


@dataclass
class RelayTrial(FrameTrial):
    network: Network
    snr_db: float
    seed: int
    relay_is_right: bool = False

    @property
    def data_bits(self) -> dict[str, int]:
        return dict.fromkeys(LAYERS, self.network.data_bits)

    @property
    def algorithms(self) -> tuple[str, ...]:
        return ("relay", "turbo") if self.network.code == "turbo" else ("relay",)

    @property
    def fade_share(self) -> float:
        return 1.0

    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        network, code = self.network, signals.block_code(self.network)
        labels = code.encode(np.stack([sent[layer] for layer in LAYERS], axis=1))
        gains = reported_gains(network, self.seed, first, len(labels))
        settings = block_plans(network.plan(gains, self.snr_db), gains)
        x = np.array(
            [
                signals.modulate_block(row, each.alpha, each.es)
                for row, each in zip(labels, settings, strict=True)
            ]
        )
        direct = [self._hop(link, x, first) for link in ("su1", "su2")]

        relayed, speaks = x, [False] * len(x)
        if network.scheme == "af":
            blocks = zip(*self._hop("sr", x, first), settings, strict=True)
            relayed = np.array(
                [
                    signals.amplify_and_forward(signals.Observation(z, w), each)
                    for z, w, each in blocks
                ]
            )
            speaks = [True] * len(x)
        elif network.scheme != "direct" and self.relay_is_right:
            relayed = np.array(
                [
                    signals.modulate_block(row, each.relay_alpha, each.er)
                    for row, each in zip(labels, settings, strict=True)
                ]
            )
            speaks = [each.er > 0 for each in settings]
        elif network.scheme != "direct":
            heard = direct[1] if network.scheme == "user" else self._hop("sr", x, first)
            relayed, speaks = signals.decode_and_forward(network, heard, settings)

        received = {}
        for index, layer in enumerate(LAYERS):
            second = (
                self._hop(f"ru{index + 1}", relayed, first)
                if network.hears_relay(index + 1)
                else None
            )
            llrs = [
                signals.combine(
                    network,
                    direct[index].block(k),
                    second.block(k) if second and speaks[k] else None,
                    each,
                )
                for k, each in enumerate(settings)
            ]
            received[layer] = code.decode(np.array(llrs))[:, index, : network.data_bits]
        return received

    def _hop(self, link: str, x: Samples, first: int) -> signals.Observation:
        settings = link_settings(self.network, link, self.seed)
        y, h = Channel(**settings).send(x.ravel(), first * x.shape[1])
        z, w = _kernels.combine_mrc(y, h, settings["snr_db"])
        return signals.Observation(z.reshape(x.shape), w.reshape(x.shape))
