"""A finding's numbers as text, for the figures, the report and the terminal."""

import math

from gr_hqam.studies.reproduce.findings import Finding


def short_number(value: float, digits: int = 6) -> str:
    """Returns text such as 0.25 or 5e-4."""
    if not value or abs(value) >= 0.01:
        return f"{value:.{digits}g}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def describe_number(value: float, unit: str = "") -> str:
    """Returns a value in dB to two decimals, and any other or a tiny one to three digits."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "no limit"
    return f"{value:.2f}" if unit and abs(value) >= 0.005 else short_number(value, 3)


def describe_published(finding: Finding) -> str:
    """Returns the paper's value or range with its unit, or nothing if it has none."""
    ends = [short_number(end) for end in (finding.published, finding.up_to) if end is not None]
    return f"{' to '.join(ends)} {finding.unit}".strip() * bool(ends)


def describe_value(finding: Finding) -> str:
    """Returns our value with its unit."""
    value = finding.ours.value
    if not math.isfinite(value):
        return "not reached"
    return f"{describe_number(value, finding.unit)} {finding.unit}".strip()


def describe_interval(finding: Finding) -> str:
    """Returns our 95 % interval, or nothing for a calculated value."""
    _, low, high = finding.ours
    if math.isinf(low) or math.isinf(high):
        return "too few errors to bound it"
    return " to ".join(describe_number(end, finding.unit) for end in (low, high)) * (low < high)


def describe_difference(finding: Finding) -> str:
    """Returns ours less the paper's with its sign, or nothing if there is nothing to compare."""
    difference = finding.difference
    if difference is None or not math.isfinite(difference):
        return ""
    return "+" * (difference > 0) + describe_number(difference, finding.unit)


def describe_finding(finding: Finding) -> str:
    """Returns the claim, the paper's value if it has one, and ours with its interval."""
    paper = f"paper {describe_published(finding)}, " * (finding.published is not None)
    interval = describe_interval(finding)
    ours = describe_value(finding) + f" ({interval})" * bool(interval)
    return f"{finding.claim}: {paper}ours {ours}"
