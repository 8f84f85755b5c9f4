"""hqam pattern send and hqam pattern measure"""

import sys
from argparse import Namespace
from types import SimpleNamespace

from gr_hqam.cli import link_options
from gr_hqam.cli.modem.options import (
    PLACES,
    add_file_rate,
    add_prefix_and_level,
    add_receive_antennas,
    add_signal_options,
    takes_stdout,
)
from gr_hqam.cli.modem.radio_options import tuning_of
from gr_hqam.cli.parsing import Commands, Parser, Report, add_command, add_group
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document
from gr_hqam.link.flat import Link

# I and Q are then 6.6 ms apart at 1 MS/s, and fade independently from a Doppler of about 50 Hz.
AIR_DEPTH = 4096
_FOR_THEORY = ("fading", "m", "k_factor", "stages")
_NEVER = ("rx", "block_length", "doppler")
_FADING_NAMES = {"none": "no fading", "nakagami": "Nakagami fading", "rician": "Rician fading"}


def register(commands: Commands) -> None:
    group = add_group(commands, "pattern", "measure bit error rates over the air")
    send = add_command(group, "send", "send the test pattern to a radio or a recording", run_send)
    send.add_argument("--to", required=True, metavar="DEST", help=PLACES)
    add_prefix_and_level(send)
    _add_shared_options(send, "of air time (default: 2 for a file)", (*_FOR_THEORY, "detector"))
    measure = add_command(group, "measure", "count the errors in the test pattern", run_measure)
    measure.epilog = (
        "Give the sender's link options and seed. Without --fading, the theory is for Rayleigh "
        "fading or for none, whichever fits. Exit status: 4 if no frame was found."
    )
    measure.add_argument("--from", dest="source", required=True, metavar="SOURCE", help=PLACES)
    add_receive_antennas(measure, dest="channels")
    add_file_rate(measure)
    _add_shared_options(measure, "stop a live link after this long", ())


def _add_shared_options(parser: Parser, duration: str, without: tuple[str, ...]) -> None:
    add_signal_options(parser, duration)
    link_options.add_seed_option(parser)
    defaults = SimpleNamespace(alpha=2.0)
    link_options.add_link_options(parser, without=(*_NEVER, *without), defaults=defaults)
    parser.set_defaults(snr=[15.0], ebn0=None)  # Where --angle best looks.


def _link_of(options: Namespace) -> Link:
    [link] = link_options.links_of(options)
    is_chosen = link.depth or link.nary or not link.ssd or link.ssd.scheme != "swap"
    return link if is_chosen else link.replace(depth=AIR_DEPTH)


def run_send(options: Namespace) -> Report:
    from gr_hqam import modem

    piped = takes_stdout(options, options.to)
    sent = modem.send_pattern(
        _link_of(options),
        options.stdout if piped else options.to,
        tuning_of(options),
        options.duration,
        options.seed,
        options.prefix,
        options.level,
        options.format,
    )
    summary = f"Sent {sent['frames']} frames at {sent['config']['rate']:.9g} samples/s"
    return Report(sent, lambda: print(summary), beside_data=piped)


def run_measure(options: Namespace) -> Report:
    from gr_hqam import modem

    heard = modem.measure_pattern(
        _link_of(options),
        sys.stdin.buffer if options.source == "-" else options.source,
        tuning_of(options),
        options.duration,
        options.seed,
        not any(name in _FOR_THEORY for name, _ in options.typed),
        options.channels,
        options.format,
        options.file_rate,
    )
    failure = heard.get("radio", {}).get("failure")
    status = 1 if failure else 0 if heard["layers"] else 4
    return Report(heard, lambda: _show_measurement(heard), status, failure=failure)


def _show_measurement(heard: Document) -> None:
    if not heard["layers"]:
        print("No frame of the test pattern was found. Are the frequency and the rate right?")
        return
    config = heard["config"]
    unit = "Hz" if config["rate"] else "of the rate"
    print(
        f"{heard['frames_found']} frames found and {heard['frames_lost']} lost, "
        f"SNR {heard['snr_db']:.1f} dB, frequency offset {heard['frequency_offset']:.5g} {unit}, "
        f"clock offset {heard['clock_offset_ppm']:.0f} ppm, Doppler {heard['doppler']:.3g} {unit}"
    )
    rows = [
        [
            name,
            f"{layer['ber']:.3e}",
            f"{layer['low']:.2e} to {layer['high']:.2e}",
            "" if layer["theory"] is None else f"{layer['theory']:.3e}",
            *(str(layer[key]) for key in ("errors", "bits")),
        ]
        for name, layer in heard["layers"].items()
    ]
    print_table(["layer", "BER", "95 % interval", "theory", "errors", "bits"], rows)
    is_rayleigh = (config["fading"], config["m"]) == ("nakagami", 1)
    fading = "Rayleigh fading" if is_rayleigh else _FADING_NAMES.get(config["fading"])
    print(f"The theory is for {fading or 'cascaded fading'} at Es/N0 = {heard['es_n0_db']:.1f} dB.")
