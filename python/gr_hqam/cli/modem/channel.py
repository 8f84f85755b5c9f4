"""hqam channel"""

import sys
from argparse import Namespace
from typing import Any

from gr_hqam.cli import link_options
from gr_hqam.cli.modem.options import add_file_rate, takes_stdout
from gr_hqam.cli.parsing import (
    Commands,
    Parser,
    Report,
    add_command,
    parse_integer,
    parse_name,
    parse_number,
    parse_numbers,
)

_INTERFERENCE = {
    "tones": ["tone_db"],
    "crashes": ["crash_db", "crash_samples"],
    "neighbour": ["neighbour_db"],
    "phase_noise": [],
    "gain_steps": ["gain_step_db"],
    "swap_iq": [],
}


def register(commands: Commands) -> None:
    channel = add_command(commands, "channel", "put a recording through a channel", run_channel)
    channel.add_argument("source", metavar="IN", help="a recording, a named pipe, or - for a pipe")
    channel.add_argument("to", metavar="OUT", help="x.sigmf-meta, x.cf32, a named pipe or -")
    channel.add_argument(
        "--snr",
        type=parse_numbers,
        default=[20.0],
        metavar="DB",
        help="over the whole sampled band, or a list with each antenna's (default 20)",
    )
    channel.add_argument(
        "--rx", type=parse_integer, default=1, metavar="N", help="receive antennas (default 1)"
    )
    channel.add_argument(
        "--fading",
        type=link_options.parse_fading,
        metavar="KIND",
        help="none (or awgn), rayleigh or rician (default: none, without Doppler or a profile)",
    )
    channel.add_argument(
        "--k-factor",
        type=link_options.parse_k_factor,
        default=0.0,
        metavar="K",
        help="Rician: direct over scattered power",
    )
    echoes = channel.add_mutually_exclusive_group()
    echoes.add_argument("--profile", type=parse_name, metavar="NAME", help="epa, eva, etu or tu6")
    echoes.add_argument(
        "--delays",
        type=parse_numbers,
        default=[0],
        metavar="0,3,7",
        help="of the echoes, in samples",
    )
    channel.add_argument(
        "--powers-db",
        type=parse_numbers,
        metavar="0,-3,-6",
        help="of those echoes (default: equal)",
    )
    channel.add_argument("--doppler", type=parse_number, default=0.0, metavar="HZ")
    channel.add_argument("--frequency-offset", type=parse_number, default=0.0, metavar="HZ")
    channel.add_argument("--clock-ppm", type=parse_number, default=0.0, metavar="PPM")
    channel.add_argument("--format", metavar="TYPE", help="of a raw input, such as ci16_le")
    channel.add_argument(
        "--channels", type=parse_integer, metavar="N", help="of a raw input (default 1)"
    )
    add_file_rate(channel)
    link_options.add_seed_option(channel)
    _add_interference(channel)


def _add_interference(parser: Parser) -> None:
    add = parser.add_argument_group(
        "interference and receiver faults", "Levels are in dB above the signal's power."
    ).add_argument
    for name, parse, metavar, meaning in (
        ("tones", parse_numbers, "HZ", "steady carriers, such as -120k,35k"),
        ("tone-db", parse_number, "DB", "of each tone (default 0)"),
        ("crashes", parse_number, "N", "crashes of noise in a second, at random times"),
        ("crash-db", parse_number, "DB", "of a crash (default 20)"),
        ("crash-samples", parse_integer, "N", "the length of a crash (default 50)"),
        ("neighbour", parse_numbers, "HZ", "the edges of another station, such as 440k,500k"),
        ("neighbour-db", parse_number, "DB", "of that station (default 20)"),
        ("phase-noise", parse_number, "HZ", "the linewidth of the receiver's oscillator"),
        ("gain-steps", parse_number, "N", "steps of a gain control in a second, at random times"),
        ("gain-step-db", parse_number, "DB", "the size of a step (default 6)"),
    ):
        add(f"--{name}", type=parse, metavar=metavar, help=meaning)
    add("--swap-iq", action="store_true", help="exchange I and Q")


def _interference_of(options: Namespace) -> dict[str, Any]:
    """A level is left unread, and so is reported as unused, without the thing that it is for."""
    chosen: dict[str, Any] = {}
    for name, details in _INTERFERENCE.items():
        if getattr(options, name):
            chosen |= {key: getattr(options, key) for key in (name, *details)}
    return {name: value for name, value in chosen.items() if value is not None}


def run_channel(options: Namespace) -> Report:
    from gr_hqam import modem

    piped = takes_stdout(options, options.to)
    names = (
        "rx",
        "fading",
        "k_factor",
        "profile",
        "delays",
        "powers_db",
        "doppler",
        "frequency_offset",
        "clock_ppm",
        "seed",
        "channels",
        "file_rate",
    )
    settings = {name: getattr(options, name) for name in names}
    if settings["fading"] == "rayleigh":
        settings["fading"] = "nakagami"
    done = modem.impair(
        sys.stdin.buffer if options.source == "-" else options.source,
        options.stdout if piped else options.to,
        options.snr[0] if len(options.snr) == 1 else options.snr,
        interference=modem.Interference(**_interference_of(options)),
        datatype=options.format,
        **settings,
    )
    return Report(
        done, lambda: print(f"Wrote {done['samples']} samples to {options.to}"), beside_data=piped
    )
