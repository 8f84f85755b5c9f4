"""hqam dvbt rx"""

import sys
from argparse import Namespace

from gr_hqam.cli.dvbt.options import add_common_options
from gr_hqam.cli.modem.options import add_source, layers_of, takes_stdout
from gr_hqam.cli.modem.radio_options import tuning_of
from gr_hqam.cli.modem.rx import EXIT_STATUS
from gr_hqam.cli.modem.status_line import describe_converter, status_line
from gr_hqam.cli.parsing import Commands, Report, add_command
from gr_hqam.cli.tables import print_table
from gr_hqam.core.results import Document


def register(commands: Commands) -> None:
    rx = add_command(commands, "rx", "receive DVB-T in whatever mode it is", run_rx)
    rx.epilog = "Exit status: 0 if all arrived, 3 if part did, and 4 if no signal was found."
    add_source(rx)
    add_common_options(rx, default_width=": each is tried")
    rx.add_argument(
        "--drop-bad",
        action="store_true",
        help="leave out a packet that cannot be corrected (default: set its transport error bit)",
    )
    rx.add_argument("--drop-nulls", action="store_true", help="leave out null packets")


def run_rx(options: Namespace) -> Report:
    from gr_hqam.modem import dvbt

    piped = takes_stdout(options, options.base, options.refinement)
    layers = layers_of(options, options.stdout)
    with status_line(_describe) as progress:
        heard = dvbt.receive(
            sys.stdin.buffer if options.source == "-" else options.source,
            layers,
            tuning_of(options),
            bandwidth=options.channel_width,
            drop_bad=bool(layers) and options.drop_bad,
            drop_nulls=bool(layers) and options.drop_nulls,
            datatype=options.format,
            duration=options.duration,
            progress=progress,
        )
    failure = heard.get("radio", {}).get("failure")
    status = 1 if failure else EXIT_STATUS[heard["status"]]
    return Report(heard, lambda: _show_reception(heard), status, piped, failure)


def _mode_text(settings: Document) -> str:
    from dataclasses import fields

    from gr_hqam.waveforms.dvbt import Mode

    return str(Mode(**{field.name: settings[field.name] for field in fields(Mode)}))


def _describe(heard: Document, before: Document) -> list[str]:
    parts = ["no signal"]
    if heard["modes"] and heard["frames"] > before.get("frames", 0) and heard["latest_mer_db"]:
        parts = [_mode_text(heard["config"]), f"MER {heard['latest_mer_db']:.1f} dB"]
    parts += describe_converter(heard)
    parts += [f"{name} {n['good']} good {n['bad']} bad" for name, n in heard["layers"].items()]
    return parts + ([f"{heard['radio']['overflows']} overflows"] if "radio" in heard else [])


def _show_reception(heard: Document) -> None:
    if not heard["modes"]:
        _show_failure(heard)
        return
    for change in heard["modes"]:
        since = f"From {change['sample'] / heard['config']['rate']:.2f} s: "
        width = heard["config"]["channel_width"] / 1e6
        print(f"{since * (len(heard['modes']) > 1)}{width:g} MHz, {_mode_text(change)}")
    facts = [
        f"{heard['frames']} frames",
        heard["mer_db"] is not None and f"MER {heard['mer_db']:.1f} dB",
        heard["snr_db"] is not None and f"C/N {heard['snr_db']:.1f} dB",
        f"frequency offset {round(heard['frequency_offset_hz'])} Hz",
        f"clock offset {round(heard['clock_offset_ppm'])} ppm",
        heard["iq_swapped"] and "I and Q swapped",
        heard["cell_id"] is not None and f"cell {heard['cell_id']}",
        heard["interruptions"] and f"lost {heard['interruptions']} times",
        *describe_converter(heard),
        "radio" in heard and f"{heard['radio']['overflows']} overflows",
    ]
    print(f"{heard['status'].capitalize()}: {', '.join(fact for fact in facts if fact)}")
    headings = ["stream", "Mbit/s", "good", "null", "bad", "BER before RS", "packet errors after"]
    print_table(headings, [_row(name, layer) for name, layer in heard["layers"].items()])
    for name, layer in heard["layers"].items():
        if layer["stalls"] or layer["dropped"]:
            print(
                f"The reader of the {name} stalled {layer['stalls']} times, "
                f"and missed {layer['dropped']} packets."
            )


def _row(name: str, layer: Document) -> list[str]:
    rate, before, after = (
        layer[k] for k in ("bits_per_second", "ber_before_rs", "packet_error_rate")
    )
    return [
        name,
        f"{rate / 1e6:.3f}" if rate else "",
        *(str(layer[key]) for key in ("good", "null", "bad")),
        f"{'> ' * bool(layer['bad'])}{before:.1e}" if before else "0",
        f"{after:.1e}" if after else "0",
    ]


def _show_failure(heard: Document) -> None:
    print(f"No DVB-T found in {heard['samples']} samples, and nothing written.")
    if problem := heard["problem"]:
        print(f"{problem[0].upper()}{problem[1:]}.")
    elif heard.get("diagnosis"):
        print(heard["diagnosis"]["text"])
    elif "diagnosis" in heard:
        print("Other sample types and rates give none either.")
    elif not heard["radio"]["failure"]:
        print(
            " ".join(
                ["Are the frequency and the gain right?", ", ".join(describe_converter(heard))]
            )
        )
