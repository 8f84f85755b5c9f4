"""Uncoded error rates by formula: for one block, and averaged over Rayleigh fading."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core import results
from gr_hqam.core.arguments import Reals, as_choice, as_int, as_int_at_least, as_reals, as_seed
from gr_hqam.core.estimates import Estimate, mean_estimate
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.relay.network import COMBINERS, SCHEMES, Network, checked_gains

MAX_BLOCKS = 1 << 22
_REPLICATES = 8


def ber(
    scheme: str,
    gains: ArrayLike,
    es: ArrayLike,
    er: ArrayLike,
    rho: ArrayLike,
    relay_rho: ArrayLike | None = None,
    combiner: str = "optimal",
) -> tuple[Any, Any]:
    """Computes the users' uncoded bit error rates in one fading block, if the relay makes no error.

    The numbers may be arrays, which broadcast against each other.

    Args:
        scheme: "direct", "user", "df" or "af", as in `Network`.
        gains: The power gains of the five LINKS, along the last axis.
        es: The station's energy per symbol, for N0 = 1.
        er: The relay's energy per symbol.
        rho: The station's spacing, 1 / (alpha + 1). 0.5 is uniform 16-QAM, and 0 is QPSK.
        relay_rho: The spacing of a "df" relay; `rho` by default. An "af" relay keeps `rho`, and
            with "user", u2 resends QPSK over the link ru1.
        combiner: "optimal", or "published" for Sallam's weighted sum of the two slots.

    Returns:
        The base layer's rate at u1 and the refinement's at u2, as floats or as arrays.

    >>> base, refinement = ber("direct", gains=[1, 1, 0, 0, 0], es=10, er=0, rho=0.5)
    >>> round(base, 4), round(refinement, 4)
    (0.0393, 0.0787)
    """
    given = {"es": es, "er": er, "rho": rho, "relay_rho": rho if relay_rho is None else relay_rho}
    choice = [as_reals(name, given[name]) for name in ("rho", "relay_rho", "es", "er")]
    rows = np.stack(
        np.broadcast_arrays(*np.moveaxis(checked_gains(gains), -1, 0), *choice), axis=-1
    )
    optimal = as_choice("combiner", combiner, COMBINERS) == "optimal"
    rates = _kernels.relay_rates(as_choice("scheme", scheme, SCHEMES), optimal, rows.reshape(-1, 9))
    base, refinement = rates.T.reshape(2, *rows.shape[:-1])
    return (float(base), float(refinement)) if rows.ndim == 1 else (base, refinement)


def average_ber(
    network: Network, snr_db: float, relay_is_right: bool = False, blocks: int = 1 << 13
) -> dict[str, float]:
    """Averages the formulas for the uncoded bit error rates over Rayleigh fading.

    The result is good to a few per cent. The gains are Sobol' points, which are crowded towards
    deep fades and weighted to make up for it.

    Args:
        network: A network without a code.
        snr_db: (Es + Er) / N0 in dB: the energy per symbol of station and relay together.
        relay_is_right: Whether to assume, as Sallam does, that the relay's CRC never fails.
        blocks: The number of fading blocks to average. It is rounded up to a power of two.

    Returns:
        The rates of "base", at u1, and of "refinement", at u2.

    >>> rates = average_ber(Network("direct", mode="uniform"), snr_db=20)
    >>> round(rates["base"], 3), round(rates["refinement"], 3)
    (0.013, 0.024)
    """
    rates = _average(network, snr_db, relay_is_right, as_int_at_least("blocks", blocks, 2), 0)
    return dict(zip(LAYERS, rates.tolist(), strict=True))


def estimate_ber(
    network: Network,
    snr_db: float,
    relay_is_right: bool = False,
    blocks: int = 1 << 13,
    seed: int = 0,
) -> dict[str, Estimate]:
    """Averages as `average_ber` does, and gives each rate a 95 % interval.

    The blocks are shared among eight independent averages, whose spread gives the interval.

    Args:
        network: A network without a code.
        snr_db: (Es + Er) / N0 in dB: the energy per symbol of station and relay together.
        relay_is_right: Whether to assume, as Sallam does, that the relay's CRC never fails.
        blocks: The number of fading blocks, 1024 to 2^22. It is rounded up to a power of two.
        seed: It selects the gains.

    Returns:
        The rate with its interval for "base", at u1, and for "refinement", at u2.

    >>> base = estimate_ber(Network("direct", mode="uniform"), snr_db=20)["base"]
    >>> round(base.ber, 3), base.high / base.low < 1.01
    (0.013, True)
    """
    if not 1024 <= as_int("blocks", blocks) <= MAX_BLOCKS:
        raise ValueError(f"blocks must be 1024 to {MAX_BLOCKS} (got {blocks})")
    size, first = -(-int(blocks) // _REPLICATES), _REPLICATES * as_seed("seed", seed)
    means = np.array(
        [_average(network, snr_db, relay_is_right, size, first + k) for k in range(_REPLICATES)]
    )
    return dict(zip(LAYERS, map(mean_estimate, means.T), strict=True))


def curves(
    networks: Sequence[Network],
    snrs: results.Snrs,
    relay_is_right: bool = False,
    blocks: int = 1 << 13,
    seed: int = 0,
) -> results.Document:
    """Runs `estimate_ber` for each network at each SNR, as ``hqam ber relay --theory`` does.

    Args:
        networks: The networks, which must have no code.
        snrs: The values of (Es + Er) / N0, or of Eb/N0.
        relay_is_right: Whether to assume, as Sallam does, that the relay's CRC never fails.
        blocks: The number of fading blocks for each point.
        seed: It selects the gains.

    Returns:
        A results document, in which each layer has `ber`, `low` and `high`.

    >>> from gr_hqam import Snrs
    >>> document = curves([Network("direct", mode="uniform")], Snrs([20, 30]), blocks=1024)
    >>> [round(point["layers"]["base"]["ber"], 3) for point in document["points"]]
    [0.013, 0.001]
    """
    results.check_sweep_size(len(networks) * len(snrs.values))
    config, sweeps = results.split_configs([network.config() for network in networks])
    points = []
    for network, sweep in zip(networks, sweeps, strict=True):
        for snr in snrs.of(network):
            estimates = estimate_ber(network, snr, relay_is_right, blocks, seed)
            layers = {layer: estimate._asdict() for layer, estimate in estimates.items()}
            points.append(results.make_point(snr, network.snr_over_ebn0_db, layers, sweep=sweep))
    config |= {"relay_is_right": relay_is_right, "blocks": blocks, "seed": seed}
    return results.make_document("theory", config | {"kind": "semi-analytic"}, points)


def _average(
    network: Network, snr_db: float, relay_is_right: bool, blocks: int, scramble: int
) -> Reals:
    from scipy.stats import qmc

    if network.code != "none":
        raise ValueError("code must be 'none' for the formulas; simulate a coded network")
    used = {"direct": [0, 1], "user": [0, 1, 3]}.get(network.scheme, [0, 1, 2, 3, 4])
    cube = qmc.Sobol(len(used), seed=scramble).random_base2((blocks - 1).bit_length()) + 2**-32
    # The higher a link's mean SNR, the deeper the fades that matter.
    means = network.mean_gains[used]
    crowding = np.clip(np.log10(1 + means / _kernels.noise_variance(snr_db)), 1, 4)
    gains = np.ones((len(cube), 5))
    gains[:, used] = -means * np.log1p(-(cube**crowding))
    weights = np.prod(crowding * cube ** (crowding - 1), axis=1) / len(cube)
    plan = network.plan(gains, snr_db)
    assumed = plan.assumed_base, plan.assumed_refinement
    return np.asarray(
        np.array(assumed if relay_is_right else (plan.base, plan.refinement)) @ weights
    )
