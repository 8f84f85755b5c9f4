"""Standard power-delay profiles: the delays and the mean powers of a channel's echoes."""

import numpy as np

from gr_hqam.core.arguments import as_choice, as_float

# Delays in ns and powers in dB, from 3GPP TS 36.101 (EPA, EVA, ETU) and COST 207 (TU6).
STANDARD = {
    "epa": ((0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8)),
    "eva": (
        (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
    ),
    "etu": ((0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7)),
    "tu6": ((0, 200, 500, 1600, 2300, 5000), (-3, 0, -2, -6, -8, -10)),
}


def delay_profile(name: str, sample_rate: float) -> dict[str, list[float]]:
    """Returns a standard multipath profile, as arguments for `Channel` or `fading_channel`.

    Each delay is rounded to a whole sample, and taps that then coincide add their powers.

    Args:
        name: "epa", "eva" or "etu" for LTE's pedestrian, vehicular and urban profiles, or "tu6"
            for COST 207's typical urban profile with six taps.
        sample_rate: The sample rate in Hz.

    Returns:
        A dictionary with the `delays` in samples, and their `powers_db`.

    >>> from gr_hqam import Channel
    >>> profile = delay_profile("tu6", sample_rate=1e6)
    >>> profile["delays"], Channel(snr_db=20, **profile).taps
    ([0, 2, 5], 3)
    """
    delays_ns, powers_db = STANDARD[as_choice("profile", name, tuple(STANDARD))]
    if not 0 < as_float("sample_rate", sample_rate) <= 1e10:
        raise ValueError(f"sample_rate must be between 0 and 1e10 (got {sample_rate:g})")
    delays = np.rint(np.array(delays_ns) * sample_rate / 1e9).astype(int)
    powers = np.bincount(delays, 10 ** (np.array(powers_db) / 10))
    used = np.flatnonzero(powers)
    return {"delays": used.tolist(), "powers_db": (10 * np.log10(powers[used])).tolist()}
