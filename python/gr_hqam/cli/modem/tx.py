"""hqam tx"""

import sys
from argparse import Namespace
from types import SimpleNamespace

from gr_hqam.cli import link_options
from gr_hqam.cli.modem.options import (
    PLACES,
    add_common_options,
    add_prefix_and_level,
    layers_of,
    takes_stdout,
)
from gr_hqam.cli.modem.radio_options import tuning_of
from gr_hqam.cli.modem.status_line import describe_transmission, status_line, transmitter_faults
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_integer, parse_number
from gr_hqam.cli.tables import print_table


def register(commands: Commands) -> None:
    tx = add_command(commands, "tx", "send layers to a radio or a recording", run_tx)
    tx.add_argument("--to", required=True, metavar="DEST", help=PLACES)
    add_common_options(tx)
    tx.add_argument(
        "--code",
        type=str.lower,
        default="133,171",
        help="133,171 (default) or 5,7, with @2/3 to @7/8; turbo or turbo@1/3",
    )
    tx.add_argument("--refinement-code", type=str.lower, metavar="CODE", help="(default: the same)")
    tx.add_argument(
        "--symbols",
        type=parse_integer,
        default=56,
        metavar="N",
        help="data symbols in a frame, such as 6, 16, 26; fewer give less delay (default 56)",
    )
    add_prefix_and_level(tx)
    tx.add_argument(
        "--repair",
        type=_parse_percent,
        default=0.0,
        metavar="PERCENT",
        help="add this many repair packets to a file; 50 makes up for a quarter of the air time",
    )
    tx.add_argument("--loop", action="store_true", help="send the files again and again")
    tx.add_argument(
        "--waveform",
        type=parse_integer,
        default=2,
        metavar="N",
        help="2 (default), or 1 for a receiver with gr-hqam 0.1",
    )
    link_options.add_link_options(
        tx, without=(*link_options.FLAT_ONLY, "rx", "points"), defaults=SimpleNamespace(alpha=2.0)
    )
    tx.set_defaults(snr=[15.0], ebn0=None)  # Where --angle best looks.


def _parse_percent(text: str) -> float:
    return parse_number(text.strip().removesuffix("%"))


def run_tx(options: Namespace) -> Report:
    from gr_hqam import modem

    if options.base is None and options.refinement is None:
        raise ValueError("nothing to send: give --base, --refinement or both")
    piped = takes_stdout(options, options.to)
    [link] = link_options.links_of(options)
    mode = modem.Mode(
        link.order,
        link.alpha,
        link.angle,
        link.base_bits,
        options.code,
        options.refinement_code if "refinement" in link.layer_bits else None,
        link.tx,
        options.symbols,
        options.prefix,
        options.waveform,
    )
    layers = layers_of(options, getattr(sys.stdin, "buffer", None))
    with status_line(describe_transmission) as progress:
        sent = modem.transmit(
            layers,
            options.stdout if piped else options.to,
            mode,
            tuning_of(options),
            options.level,
            options.format,
            options.duration,
            progress,
            options.repair,
            options.loop,
        )

    def show() -> None:
        summary = f"Sent {sent['frames']} frames at {sent['config']['rate']:.9g} samples/s"
        print(", ".join([summary, *transmitter_faults(sent)]))
        rows = [
            [
                name,
                str(layer["packets"]),
                str(layer["bytes"]),
                f"{layer['bits_per_second'] / 1e3:.1f}",
            ]
            for name, layer in sent["layers"].items()
        ]
        print_table(["layer", "packets", "bytes", "kb/s when full"], rows)

    return Report(sent, show, beside_data=piped)
