"""hqam dvbt tx"""

import sys
from argparse import Namespace
from collections.abc import Callable

from gr_hqam.cli.dvbt.options import add_common_options
from gr_hqam.cli.modem.options import PLACES, layers_of, takes_stdout
from gr_hqam.cli.modem.radio_options import tuning_of
from gr_hqam.cli.modem.status_line import describe_transmission, status_line, transmitter_faults
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_integer, parse_number
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document


def register(commands: Commands) -> None:
    tx = add_command(commands, "tx", "send transport streams as DVB-T", run_tx)
    tx.epilog = "With neither a stream nor --to, it only prints the bit rates of the mode."
    tx.add_argument("--to", metavar="DEST", help=PLACES)
    add_common_options(tx, default_width=" 8M")
    add = tx.add_argument_group("signal", "--refinement makes it hierarchical.").add_argument
    add("--fft", default="8k", metavar="SIZE", help="2k, or 8k (default)")
    add("--order", type=parse_integer, default=64, help="4 for QPSK, 16, or 64 (default)")
    add("--alpha", type=parse_number, help="of the hierarchy: 1, 2 (default) or 4")
    add("--code-rate", default="2/3", metavar="RATE", help="1/2, 2/3 (default), 3/4, 5/6 or 7/8")
    add("--refinement-code-rate", metavar="RATE", help="(default: the same)")
    add("--guard", default="1/8", metavar="SHARE", help="1/32, 1/16, 1/8 (default) or 1/4")
    add("--cell-id", type=parse_integer, metavar="N", help="0 to 65535 (default: none is sent)")
    add("--level", type=parse_number, default=0.2, help="RMS amplitude (default 0.2)")
    add("--mask-filter", action="store_true", help="filter for the critical spectrum mask")
    add(
        "--pace",
        action="store_const",
        const=True,
        help="send each packet at the time that its stream's clock gives (default for a radio)",
    )
    add("--no-pace", dest="pace", action="store_const", const=False, help="send without gaps")


def run_tx(options: Namespace) -> Report:
    from gr_hqam.waveforms.dvbt import Mode

    layers = layers_of(options, getattr(sys.stdin, "buffer", None))
    alpha = refinement_code_rate = None
    if "refinement" in layers or not layers:
        alpha, refinement_code_rate = options.alpha, options.refinement_code_rate
        alpha = 2 if alpha is None and layers else alpha
    mode = Mode(
        options.fft, options.order, alpha, options.code_rate, refinement_code_rate, options.guard
    )
    width = 8e6 if options.channel_width is None else options.channel_width
    bit_rates = mode.bit_rates(width)
    rates = ", ".join(f"{layer} {rate:.0f} bit/s" for layer, rate in bit_rates.items())
    heading = f"{width / 1e6:g} MHz, {mode}"
    if options.to is None and not layers:
        listing = {layer: {"bits_per_second": rate} for layer, rate in bit_rates.items()}
        return Report({"layers": listing}, lambda: print(f"{heading}: {rates}"))
    if options.to is None:
        raise ValueError("nowhere to send: give --to")
    if not layers:
        raise ValueError("nothing to send: give --base, and for a hierarchy --refinement")

    from gr_hqam.modem import dvbt

    piped = takes_stdout(options, options.to)
    with status_line(describe_transmission) as update:
        sent = dvbt.transmit(
            layers,
            options.stdout if piped else options.to,
            mode,
            tuning_of(options),
            bandwidth=width,
            level=options.level,
            cell_id=options.cell_id,
            mask_filter=options.mask_filter,
            pace=options.pace,
            datatype=options.format,
            duration=options.duration,
            progress=update and _announcing(f"Sending {rates}", update),
        )
    return Report(sent, lambda: _show_transmission(heading, sent), beside_data=piped)


def _announcing(text: str, update: Callable[[Document], None]) -> Callable[[Document], None]:
    """Whoever sets up an encoder needs the bit rates before the end."""

    def progress(sent: Document) -> None:
        if not sent["frames"]:
            print(text, file=sys.stderr)
        update(sent)

    return progress


def _show_transmission(heading: str, sent: Document) -> None:
    summary = (
        f"Sent {sent['frames']} frames, {sent['seconds']:.2f} s, "
        f"at {sent['config']['rate']:.9g} samples/s"
    )
    print(heading, ", ".join([summary, *transmitter_faults(sent)]), sep="\n")
    keys = ("bits_per_second", "packets", "null_packets")
    rows = [
        [name, *(f"{layer[key]:.0f}" for key in keys)] for name, layer in sent["layers"].items()
    ]
    print_table(["stream", "bit/s", "packets", "null packets added"], rows)
    for name, layer in sent["layers"].items():
        if layer["dropped_bytes"]:
            print(f"{layer['dropped_bytes']} bytes of the {name} came too fast, and were lost.")
