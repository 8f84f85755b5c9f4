"""hqam ber"""

import os
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from gr_hqam import results
from gr_hqam.cli import link_options, outputs
from gr_hqam.cli.parsing import Commands, Parser, Report, add_command, add_group, integer, number
from gr_hqam.cli.tables import print_rates

if TYPE_CHECKING:
    from gr_hqam.simulation import Run


def register(commands: Commands) -> None:
    group = add_group(commands, "ber", "simulate bit error rates")
    flat = add_command(group, "flat", "simulate a link in flat fading", run_flat)
    flat.add_argument(
        "--importance", action="store_true", help="bias fades and noise, to reach low rates fast"
    )
    link_options.add_link_options(flat, sweeps=True)
    add_run_options(flat, default_snr="0:30:5", default_bits="1e9")


def add_worker_options(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group()
    cores = len(os.sched_getaffinity(0))
    where.add_argument(
        "--jobs", type=integer, default=cores, metavar="N", help="processes (default: one per core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a dask.distributed scheduler")


def add_run_options(parser: Parser, default_snr: str, default_bits: str) -> None:
    link_options.add_snr_options(parser, default_snr)
    link_options.add_seed_option(parser, sweeps=True)
    parser.add_argument(
        "--precision",
        type=number,
        default=0.1,
        metavar="P",
        help="stop at this relative half-width of the 95 %% interval (default 0.1)",
    )
    parser.add_argument(
        "--max-bits",
        type=integer,
        default=default_bits,
        metavar="N",
        help=f"or after this many bits a point, over all layers (default {default_bits})",
    )
    add_worker_options(parser)
    outputs.add_output_options(parser, "save as it goes; the same command resumes from it")


def run_simulation(options: Namespace, simulate: Callable[["Run"], results.Document]) -> Report:
    from gr_hqam.simulation import Run

    outputs.check_output_options(options)
    with outputs.progress_bar("Simulating") as progress:
        document = simulate(
            Run(
                options.precision,
                options.max_bits,
                options.jobs,
                options.scheduler,
                options.out,
                progress,
            )
        )
    outputs.write_csv_and_plot(options, document)
    return Report(document, lambda: print_rates(document["points"]))


def run_flat(options: Namespace) -> Report:
    from gr_hqam.simulation import ber_flat

    links, snrs = link_options.links_of(options), link_options.snrs_of(options)
    return run_simulation(
        options, lambda run: ber_flat(links, snrs, options.seed, options.importance, run)
    )
