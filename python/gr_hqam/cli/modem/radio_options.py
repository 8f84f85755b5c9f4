"""The options that set a radio up."""

from argparse import ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from gr_hqam.cli.parsing import Parser, parse_number
from gr_hqam.cli.units import without_units

if TYPE_CHECKING:
    from gr_hqam.radio.devices import Gain, Tuning


def add_radio_options(parser: Parser, filter_flag: str = "--bandwidth") -> None:
    """Adds all that `tuning_of` reads, except --rate and --freq, which recordings have too."""
    add = parser.add_argument_group(
        "radio", "hqam doctor --radios lists what yours offers."
    ).add_argument
    add("--gain", type=parse_gain, help="in dB, or auto, or by element as in LNA=32,VGA=20")
    add("--antenna", metavar="NAME", help="the connector, such as RX2")
    add(
        filter_flag,
        dest="bandwidth",
        type=parse_number,
        metavar="HZ",
        help="of the analogue filter (default: the narrowest that passes the signal)",
    )
    add("--ppm", type=parse_number, metavar="PPM", help="by how much the device's crystal is fast")
    add(
        "--lo-offset",
        type=parse_number,
        metavar="HZ",
        help="tune this far above --freq; 0.6 times the rate moves the DC spike out of the band",
    )
    add("--clock-source", metavar="NAME", help="the frequency reference, such as external or gpsdo")
    add("--time-source", metavar="NAME", help="where the pulse per second comes from")
    add(
        "--device-rate",
        type=parse_number,
        metavar="HZ",
        help="run the device at this rate, and resample (default: --rate, or the next that it has)",
    )


def parse_gain(text: str) -> "Gain":
    """Reads the value of --gain.

    >>> parse_gain("30 dB"), parse_gain("Auto"), parse_gain("LNA=32, VGA=20dB")
    (30.0, 'auto', {'LNA': 32.0, 'VGA': 20.0})
    """
    if text.strip().lower() in ("auto", "agc"):
        return "auto"
    pairs = [part.partition("=") for part in text.split(",")]
    try:
        if "=" not in text:
            return parse_number(without_units(text, "DB"))
        gains = {name.strip(): parse_number(without_units(value, "DB")) for name, _, value in pairs}
        if all(gains) and len(gains) == len(pairs):
            return gains
    except ArgumentTypeError:
        pass
    raise ArgumentTypeError(
        f"expected a number in dB, auto, or each element once as in LNA=32,VGA=20 (got {text!r})"
    )


def tuning_of(options: Namespace) -> "Tuning":
    """The settings that were typed."""
    from dataclasses import fields

    from gr_hqam.radio.devices import Tuning

    return Tuning(**{field.name: getattr(options, field.name) for field in fields(Tuning)})
