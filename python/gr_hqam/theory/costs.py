"""What each detector costs, by the published yardstick."""

import math

from gr_hqam.link.flat import Link


def operation_counts(link: Link) -> dict[str, dict[str, float]]:
    """Counts the real operations per symbol that Alamouti combining and each detector need.

    Saeed, Quazi and Xu count (36 N + 24 candidates) / 4 multiplications and
    (16 N + 12 candidates + 2) / 4 additions for N receive antennas. The two-stage detector's
    candidates are a mean over the winners of its first stage.

    Args:
        link: It gives the constellation and the number of receive antennas.

    Returns:
        For each detector, its "candidates", "multiplications" and "additions".

    >>> {name: cost["multiplications"] for name, cost in operation_counts(Link()).items()}
    {'exhaustive': 105.0, 'two-stage': 51.0, 'ml': 33.0}
    """
    order = link.constellation.order
    candidates = {"exhaustive": float(order), "ml": float(order)}
    if link.constellation.is_square:
        half = math.isqrt(order) // 2
        second_stage = 1 + 2 * (3 * half - 2) / half**2
        candidates = {"exhaustive": order, "two-stage": half**2 + second_stage, "ml": 2 * half}
    return {
        detector: {
            "candidates": count,
            "multiplications": (36 * link.rx + 24 * count) / 4,
            "additions": (16 * link.rx + 12 * count + 2) / 4,
        }
        for detector, count in candidates.items()
    }
