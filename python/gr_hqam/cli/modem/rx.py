"""hqam rx"""

import sys
from argparse import Namespace

from gr_hqam.cli.modem.options import (
    add_common_options,
    add_file_rate,
    add_receive_antennas,
    add_source,
    layers_of,
    takes_stdout,
)
from gr_hqam.cli.modem.radio_options import tuning_of
from gr_hqam.cli.modem.status_line import describe_reception, status_line
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_integer
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document

EXIT_STATUS = {"complete": 0, "partial": 3, "nothing": 4}


def register(commands: Commands) -> None:
    rx = add_command(commands, "rx", "receive layers from a radio or a recording", run_rx)
    rx.epilog = "Exit status: 0 if all arrived, 3 if part did, and 4 if no frame was found."
    add_source(rx)
    add_common_options(rx)
    add_receive_antennas(rx, dest="rx")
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
    with status_line(describe_reception) as progress:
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
            progress,
            options.swap_iq,
        )
    failure = heard.get("radio", {}).get("failure")
    status = 1 if failure else EXIT_STATUS[heard["status"]]
    return Report(heard, lambda: _show_reception(heard), status, piped, failure)


def _level(heard: Document) -> str:
    radio = heard.get("radio")
    if not radio or radio["level_db"] is None:
        return ""
    return f" The level was {radio['level_db']:.0f} dBFS, and {radio['clipped']:.1%} clipped."


def _show_reception(heard: Document) -> None:
    if heard["later_version_frames"]:
        print(f"{heard['later_version_frames']} frames need a newer gr-hqam")
    if not heard["frames"]:
        print(f"No frame found in {heard['samples']} samples, and nothing written.")
        if heard["stream_frames"]:
            print("The signal is an ofdm_framer's; use ofdm_deframer, or hqam pattern measure.")
        elif heard.get("diagnosis"):
            print(heard["diagnosis"]["text"])
        elif "diagnosis" in heard:
            print("Other sample types, channel counts and rates give none, nor does --swap-iq.")
        elif not heard["later_version_frames"] and not heard.get("radio", {}).get("failure"):
            print(f"Are the frequency, the rate and the gain right?{_level(heard)}")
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
    if heard.get("radio", {}).get("clipped", 0) > 0.001:
        print(f"The radio clipped {heard['radio']['clipped']:.1%} of its values; lower --gain.")
    if heard["iq_swapped"]:
        print("I and Q are swapped, which mirrors the spectrum. That was undone.")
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
        if layer["repaired"]:
            print(f"Repair packets made up for {layer['repaired']} packets of {name}.")
        if layer["wrong_digest"]:
            print(f"The bytes of {name} do not match the sender's digest. Was the file changed?")
        if holes := [f"{length} bytes at {offset}" for offset, length in layer["holes"]]:
            print(f"Holes in {name}: {', '.join(holes[:5])}{', ...' * (len(holes) > 5)}")
    if heard.get("diagnosis"):
        print(heard["diagnosis"]["text"])
