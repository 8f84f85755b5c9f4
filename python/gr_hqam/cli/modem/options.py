"""The options that hqam tx, rx and channel share."""

from argparse import Namespace
from typing import Any

from gr_hqam.cli.modem.radio_options import add_radio_options
from gr_hqam.cli.parsing import Parser, parse_integer, parse_number
from gr_hqam.mapping.constellation import LAYERS

PLACES = "x.sigmf-meta, a raw IQ file, - for a pipe, uhd:ARGS or soapy:ARGS"


def add_source(parser: Parser) -> None:
    parser.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help=f"{PLACES}; also a WAV file, a SigMF archive or collection, and more",
    )


def add_file_rate(parser: Parser) -> None:
    parser.add_argument(
        "--file-rate",
        type=parse_number,
        metavar="HZ",
        help="the sample rate of a recording that does not say, or is wrong",
    )


def add_common_options(parser: Parser) -> None:
    for layer in LAYERS:
        parser.add_argument(
            f"--{layer}", metavar="LAYER", help="a file, - for a pipe, or udp:HOST:PORT"
        )
    add_signal_options(parser, "stop a live link after this long")


def add_receive_antennas(parser: Parser, dest: str) -> None:
    parser.add_argument(
        "--rx",
        "--channels",
        dest=dest,
        type=parse_integer,
        metavar="N",
        help="antennas of a radio, or channels of a raw file (default 1)",
    )


def add_prefix_and_level(parser: Parser) -> None:
    parser.add_argument(
        "--prefix",
        type=parse_integer,
        default=32,
        metavar="N",
        help="the cyclic prefix, which must cover the echoes: 32 (default), 48, 64 or 80 samples",
    )
    parser.add_argument(
        "--level", type=parse_number, default=0.2, help="RMS amplitude (default 0.2)"
    )


def add_signal_options(parser: Parser, duration: str) -> None:
    parser.add_argument(
        "--rate",
        type=parse_number,
        metavar="HZ",
        help="the signal's sample rate (default 1M, or a recording's own)",
    )
    add_sample_options(parser, duration)
    add_radio_options(parser)


def add_sample_options(parser: Parser, duration: str) -> None:
    parser.add_argument(
        "--freq",
        type=parse_number,
        metavar="HZ",
        help="the signal's centre, such as 915M; a radio needs it",
    )
    parser.add_argument(
        "--format",
        metavar="TYPE",
        help="of the samples, such as cf32, ci16_be or cu8 (default: from the file's name)",
    )
    parser.add_argument("--duration", type=parse_number, metavar="SECONDS", help=duration)


def layers_of(options: Namespace, pipe: Any) -> dict[str, Any]:
    names = {layer: name for layer in LAYERS if (name := getattr(options, layer)) is not None}
    if list(names.values()).count("-") > 1:
        raise ValueError("only one layer can be -; use a named pipe for the other")
    return {layer: pipe if name == "-" else name for layer, name in names.items()}


def takes_stdout(options: Namespace, *names: str | None) -> bool:
    if "-" in names and options.json:
        raise ValueError("--json and - cannot both have standard output")
    return "-" in names
