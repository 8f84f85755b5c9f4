"""hqam theory"""

from argparse import Namespace

from gr_hqam.cli import link_options, outputs
from gr_hqam.cli.idle_options import warn_of_idle_options
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_name, parse_number
from gr_hqam.cli.tables import print_rates, print_table
from gr_hqam.core import results
from gr_hqam.link.flat import Link


def register(commands: Commands) -> None:
    parser = add_command(commands, "theory", "calculate each layer's bit error rate", run)
    parser.add_argument(
        "--method",
        type=parse_name,
        default="exact",
        help="exact (default), union (an upper bound), or a published approximation: nearest or "
        "symbol",
    )
    parser.add_argument(
        "--target-ber", type=parse_number, metavar="BER", help="add the SNR that it needs"
    )
    parser.add_argument("--capacity", action="store_true", help="add each layer's BICM capacity")
    parser.add_argument("--costs", action="store_true", help="add the detectors' operation counts")
    link_options.add_snr_options(parser, default="0:40:5")
    link_options.add_link_options(parser, sweeps=True)
    outputs.add_output_options(parser, "save the results")


def run(options: Namespace) -> Report:
    from gr_hqam import theory

    outputs.check_theory_outputs(options)
    links = link_options.links_of(options)
    document = theory.curves(
        links,
        link_options.snrs_of(options),
        options.method,
        options.target_ber,
        options.capacity,
        options.costs,
    )

    def rates(link: Link) -> list[str]:
        layers = theory.ber(link, [-5, 10], options.method).values()
        return [f"{rate:.9e}" for layer in layers for rate in layer]

    if not options.costs:  # Those can differ where the error rates do not.
        warn_of_idle_options(options, links, rates, ("block_length", "doppler", "depth", "angle"))
    outputs.write_theory(options, document)
    return Report(document, lambda: _show(document))


def _show(document: results.Document) -> None:
    print(f"Method {document['config']['method']}: {document['config']['kind']}")
    print_rates(document["points"])
    if needs := document.get("required"):
        print(f"\nEs/N0 in dB for a BER of {needs[0]['target_ber']:g}")
        rows = [
            [
                results.describe_sweep(need["sweep"]),
                layer,
                "out of reach" if snr is None else f"{snr:.2f}",
            ]
            for need in needs
            for layer, snr in need["snr_db"].items()
        ]
        print_table(["", "layer", "Es/N0"], rows)
    if costs := document.get("costs"):
        print("\nOperations per symbol, counted as published")
        rows = [
            [
                results.describe_sweep(entry["sweep"]),
                name,
                *(f"{value:g}" for value in cost.values()),
            ]
            for entry in costs
            for name, cost in entry["detectors"].items()
        ]
        print_table(["", "detector", "candidates", "multiplications", "additions"], rows)
