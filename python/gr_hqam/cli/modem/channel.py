"""hqam channel"""

from argparse import Namespace

from gr_hqam.cli import link_options
from gr_hqam.cli.modem.options import add_file_rate, takes_stdout
from gr_hqam.cli.parsing import (
    Commands,
    Report,
    add_command,
    parse_integer,
    parse_name,
    parse_number,
    parse_numbers,
)


def register(commands: Commands) -> None:
    channel = add_command(commands, "channel", "put a recording through a channel", run_channel)
    channel.add_argument("source", metavar="IN")
    channel.add_argument("to", metavar="OUT")
    channel.add_argument(
        "--snr",
        type=parse_number,
        default=20.0,
        metavar="DB",
        help="over the whole sampled band (default 20)",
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
        options.source,
        options.stdout if piped else options.to,
        options.snr,
        datatype=options.format,
        **settings,
    )
    return Report(
        done, lambda: print(f"Wrote {done['samples']} samples to {options.to}"), beside_data=piped
    )
