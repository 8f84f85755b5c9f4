"""hqam tx, hqam rx and hqam channel"""

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from gr_hqam.cli import link_options
from gr_hqam.cli.parsing import Commands, Parser, Report, add_command, integer, number, numbers
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document
from gr_hqam.mapping.constellation import LAYERS

if TYPE_CHECKING:
    from gr_hqam.modem import Tuning

EXIT_STATUS = {"complete": 0, "partial": 3, "nothing": 4}
_PLACES = "x.sigmf-meta, a raw IQ file, - for a pipe, uhd:ARGS or soapy:ARGS"


def register(commands: Commands) -> None:
    tx = add_command(commands, "tx", "send layers to a radio or a recording", run_tx)
    tx.add_argument("--to", required=True, metavar="DEST", help=_PLACES)
    _add_common_options(tx)
    tx.add_argument(
        "--code",
        default="133,171",
        help="133,171 (default) or 5,7, with @2/3 to @7/8; turbo or turbo@1/3",
    )
    tx.add_argument("--refinement-code", metavar="CODE", help="(default: the same)")
    tx.add_argument(
        "--symbols",
        type=integer,
        default=56,
        metavar="N",
        help="data symbols in a frame; fewer suit a faster channel (default 56)",
    )
    tx.add_argument("--level", type=number, default=0.2, help="RMS amplitude (default 0.2)")
    link_options.add_link_options(
        tx, without=(*link_options.FLAT_ONLY, "rx", "points"), defaults=SimpleNamespace(alpha=2.0)
    )
    tx.set_defaults(snr=[15.0], ebn0=None)  # Where --angle best looks.

    rx = add_command(commands, "rx", "receive layers from a radio or a recording", run_rx)
    rx.epilog = "Exit status: 0 if all arrived, 3 if part did, and 4 if no frame was found."
    rx.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help=f"{_PLACES}; also .sigmf and .wav",
    )
    _add_common_options(rx)
    rx.add_argument(
        "--rx",
        "--channels",
        dest="rx",
        type=integer,
        metavar="N",
        help="antennas of a radio, or channels of a raw file (default 1)",
    )
    _add_file_rate(rx)
    rx.add_argument(
        "--iterations",
        type=integer,
        default=3,
        metavar="N",
        help="for a packet that fails at first (default 3)",
    )
    rx.add_argument(
        "--max-size",
        type=integer,
        default=1 << 32,
        metavar="BYTES",
        help="the largest file to accept (default 4 GiB)",
    )

    channel = add_command(commands, "channel", "put a recording through a channel", run_channel)
    channel.add_argument("source", metavar="IN")
    channel.add_argument("to", metavar="OUT")
    channel.add_argument(
        "--snr",
        type=number,
        default=20.0,
        metavar="DB",
        help="over the whole sampled band (default 20)",
    )
    channel.add_argument(
        "--rx", type=integer, default=1, metavar="N", help="receive antennas (default 1)"
    )
    channel.add_argument(
        "--fading",
        metavar="KIND",
        help="none, nakagami or rician (default: none, unless there is Doppler or a profile)",
    )
    channel.add_argument(
        "--k-factor",
        type=number,
        default=0.0,
        metavar="K",
        help="Rician: direct over scattered power",
    )
    echoes = channel.add_mutually_exclusive_group()
    echoes.add_argument("--profile", metavar="NAME", help="epa, eva, etu or tu6")
    echoes.add_argument(
        "--delays", type=numbers, default=[0], metavar="0,3,7", help="of the echoes, in samples"
    )
    channel.add_argument(
        "--powers-db", type=numbers, metavar="0,-3,-6", help="of those echoes (default: equal)"
    )
    channel.add_argument("--doppler", type=number, default=0.0, metavar="HZ")
    channel.add_argument("--frequency-offset", type=number, default=0.0, metavar="HZ")
    channel.add_argument("--clock-ppm", type=number, default=0.0, metavar="PPM")
    channel.add_argument("--format", metavar="TYPE", help="of a raw input, such as ci16_le")
    channel.add_argument("--channels", type=integer, metavar="N", help="of a raw input (default 1)")
    _add_file_rate(channel)
    link_options.add_seed_option(channel)


def _add_file_rate(parser: Parser) -> None:
    parser.add_argument(
        "--file-rate",
        type=number,
        metavar="HZ",
        help="the sample rate of a recording that does not say, or is wrong",
    )


