"""hqam design multilevel, and hqam picture"""

import dataclasses
from argparse import ArgumentTypeError, Namespace
from typing import TYPE_CHECKING, Any

from gr_hqam.cli.link_options import add_seed_option, parse_order
from gr_hqam.cli.outputs import check_holds_no_results
from gr_hqam.cli.parsing import (
    Commands,
    Parser,
    Report,
    add_command,
    parse_integer,
    parse_name,
    parse_number,
    parse_sweep,
)
from gr_hqam.cli.tables import print_table
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import warn_unused
from gr_hqam.multiplex.geometry import SCHEMES
from gr_hqam.multiplex.multiplex import DESIGN_FORMAT

if TYPE_CHECKING:
    from gr_hqam.design import SnrRange


def register(commands: Commands) -> None:
    picture = add_command(
        commands, "picture", "send a picture that degrades gracefully", run_picture
    )
    picture.add_argument("picture", nargs="?", help="(default: Matplotlib's sample photograph)")
    picture.add_argument(
        "--out", default="hqam-picture", metavar="DIR", help="(default %(default)s)"
    )
    picture.add_argument(
        "--show",
        type=parse_sweep,
        default="8,13,18,24",
        metavar="DB",
        help="the fades to show (default %(default)s)",
    )
    _add_design_options(picture)
    add_seed_option(picture)


def register_design(designs: Commands) -> None:
    design = add_command(
        designs, "multilevel", "find the gaps for many protection levels", run_design
    )
    source = design.add_mutually_exclusive_group(required=True)
    source.add_argument("--picture", metavar="FILE")
    source.add_argument(
        "--curve", metavar="FILE.csv", help="a rate-distortion table: columns bits and mse"
    )
    design.add_argument("--out", metavar="FILE.json", help="save a design that the blocks load")
    _add_design_options(design)


def _range(text: str) -> tuple[float, float]:
    ends = [parse_number(end) for end in text.split(":")]
    if len(ends) > 2:
        raise ArgumentTypeError(f"expected LOW:HIGH (got {text!r})")
    return ends[0], ends[-1]


def _add_design_options(parser: Parser) -> None:
    parser.add_argument(
        "--classes", type=parse_integer, default=16, metavar="N", help="(default 16)"
    )
    parser.add_argument(
        "--bits",
        type=parse_integer,
        metavar="N",
        help="the budget (default: 0.375 a pixel, or the whole table)",
    )
    parser.add_argument(
        "--snr",
        type=_range,
        default="20:40",
        metavar="LOW:HIGH",
        help="mean Es/N0 to design for (default 20:40)",
    )
    parser.add_argument(
        "--weighting",
        type=parse_name,
        default="linear",
        help="of that range: linear (default) or db",
    )
    parser.add_argument(
        "--scheme",
        type=parse_name,
        default="symmetric",
        help=f"{', '.join(SCHEMES)} (default symmetric)",
    )
    parser.add_argument("--order", type=parse_order, default=16, metavar="M", help="(default 16)")
    parser.add_argument(
        "--base-bits",
        type=parse_integer,
        metavar="N",
        help="use two levels, with N bits of a symbol on the first: 2 with --order 64 is 4/64-QAM",
    )
    parser.add_argument(
        "--papr", type=parse_number, metavar="DB", help="the highest peak-to-average power ratio"
    )
    parser.add_argument(
        "--constant-power", action="store_true", help="the same power in every constellation"
    )
    parser.add_argument(
        "--max-side",
        type=parse_integer,
        default=1024,
        metavar="PIXELS",
        help="a larger picture is shrunk to this (default 1024)",
    )


def _settings(options: Namespace) -> tuple["SnrRange", dict[str, Any]]:
    from gr_hqam.design import SnrRange

    if options.snr[0] == options.snr[1]:
        warn_unused("--snr is one value, not a range", weighting=options.weighting)
    if options.constant_power and options.scheme == "symmetric":
        warn_unused("--constant-power needs the permuted scheme", scheme=options.scheme)
    design = {
        "scheme": options.scheme,
        "order": options.order,
        "base_bits": options.base_bits,
        "papr_db": options.papr,
        "constant_power": options.constant_power,
    }
    return SnrRange(options.snr[0], options.snr[1], options.weighting), design


def run_design(options: Namespace) -> Report:
    from gr_hqam.core.columns import read_columns
    from gr_hqam.design import multilevel
    from gr_hqam.multiplex.pictures import psnr_db

    check_outputs([options.out], [options.picture, options.curve])
    check_holds_no_results(options.out)
    snrs, design = _settings(options)
    ends = multilevel.class_ends(options.classes, options.order, options.base_bits)
    multilevel.check_whole_turns(options.classes, options.scheme, options.order, options.base_bits)
    pieces = int(ends[-1])
    if options.picture is not None:
        from gr_hqam.studies.picture import progressive_picture

        picture = progressive_picture(options.picture, pieces, options.bits, options.max_side)
        size, distortions = picture.class_bytes, picture.distortions
    else:
        bits = (
            int(read_columns(options.curve, ("bits", "mse"))[0].max())
            if options.bits is None
            else options.bits
        )
        size = multilevel.piece_size(bits, pieces)
        distortions = multilevel.read_distortions(options.curve, pieces, size)
    distortions = distortions[ends]
    multiplex = multilevel.best_multiplex(distortions, size, snrs, **design)
    cost = multilevel.expected_distortion(multiplex, distortions, snrs)
    notes = {
        "config": dataclasses.asdict(snrs) | design,
        "cost": cost,
        "psnr_db": psnr_db(max(cost, 1e-9)),
        "papr_db": multiplex.papr_db,
    }
    if options.out:
        multiplex.save(options.out, **notes)

    def show() -> None:
        sizes = " and ".join(str(size * bits) for bits in dict.fromkeys(multiplex.level_bits))
        print(
            f"{multiplex.classes} classes of {sizes} bytes, {multiplex.scheme}: mean squared error "
            f"{cost:.4g} (PSNR {notes['psnr_db']:.2f} dB), PAPR {multiplex.papr_db:.2f} dB"
        )
        rows = [
            [str(k + 1), *(f"{gap:.4f}" for gap in column)]
            for k, column in enumerate(multiplex.gaps.T)
        ]
        print_table(["column", *(f"gap {k + 1}" for k in range(len(multiplex.gaps)))], rows)

    return Report({"format": DESIGN_FORMAT, "multiplex": multiplex.config(), **notes}, show)


def run_picture(options: Namespace) -> Report:
    from gr_hqam.multiplex.pictures import psnr_db
    from gr_hqam.studies.picture import send_picture

    snrs, design = _settings(options)
    found = send_picture(
        options.picture,
        options.out,
        options.classes,
        options.bits,
        snrs,
        options.show,
        options.max_side,
        options.seed,
        **design,
    )

    def show() -> None:
        width, height = found["config"]["size"]
        print(
            f"{width} x {height} pixels in {found['config']['bits']} bits. PSNR over "
            f"{snrs.low_db:g} to {snrs.high_db:g} dB:"
        )
        rows = [
            [
                name,
                *(f"{psnr_db(link[key]):.2f}" for key in ("cost", "measured_cost")),
                f"{link['papr_db']:.2f}",
            ]
            for name, link in found["links"].items()
        ]
        print_table(["link", "predicted (dB)", "measured (dB)", "PAPR (dB)"], rows)
        print("Wrote", ", ".join(found["files"]))

    return Report(found, show)
