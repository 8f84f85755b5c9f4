"""hqam plot"""

from argparse import Namespace
from pathlib import Path

from gr_hqam.cli.parsing import Commands, Report, add_command, parse_number
from gr_hqam.core import results
from gr_hqam.core.files import check_outputs


def register(commands: Commands) -> None:
    parser = add_command(commands, "plot", "overlay saved results in one figure", run)
    parser.add_argument("results", nargs="+", metavar="FILE.json")
    parser.add_argument(
        "--out", "--plot", default="hqam-plot.png", help=".png, .svg or .pdf (default %(default)s)"
    )
    parser.add_argument("--ebn0", action="store_true", help="draw against Eb/N0")
    parser.add_argument(
        "--min-ber",
        type=parse_number,
        metavar="BER",
        help="the lower end of the axis (default: fit the rates, down to 1e-9)",
    )
    parser.add_argument("--title", default="", metavar="TEXT")


def run(options: Namespace) -> Report:
    from gr_hqam.studies.figures import save_figure
    from gr_hqam.studies.plots import plot_rates

    check_outputs([options.out], options.results)
    stems = [Path(path).stem for path in options.results]
    names = stems if len(set(stems)) == len(stems) else options.results
    documents = dict(zip(names, map(results.load, options.results), strict=True))
    save_figure(plot_rates(documents, options.ebn0, options.title, options.min_ber), options.out)
    return Report({"out": options.out}, lambda: print(f"Wrote {options.out}"))
