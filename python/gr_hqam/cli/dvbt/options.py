"""The options that hqam dvbt tx and rx share."""

from gr_hqam.cli.modem.options import add_sample_options
from gr_hqam.cli.modem.radio_options import add_radio_options
from gr_hqam.cli.parsing import Parser, parse_number


def add_common_options(parser: Parser, default_width: str) -> None:
    places = "a file, - for a pipe, or udp:HOST:PORT"
    for layer, stream in (("base", "only or high-priority"), ("refinement", "low-priority")):
        parser.add_argument(
            f"--{layer}", metavar="STREAM", help=f"the {stream} transport stream: {places}"
        )
    parser.add_argument(
        "--bandwidth",
        dest="channel_width",
        type=_parse_width,
        metavar="HZ",
        help=f"of the channel: 5M, 6M, 7M or 8M (default{default_width})",
    )
    parser.add_argument(
        "--rate",
        "--file-rate",
        dest="rate",
        type=parse_number,
        metavar="HZ",
        help="the sample rate of the recording or the radio, such as 10M "
        "(default: the recording's own, or 8/7 of the bandwidth)",
    )
    add_sample_options(parser, "stop a live link after this long")
    add_radio_options(parser, filter_flag="--filter-bandwidth")


def _parse_width(text: str) -> float:
    """No channel is 8 Hz wide, so a bare 8 is MHz."""
    width = parse_number(text)
    return width * 1e6 if width in (5, 6, 7, 8) else width
