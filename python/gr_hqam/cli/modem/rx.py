"""hqam rx"""

import sys
import time
from argparse import Namespace
from collections.abc import Callable

from gr_hqam.cli.modem.options import (
    PLACES,
    add_common_options,
    add_file_rate,
    layers_of,
    takes_stdout,
    tuning_of,
)
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_integer
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document

EXIT_STATUS = {"complete": 0, "partial": 3, "nothing": 4}


def register(commands: Commands) -> None:
    rx = add_command(commands, "rx", "receive layers from a radio or a recording", run_rx)
    rx.epilog = "Exit status: 0 if all arrived, 3 if part did, and 4 if no frame was found."
    rx.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help=f"{PLACES}; also a WAV file, a SigMF archive or collection, and more",
    )
    add_common_options(rx)
    rx.add_argument(
        "--rx",
        "--channels",
        dest="rx",
        type=parse_integer,
        metavar="N",
        help="antennas of a radio, or channels of a raw file (default 1)",
    )
    add_file_rate(rx)
    rx.add_argument(
        "--swap-iq", action="store_true", help="exchange a recording's I and Q (mirror image)"
    )
    rx.add_argument(
        "--iterations",
        type=parse_integer,
        default=3,
        metavar="N",
        help="for a packet that fails at first (default 3)",
    )
    rx.add_argument(
        "--max-size",
        type=parse_integer,
        default=1 << 32,
        metavar="BYTES",
        help="the largest file to accept (default 4 GiB)",
    )


def run_rx(options: Namespace) -> Report:
    from gr_hqam import modem

    piped = takes_stdout(options, options.base, options.refinement)
    heard = modem.receive(
        sys.stdin.buffer if options.source == "-" else options.source,
        layers_of(options, options.stdout),
        tuning_of(options),
        options.rx,
        options.format,
        options.file_rate,
        options.duration,
        options.iterations,
        options.max_size,
        _status_line() if sys.stderr.isatty() else None,
        options.swap_iq,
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
        print(f"No frame found in {heard['samples']} samples, and nothing written.")
        if heard.get("diagnosis"):
            print(heard["diagnosis"]["text"])
        elif "diagnosis" in heard:
            print("Other sample types, channel counts and rates give none, nor does --swap-iq.")
        elif not heard["later_version_frames"]:
            print("Are the frequency, the rate and the gain right?")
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
    if heard.get("diagnosis"):
        print(heard["diagnosis"]["text"])
