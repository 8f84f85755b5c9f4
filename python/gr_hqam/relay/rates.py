"""Uncoded error rates by formula: for one block, and averaged over Rayleigh fading."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import as_choice, as_int_at_least, as_reals
from gr_hqam.relay.network import COMBINERS, SCHEMES, Network, checked_gains


def ber(
    scheme: str,
    gains: ArrayLike,
    es: ArrayLike,
    er: ArrayLike,
    rho: ArrayLike,
    relay_rho: ArrayLike | None = None,
    combiner: str = "optimal",
) -> tuple[Any, Any]:
    """(base BER at u1, refinement BER at u2) for one block, with the relay taken as right.

    `relay_rho`, by default `rho`, is for "df": "af" keeps `rho`, and "user" resends QPSK over the
    gain ru1. Arrays broadcast, with the gains along their last axis.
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
    """The semi-analytic mean over fading of each block's formula. It is good to a few per cent.

    The blocks are Sobol' points, crowded towards deep fades and weighted to make up for it.
    `relay_is_right` leaves out the relay's CRC failures, as the source does.
    """
    from scipy.stats import qmc

    if network.code != "none":
        raise ValueError("code must be 'none' for the formulas; simulate a coded network")
    used = {"direct": [0, 1], "user": [0, 1, 3]}.get(network.scheme, [0, 1, 2, 3, 4])
    cube = (
        qmc.Sobol(len(used), seed=0).random_base2(
            (as_int_at_least("blocks", blocks, 2) - 1).bit_length()
        )
        + 2**-32
    )
    # The higher a link's mean SNR, the deeper the fades that matter.
    means = network.mean_gains[used]
    crowding = np.clip(np.log10(1 + means / _kernels.noise_variance(snr_db)), 1, 4)
    gains = np.ones((len(cube), 5))
    gains[:, used] = -means * np.log1p(-(cube**crowding))
    weights = np.prod(crowding * cube ** (crowding - 1), axis=1) / len(cube)
    plan = network.plan(gains, snr_db)
    assumed = plan.assumed_base, plan.assumed_refinement
    rates = assumed if relay_is_right else (plan.base, plan.refinement)
    return {
        layer: float(weights @ rate)
        for layer, rate in zip(("base", "refinement"), rates, strict=True)
    }
