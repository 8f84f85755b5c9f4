"""The link options, which are spelled the same in every command."""

import argparse
import itertools
from collections.abc import Callable, Collection
from typing import Any

from gr_hqam.channel.fading import FADINGS
from gr_hqam.cli.parsing import (
    MAX_POINTS,
    Parser,
    list_parser,
    parse_integer,
    parse_number,
    parse_sweep,
)
from gr_hqam.core.results import Snrs
from gr_hqam.core.text_files import read_columns
from gr_hqam.detection.detectors import DETECTORS
from gr_hqam.diversity.nary import PUBLISHED_ANGLE
from gr_hqam.link.flat import INTERLEAVERS, Link
from gr_hqam.mapping.constellation import dvbt2_angle, published_angle

SNR_MEANING = "Es/N0 per receive antenna"
_NAMED_ANGLES = ("published", "dvbt2", "best")


def parse_angle(text: str) -> float | str:
    if text in _NAMED_ANGLES:
        return text
    try:
        return parse_number(text)
    except argparse.ArgumentTypeError:
        names = ", ".join(_NAMED_ANGLES)
        raise argparse.ArgumentTypeError(f"expected degrees or {names} (got {text!r})") from None


OPTIONS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "order": (parse_integer, "M", "points: 4, 16, 32, 64, 256 or 1024"),
    "alpha": (parse_number, "A", "base gap over refinement gap; 1 is uniform QAM"),
    "angle": (
        parse_angle,
        "DEG",
        f"rotation: degrees, {', '.join(_NAMED_ANGLES)}; it turns SSD on",
    ),
    "base_bits": (parse_integer, "N", "bits of a symbol that belong to the base layer"),
    "interleaver": (str, "KIND", f"{', '.join(INTERLEAVERS)}; auto is swap if rotated"),
    "depth": (
        parse_integer,
        "N",
        "symbols between I and Q (swap) or in a block (cyclic); 0 chooses",
    ),
    "tx": (parse_integer, "N", "transmit antennas: 1, or 2 for Alamouti"),
    "rx": (parse_integer, "N", "receive antennas: 1 to 16"),
    "fading": (str, "KIND", ", ".join(FADINGS)),
    "m": (parse_number, "M", "Nakagami shape, 0.5 or more; 1 is Rayleigh"),
    "k_factor": (parse_number, "K", "Rician: direct over scattered power, not in dB"),
    "stages": (parse_integer, "N", "cascaded: Nakagami gains in the product"),
    "block_length": (parse_integer, "N", "symbols per fade; 0 is one per transmit antenna"),
    "doppler": (
        parse_number,
        "F",
        "largest Doppler shift over the symbol rate; 0 for independent fades",
    ),
    "detector": (str, "KIND", ", ".join(DETECTORS)),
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
    forms = "20, 10,15,20 or 0:30:5"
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
    links = [make_link(settings, options) for settings in combinations(options, OPTIONS)]
    return list(dict.fromkeys(links))


def make_link(settings: dict[str, Any], options: argparse.Namespace) -> Link:
    if settings.get("tx") is None:
        settings = {**settings, "tx": 1 if settings.get("phases", 1) == 1 else 2}
    if getattr(options, "points", None):
        settings = {**settings, "points": read_columns(options.points, ("i", "q")).T}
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
