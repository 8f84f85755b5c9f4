"""The link options, which are spelled the same in every command."""

import argparse
import itertools
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from gr_hqam.channel.fading import FADINGS
from gr_hqam.channel.unused import gain_sample, warn_of_idle_settings
from gr_hqam.cli.parsing import (
    MAX_POINTS,
    Parser,
    list_parser,
    parse_integer,
    parse_name,
    parse_number,
    parse_sweep,
)
from gr_hqam.core.arguments import Reals
from gr_hqam.core.columns import read_columns
from gr_hqam.core.notices import note
from gr_hqam.core.results import Snrs
from gr_hqam.detection.detectors import DETECTORS
from gr_hqam.diversity.nary import PUBLISHED_ANGLE
from gr_hqam.link.flat import INTERLEAVERS, Link
from gr_hqam.mapping.constellation import dvbt2_angle, published_angle

SNR_MEANING = "Es/N0 per receive antenna"
FADING_HELP = "none (or awgn), rayleigh, nakagami, rician, cascaded"
_NAMED_ANGLES = ("published", "dvbt2", "best")
_FADING_NAMES = {
    "awgn": "none",
    "nakagami-m": "nakagami",
    **dict.fromkeys(("rice", "ricean"), "rician"),
}


def parse_angle(text: str) -> float | str:
    if (name := parse_name(text).replace("-", "")) in _NAMED_ANGLES:
        return name
    try:
        return parse_number(text)
    except argparse.ArgumentTypeError:
        names = ", ".join(_NAMED_ANGLES)
        raise argparse.ArgumentTypeError(f"expected degrees or {names} (got {text!r})") from None


def parse_fading(text: str) -> str:
    """One of FADINGS, or "rayleigh", which `make_link` turns into Nakagami fading with m = 1."""
    name = parse_name(text)
    if (name := _FADING_NAMES.get(name, name)) not in (*FADINGS, "rayleigh"):
        raise argparse.ArgumentTypeError(f"must be one of {FADING_HELP} (got {text!r})")
    return name


def parse_order(text: str) -> int:
    """16, 16-QAM, QAM16 or QPSK."""
    if parse_name(text) == "qpsk":
        return 4
    return parse_integer(re.sub(r"(?i)^qam-?|[- ]?qam$", "", text))


def parse_k_factor(text: str) -> float:
    """A ratio of powers, which is in dB only if it says so."""
    if not text.strip().lower().endswith("db"):
        return parse_number(text)
    return float(10 ** (min(parse_number(text.strip()[:-2]), 3000) / 10))


OPTIONS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "order": (parse_order, "M", "points: 4, 16, 32, 64, 256 or 1024"),
    "alpha": (parse_number, "A", "quadrant spacing / point spacing; 1 is ordinary QAM"),
    "angle": (
        parse_angle,
        "DEG",
        f"rotation: degrees, {', '.join(_NAMED_ANGLES)}; it turns SSD on",
    ),
    "base_bits": (parse_integer, "N", "bits of a symbol that belong to the base layer"),
    "interleaver": (parse_name, "KIND", f"{', '.join(INTERLEAVERS)}; auto is swap if rotated"),
    "depth": (
        parse_integer,
        "N",
        "symbols between I and Q (swap) or in a block (cyclic); 0 chooses",
    ),
    "tx": (parse_integer, "N", "transmit antennas: 1, or 2 for Alamouti"),
    "rx": (parse_integer, "N", "receive antennas: 1 to 16"),
    "fading": (parse_fading, "KIND", FADING_HELP),
    "m": (parse_number, "M", "Nakagami shape, 0.5 or more; 1 is Rayleigh"),
    "k_factor": (parse_k_factor, "K", "Rician: direct over scattered power, such as 4 or 6dB"),
    "stages": (parse_integer, "N", "cascaded: Nakagami gains in the product"),
    "block_length": (parse_integer, "N", "symbols per fade; 0 is one per transmit antenna"),
    "doppler": (
        parse_number,
        "F",
        "largest Doppler shift over the symbol rate; 0 for independent fades",
    ),
    "detector": (parse_name, "KIND", ", ".join(DETECTORS)),
    "phases": (parse_integer, "N", "N-ary Alamouti: 2, 4, 8 or 16 phases on the second antenna"),
}


# What only a link in flat fading has.
FLAT_ONLY = (
    "interleaver",
    "depth",
    "fading",
    "m",
    "k_factor",
    "stages",
    "block_length",
    "doppler",
    "detector",
    "phases",
)


def add_link_options(
    parser: Parser, sweeps: bool = False, without: Collection[str] = (), defaults: object = Link
) -> None:
    title = "link options" + (" (a comma list sweeps any of them)" if sweeps else "")
    group = parser.add_argument_group(title)
    for name, (parse, metavar, meaning) in OPTIONS.items():
        if name not in without:
            default = getattr(defaults, name, getattr(Link, name))
            group.add_argument(
                f"--{name.replace('_', '-')}",
                type=list_parser(parse) if sweeps else parse,
                default=None if name == "tx" else default,
                metavar=metavar,
                help=f"{meaning} (default {default})",
            )
    if "points" not in without:
        group.add_argument(
            "--points",
            metavar="FILE.csv",
            help="your own constellation: columns i and q, a row for each label",
        )


