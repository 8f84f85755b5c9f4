"""hqam ber relay, and hqam design relay"""

import dataclasses
from argparse import Namespace
from collections.abc import Callable

import numpy as np

from gr_hqam.cli import ber, link_options, outputs
from gr_hqam.cli.idle_options import warn_of_idle_options
from gr_hqam.cli.parsing import (
    Commands,
    Parser,
    Report,
    add_command,
    list_parser,
    parse_integer,
    parse_name,
    parse_number,
    parse_numbers,
)
from gr_hqam.cli.tables import print_rates, print_table
from gr_hqam.core import results
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.relay import LINKS, Network, curves

_Options = dict[str, tuple[Callable[[str], object], str]]
_OPTIONS: _Options = {
    "scheme": (parse_name, "direct, user, df or af"),
    "mode": (parse_name, "uniform, mo (choose the spacing) or mpo (and the power)"),
    "combiner": (parse_name, "optimal or published"),
    "rule": (parse_name, "when the relay helps: safe or published"),
    "block_bits": (parse_integer, "each user's bits in a block, with the CRC"),
}
_SIMULATION_OPTIONS: _Options = {
    "path_loss": (parse_number, "its exponent"),
    "code": (parse_name, "none or turbo"),
}
_CHOICES = {
    "combiner": ("optimal", "published"),
    "rule": ("safe", "published"),
    "geometry": ("G1", "G4"),
}


def register(simulations: Commands, designs: Commands) -> None:
    simulation = add_command(simulations, "relay", "simulate two users and a relay", run_simulation)
    _add_options(simulation, _OPTIONS | _SIMULATION_OPTIONS)
    simulation.add_argument(
        "--geometry",
        type=_geometries,
        action="extend",
        help=f"G1 to G4, or the distances {','.join(LINKS)} (default G1)",
    )
    simulation.add_argument(
        "--theory", action="store_true", help="give the semi-analytic average instead"
    )
    simulation.add_argument(
        "--blocks",
        type=parse_integer,
        default=1 << 13,
        metavar="N",
        help="fading blocks that --theory averages (default %(default)s)",
    )
    simulation.add_argument(
        "--relay-is-right",
        action="store_true",
        help="assume, as the source does, that a decoding relay's CRC never fails",
    )
    ber.add_run_options(
        simulation, default_snr="0:20:5", default_bits="1e8", meaning="(Es + Er) / N0"
    )

    design = add_command(designs, "relay", "show the spacing and power for one block", run_design)
    design.add_argument(
        "--gains",
        type=parse_numbers,
        required=True,
        metavar=",".join(LINKS).upper(),
        help="power gains",
    )
    design.add_argument(
        "--snr", type=parse_number, default=10.0, metavar="DB", help="(Es + Er) / N0 (default 10)"
    )
    _add_options(design, _OPTIONS)
    design.set_defaults(mode=["uniform", "mo", "mpo"])


def _add_options(parser: Parser, options: _Options) -> None:
    for name, (parse, meaning) in options.items():
        default = getattr(Network, name)
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=list_parser(parse),
            default=default,
            help=f"{meaning} (default {default})",
        )


def _geometries(text: str) -> list[object]:
    return [*text.split(",")] if text.upper().startswith("G") else [parse_numbers(text)]


def _networks(options: Namespace) -> list[Network]:
    names = [
        field.name
        for field in dataclasses.fields(Network)
        if getattr(options, field.name, None) is not None
    ]
    return [Network(**settings) for settings in link_options.combinations(options, names)]


def _sample_plans(network: Network) -> bytes:
    """What is sent, and the rates to expect, in some fading blocks at a low and a high SNR."""
    fades = np.abs(random_gaussian(32 * len(LINKS), 0).reshape(-1, len(LINKS))) ** 2
    return np.array([network.plan(fades * network.mean_gains, snr) for snr in (5, 25)]).tobytes()


def run_simulation(options: Namespace) -> Report:
    from gr_hqam.simulation import ber_relay

    networks, snrs = _networks(options), link_options.snrs_of(options)
    warn_of_idle_options(options, networks, _sample_plans, (*_CHOICES, "path_loss"), _CHOICES)
    if not options.theory:
        return ber.run_simulation(
            options,
            lambda run: ber_relay(networks, snrs, options.seed, run, options.relay_is_right),
        )
    outputs.check_theory_outputs(options)
    seeds = options.seed if isinstance(options.seed, list) else [options.seed]
    if len(seeds) > 1:
        raise ValueError("seed must be one number with --theory; raise --blocks for more precision")
    document = curves(networks, snrs, options.relay_is_right, options.blocks, seeds[0])
    outputs.write_theory(options, document)
    return Report(document, lambda: print_rates(document["points"]))


def run_design(options: Namespace) -> Report:
    choices, networks = [], _networks(options)
    warn_of_idle_options(options, networks, _sample_plans, (*_CHOICES, "block_bits"), _CHOICES)
    for network in networks:
        plan = network.plan(options.gains, options.snr)
        settings = {name: getattr(network, name) for name in _OPTIONS}
        choices.append(settings | {name: float(value) for name, value in plan._asdict().items()})

    def show() -> None:
        rows = [
            [
                choice["scheme"],
                choice["mode"],
                *(f"{choice[name]:.4g}" for name in ("alpha", "relay_alpha", "es", "er")),
                *(
                    f"{rate:.3e}"
                    for rate in (
                        choice["base"],
                        choice["refinement"],
                        (choice["base"] + choice["refinement"]) / 2,
                    )
                ),
            ]
            for choice in choices
        ]
        print_table(
            [
                "scheme",
                "mode",
                "alpha",
                "relay alpha",
                "Es",
                "Er",
                "BER at u1",
                "BER at u2",
                "mean",
            ],
            rows,
        )

    config = {"gains": options.gains, "snr_db": options.snr}
    return Report(
        {"format": results.FORMAT, "command": "design relay", "config": config, "choices": choices},
        show,
    )
