"""hqam ber"""

import os
from argparse import Namespace, _ArgumentGroup
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gr_hqam.cli import link_options, outputs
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
)
from gr_hqam.cli.tables import print_rates
from gr_hqam.core import results
from gr_hqam.core.randomness import random_gaussian

if TYPE_CHECKING:
    from gr_hqam.simulation import CodedLink, OfdmLink, Run


_OFDM_OPTIONS: list[tuple[str, Callable[[str], object], object, str]] = [
    (
        "receiver",
        parse_name,
        "leave-one-out",
        "perfect, pilot, pilot-aware, vbem, vbem-improved or leave-one-out",
    ),
    ("iterations", parse_integer, 3, "passes of demapping and decoding"),
    (
        "schedule",
        parse_name,
        "listed",
        "when vbem learns from a pass: listed (as published) or fresh",
    ),
    ("decoder", parse_name, "exact", "exact or maxlog"),
    ("taps", parse_integer, 0, "equally strong echoes; 0 lets each subcarrier fade on its own"),
    ("carriers", parse_integer, 128, "subcarriers"),
    ("symbols", parse_integer, 40, "data symbols in a frame"),
]
_CHOICES = {"schedule": ("listed", "fresh"), "refinement_code": ("5,7", "133,171")}


def register(group: Commands) -> None:
    flat = add_command(group, "flat", "simulate a link in flat fading", run_flat)
    flat.add_argument(
        "--importance", action="store_true", help="bias fades and noise, to reach low rates fast"
    )
    link_options.add_link_options(flat, sweeps=True)
    coding = add_code_options(flat, default="none")
    coding.add_argument(
        "--frame-bits",
        type=list_parser(parse_integer),
        default=1024,
        metavar="N",
        help="data bits in a frame of the base layer (default 1024)",
    )
    coding.add_argument(
        "--decoder",
        type=list_parser(parse_name),
        default="auto",
        help="viterbi, maxlog or exact (default: the fastest)",
    )
    coding.add_argument(
        "--iterations",
        type=list_parser(parse_integer),
        default=4,
        metavar="N",
        help="of a turbo decoder (default 4)",
    )
    add_run_options(flat, default_snr="0:30:5", default_bits="1e9")

    ofdm = add_command(group, "ofdm", "simulate coded OFDM with channel estimation", run_ofdm)
    for name, parse, default, meaning in _OFDM_OPTIONS:
        ofdm.add_argument(
            f"--{name}",
            type=list_parser(parse),
            default=default,
            help=f"{meaning} (default {default})",
        )
    ofdm.add_argument(
        "--delay-prior",
        action="store_true",
        help="tell the receiver that the channel has --taps taps",
    )
    link_options.add_link_options(ofdm, sweeps=True, without=link_options.FLAT_ONLY)
    add_code_options(ofdm, default="5,7")
    add_run_options(ofdm, default_snr="8:20:2", default_bits="2e7")


def add_code_options(parser: Parser, default: str) -> _ArgumentGroup:
    group = parser.add_argument_group("coding (repeat an option that names a code to sweep it)")
    examples = "5,7 or 133,171@3/4 or rsc:23,33 or turbo@1/3"
    group.add_argument(
        "--code", type=str.lower, action="append", help=f"such as {examples} (default {default})"
    )
    group.add_argument(
        "--refinement-code",
        type=str.lower,
        action="append",
        metavar="CODE",
        help="(default: the same)",
    )
    return group


def add_worker_options(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group()
    cores = len(os.sched_getaffinity(0))
    where.add_argument(
        "--jobs",
        type=parse_integer,
        default=cores,
        metavar="N",
        help="processes (default: one per core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a dask.distributed scheduler")


def add_run_options(
    parser: Parser, default_snr: str, default_bits: str, meaning: str = link_options.SNR_MEANING
) -> None:
    link_options.add_snr_options(parser, default_snr, meaning)
    link_options.add_seed_option(parser, sweeps=True)
    parser.add_argument(
        "--precision",
        type=parse_number,
        default=0.1,
        metavar="P",
        help="stop at this relative half-width of the 95 %% interval (default 0.1)",
    )
    parser.add_argument(
        "--max-bits",
        type=parse_integer,
        default=default_bits,
        metavar="N",
        help=f"or after this many bits a point, over all layers (default {default_bits})",
    )
    parser.add_argument(
        "--stop-on",
        type=list_parser(parse_name),
        default=(),
        metavar="LAYERS",
        help="the layers that must reach the precision (default: all)",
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
                options.stop_on,
            )
        )
    outputs.write_csv_and_plot(options, document)
    return Report(document, lambda: print_rates(document["points"]))


def run_flat(options: Namespace) -> Report:
    from gr_hqam.simulation import CodedLink, ber_coded, ber_flat

    outputs.check_output_options(options)  # Finding the best angles is work too.
    links, snrs = link_options.links_of(options), link_options.snrs_of(options)
    if options.code in (None, ["none"]) and not options.refinement_code:
        return run_simulation(
            options, lambda run: ber_flat(links, snrs, options.seed, options.importance, run)
        )
    if options.importance or not options.code:
        raise ValueError(
            "--importance is for uncoded links"
            if options.code
            else "--refinement-code needs --code"
        )
    names = ("code", "refinement_code", "frame_bits", "decoder", "iterations")
    coded = [
        CodedLink(link, **settings)
        for link in links
        for settings in link_options.combinations(options, names)
    ]
    warn_of_idle_options(
        options, coded, _decoded_noise, ("refinement_code", "iterations"), _CHOICES
    )
    return run_simulation(options, lambda run: ber_coded(coded, snrs, options.seed, run))


def _decoded_noise(coded: "CodedLink") -> list[bytes]:
    """No decoder settles on noise, so every further iteration shows."""
    return [
        coded.decode(layer, random_gaussian(code.code_bits, 0).real[None]).tobytes()
        for layer, code in coded.codes.items()
    ]


def _received_frame(ofdm: "OfdmLink") -> list[bytes]:
    """At 0 dB most frames are in error, so every change in the receiver shows."""
    from gr_hqam.simulation.ofdm import OfdmTrial

    trial = OfdmTrial(ofdm, snr_db=0, seed=0)
    sent = {layer: np.zeros((4, bits), np.uint8) for layer, bits in trial.data_bits.items()}
    return [bits.tobytes() for bits in trial.receive(sent, 0).values()]


def run_ofdm(options: Namespace) -> Report:
    from gr_hqam.simulation import OfdmLink, ber_ofdm

    outputs.check_output_options(options)
    options.code = options.code or "5,7"
    names = ["code", "refinement_code", "delay_prior", *(option[0] for option in _OFDM_OPTIONS)]
    links = [
        OfdmLink(link, **settings)
        for link in link_options.links_of(options)
        for settings in link_options.combinations(options, names)
    ]
    snrs = link_options.snrs_of(options)
    warn_of_idle_options(options, links, _received_frame, _CHOICES, _CHOICES)
    return run_simulation(options, lambda run: ber_ofdm(links, snrs, options.seed, run))