def _add_common_options(parser: Parser) -> None:
    for layer in LAYERS:
        parser.add_argument(
            f"--{layer}", metavar="LAYER", help="a file, - for a pipe, or udp:HOST:PORT"
        )
    parser.add_argument(
        "--rate",
        type=number,
        metavar="HZ",
        help="the signal's sample rate (default 1M, or a recording's own)",
    )
    parser.add_argument("--freq", type=number, metavar="HZ", help="such as 915M; a radio needs it")
    parser.add_argument("--gain", type=number, metavar="DB")
    parser.add_argument("--antenna", metavar="NAME")
    parser.add_argument(
        "--format",
        metavar="TYPE",
        help="of the samples, such as cf32, ci16_be or cu8 (default: by extension)",
    )
    parser.add_argument(
        "--duration", type=number, metavar="SECONDS", help="stop a live link after this long"
    )


def _tuning(options: Namespace) -> "Tuning":
    from gr_hqam.modem import Tuning

    return Tuning(options.rate, options.freq, options.gain, options.antenna)


def _layers(options: Namespace, pipe: Any) -> dict[str, Any]:
    names = {layer: name for layer in LAYERS if (name := getattr(options, layer)) is not None}
    if list(names.values()).count("-") > 1:
        raise ValueError("only one layer can be -; use a named pipe for the other")
    return {layer: pipe if name == "-" else name for layer, name in names.items()}


def _takes_stdout(options: Namespace, *names: str | None) -> bool:
    if "-" in names and options.json:
        raise ValueError("--json and - cannot both have standard output")
    return "-" in names


def run_tx(options: Namespace) -> Report:
    from gr_hqam import modem

    if options.base is None and options.refinement is None:
        raise ValueError("nothing to send: give --base, --refinement or both")
    piped = _takes_stdout(options, options.to)
    [link] = link_options.links_of(options)
    mode = modem.Mode(
        link.order,
        link.alpha,
        link.angle,
        link.base_bits,
        options.code,
        options.refinement_code,
        link.tx,
        options.symbols,
    )
    layers = _layers(options, getattr(sys.stdin, "buffer", None))
    sent = modem.transmit(
        layers,
        options.stdout if piped else options.to,
        mode,
        _tuning(options),
        options.level,
        options.format,
        options.duration,
    )

    def show() -> None:
        print(f"Sent {sent['frames']} frames at {sent['config']['rate']:.9g} samples/s")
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


def run_rx(options: Namespace) -> Report:
    from gr_hqam import modem

    piped = _takes_stdout(options, options.base, options.refinement)
    heard = modem.receive(
        sys.stdin.buffer if options.source == "-" else options.source,
        _layers(options, options.stdout),
        _tuning(options),
        options.rx,
        options.format,
        options.file_rate,
        options.duration,
        options.iterations,
        options.max_size,
        _status_line() if sys.stderr.isatty() else None,
    )
    return Report(heard, lambda: _show_reception(heard), EXIT_STATUS[heard["status"]], piped)


def _status_line() -> Callable[[Document], None]:
    due = time.monotonic() + 1

    def update(heard: Document) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + 1
            counts = "".join(
                f", {name} {layer['good']} good {layer['lost']} lost"
                for name, layer in heard["layers"].items()
            )
            print(
                f"\x1b[K{heard['frames']} frames, {heard.get('snr_db', 0):.1f} dB{counts}",
                end="\r",
                file=sys.stderr,
            )

    return update


def _show_reception(heard: Document) -> None:
    if heard["later_version_frames"]:
        print(f"{heard['later_version_frames']} frames need a newer gr-hqam")
    if not heard["frames"]:
        print(
            f"No frame found in {heard['samples']} samples, and nothing written. "
            "Are the rate and the format right?"
        )
        return
    hertz = heard["frequency_offset_hz"]
    offset = (
        f"{hertz:.0f} Hz" if hertz is not None else f"{heard['frequency_offset']:.3%} of the rate"
    )
    print(
        f"{heard['status'].capitalize()}: {heard['frames']} frames, SNR {heard['snr_db']:.1f} dB, "
        f"frequency offset {offset}, clock offset {heard['clock_offset_ppm']:.0f} ppm, "
        f"{heard['clipped']:.2%} clipped, {heard['overflows']} overflows"
    )
    rows = [
        [
            name,
            *(str(layer[key]) for key in ("good", "lost", "bytes", "missing_bytes")),
            "unknown" if layer["size"] is None else str(layer["size"]),
        ]
        for name, layer in heard["layers"].items()
    ]
    print_table(["layer", "good", "lost", "bytes", "missing bytes", "size"], rows)
    for name, layer in heard["layers"].items():
        if holes := [f"{length} bytes at {offset}" for offset, length in layer["holes"]]:
            print(f"Holes in {name}: {', '.join(holes[:5])}{', ...' * (len(holes) > 5)}")


def run_channel(options: Namespace) -> Report:
    from gr_hqam import modem

    piped = _takes_stdout(options, options.to)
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