def add_snr_options(parser: Parser, default: str, meaning: str = SNR_MEANING) -> None:
    group = parser.add_mutually_exclusive_group()
    forms = "20, 10,15,20, 0:30:5 or MATLAB's 0:5:30"
    meaning = f"{meaning}: {forms} (default {default})"
    group.add_argument(
        "--snr", type=parse_sweep, default=parse_sweep(default), metavar="DB", help=meaning
    )
    group.add_argument(
        "--ebn0", type=parse_sweep, metavar="DB", help="Eb/N0 over all layers, instead"
    )


def add_seed_option(parser: Parser, sweeps: bool = False) -> None:
    parse = list_parser(parse_integer) if sweeps else parse_integer
    parser.add_argument("--seed", type=parse, default=0, metavar="N", help="(default 0)")


def snrs_of(options: argparse.Namespace) -> Snrs:
    return Snrs(options.snr) if options.ebn0 is None else Snrs(options.ebn0, per_bit=True)


def combinations(options: argparse.Namespace, names: Collection[str]) -> list[dict[str, Any]]:
    """Every combination of the values of these options."""
    given = {name: getattr(options, name) for name in names if name in options}
    lists = [value if isinstance(value, list) else [value] for value in given.values()]
    chosen = list(itertools.islice(itertools.product(*lists), MAX_POINTS + 1))
    if len(chosen) > MAX_POINTS:
        raise ValueError(f"the sweep has more than {MAX_POINTS} combinations")
    return [dict(zip(given, values, strict=True)) for values in chosen]


def links_of(options: argparse.Namespace) -> list[Link]:
    """A Link for every combination of the options, with named angles worked out."""
    chosen = combinations(options, OPTIONS)
    snrs = vars(options).get("ebn0") or vars(options).get("snr") or [0]
    if (count := len(chosen) * len(snrs)) > MAX_POINTS:
        raise ValueError(f"the sweep has more than {MAX_POINTS} points (got {count})")
    if getattr(options, "points", None):
        points = read_points(options.points)
        chosen = [{**settings, "points": points} for settings in chosen]
    links = [_link(settings, options) for settings in chosen]
    if any(map(_misses_diversity, links)):
        note("no two of the points share an I or a Q, so --interleaver swap would give diversity")
    _report_unused(chosen, links, options)
    return list(dict.fromkeys(links))


def make_link(settings: dict[str, Any], options: argparse.Namespace) -> Link:
    """The one Link that has these settings."""
    if getattr(options, "points", None):
        settings = {**settings, "points": read_points(options.points)}
    link = _link(settings, options)
    _report_unused([settings], [link], options)
    return link


def read_points(path: str) -> Reals:
    return read_columns(path, ("i", "q")).T


def _misses_diversity(link: Link) -> bool:
    """Points that come already turned have no angle, so "auto" gives them no interleaver."""
    if not link.points or link.ssd or link.interleaver != "auto" or link.fading == "none":
        return False
    points = np.round(link.constellation.points, 4)
    return np.unique(points.real).size == np.unique(points.imag).size == points.size


def _report_unused(
    chosen: Sequence[dict[str, Any]], links: Sequence[Link], options: argparse.Namespace
) -> None:
    """Varies each link option that was typed, to see whether any of the links depends on it."""

    def behaviour(settings: dict[str, Any]) -> object:
        link = _link(settings, options)
        return (
            (np.round(link.constellation.points, 6) + 0).tobytes(),
            link.layer_bits,
            link.ssd and (link.ssd.scheme, link.ssd.depth),
            gain_sample(link.channel(0)),
        )

    # A named angle is worked out once only.
    sweep = [{**each, "angle": link.angle} for each, link in zip(chosen, links, strict=True)]
    typed = dict(getattr(options, "typed", ()))
    warn_of_idle_settings(behaviour, sweep, [name for name in OPTIONS if name in typed])


def _link(settings: dict[str, Any], options: argparse.Namespace) -> Link:
    if settings.get("fading") == "rayleigh":
        settings = {**settings, "fading": "nakagami", "m": 1.0}
    if settings.get("tx") is None:
        settings = {**settings, "tx": 1 if settings.get("phases", 1) == 1 else 2}
    name = settings.get("angle")
    if name not in _NAMED_ANGLES:
        return Link(**settings)
    link = Link(**{**settings, "angle": 1.0})  # Any angle that turns SSD on.
    if name == "published" and link.nary:
        return link.replace(angle=PUBLISHED_ANGLE)
    if name == "published" and link.points:
        raise ValueError("angle 'published' is for QAM; for your own points use 'best'")
    if name == "published":
        return link.replace(angle=published_angle(link.order, link.alpha))
    if name == "dvbt2":
        return link.replace(angle=dvbt2_angle(link.order))
    from gr_hqam.design import best_angle

    return link.replace(angle=best_angle(link, max(snrs_of(options).of(link))).angle)
