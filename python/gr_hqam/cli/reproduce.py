"""hqam reproduce"""

import math
from argparse import ArgumentTypeError, Namespace
from typing import Any

from gr_hqam.cli.ber import add_worker_options
from gr_hqam.cli.outputs import progress_bar
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_numbers
from gr_hqam.cli.tables import print_table
from gr_hqam.core import results


def register(commands: Commands) -> None:
    parser = add_command(commands, "reproduce", "recompute the source papers' figures", run)
    parser.add_argument(
        "study",
        nargs="*",
        help="a figure such as diversity/B.5, or a paper: diversity, nary-alamouti, multilevel, "
        "cooperation or bicm-ofdm (default: all)",
    )
    parser.add_argument("--list", action="store_true", help="list the figures, and draw none")
    parser.add_argument("--quick", action="store_true", help="send fewer bits, for wider intervals")
    parser.add_argument(
        "--out",
        metavar="FILE",
        help=".html for a report, .csv for the data, or .png, .svg or .pdf for one figure "
        "(default hqam-report.html, or a .png file named after the one figure)",
    )
    parser.add_argument("--csv", metavar="FILE.csv", help="write the data as well")
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        metavar="NAME=VALUE",
        help="change a setting that all curves of one figure share, such as m=2",
    )
    parser.add_argument(
        "--work",
        metavar="DIR",
        help="keep the curves here; the same command resumes from them (default: OUT.work)",
    )
    add_worker_options(parser)


def _setting(text: str) -> tuple[str, Any]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise ArgumentTypeError(f"expected NAME=VALUE, such as m=2 (got {text!r})")
    name = name.replace("-", "_")
    if name in ("code", "refinement_code", "picture"):  # A code's name can look like numbers.
        return name, value
    try:
        numbers = [int(each) if each.is_integer() else each for each in parse_numbers(value)]
    except ArgumentTypeError:
        return name, {"true": True, "false": False}.get(value.lower(), value)
    return name, numbers[0] if len(numbers) == 1 else tuple(numbers)


def run(options: Namespace) -> Report:
    from gr_hqam.studies.reproduce import list_figures, reproduce

    figures = list_figures(options.study)
    if options.list:
        lines = [f"{figure['id']:21}{figure['title']}" for figure in figures]
        return Report({"figures": figures}, lambda: print("\n".join(lines)))
    is_single = len(figures) == 1
    default = f"{figures[0]['id'].replace('/', '-')}.png" if is_single else "hqam-report.html"
    out = default if options.out is None else options.out
    with progress_bar("Reproducing") as progress:
        found = reproduce(
            options.study,
            out,
            options.quick,
            options.jobs,
            options.scheduler,
            progress,
            options.csv,
            dict(options.set or ()),
            options.work,
        )

    def show() -> None:
        (_show_figure if is_single else _show_verdicts)(found)
        print("Wrote", ", ".join(filter(None, [out, options.csv])))

    return Report(found, show)


def _show_figure(found: results.Document) -> None:
    from gr_hqam.studies.reproduce import wording
    from gr_hqam.studies.reproduce.findings import Finding, Value

    [figure], [entries] = found["figures"], found["studies"].values()
    print(f"{figure['caption']}\n\nThese make its curves:\n\n{figure['recipe']}\n")
    for entry in entries:
        ours = Value(*(math.inf if each is None else each for each in entry["ours"]))
        finding = Finding(
            entry["claim"], entry["published"], ours, up_to=entry["up_to"], unit=entry["unit"]
        )
        print(f"{wording.describe_finding(finding)}; {entry['verdict']}")


def _show_verdicts(found: results.Document) -> None:
    from gr_hqam.studies.reproduce.findings import VERDICTS

    rows = [
        [name, *(str(sum(row["verdict"] == verdict for row in findings)) for verdict in VERDICTS)]
        for name, findings in found["studies"].items()
    ]
    print_table(["study", *VERDICTS], rows)
