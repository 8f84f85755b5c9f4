"""hqam reproduce"""

from argparse import Namespace

from gr_hqam.cli.ber import add_worker_options
from gr_hqam.cli.outputs import progress_bar
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_name
from gr_hqam.cli.tables import print_table

_VERDICTS = ("holds", "does not hold", "new")


def register(commands: Commands) -> None:
    parser = add_command(commands, "reproduce", "recompute the source papers' figures", run)
    parser.add_argument(
        "study",
        nargs="*",
        type=parse_name,
        help="diversity, nary-alamouti, bicm-ofdm, multilevel or cooperation (default: all)",
    )
    parser.add_argument("--quick", action="store_true", help="a few minutes, with wider intervals")
    parser.add_argument("--out", default="hqam-report.html", help="(default %(default)s)")
    add_worker_options(parser)


def run(options: Namespace) -> Report:
    from gr_hqam.studies.reproduce import reproduce

    with progress_bar("Reproducing") as progress:
        found = reproduce(
            options.study, options.out, options.quick, options.jobs, options.scheduler, progress
        )

    def show() -> None:
        rows = [
            [
                name,
                *(str(sum(row["verdict"] == verdict for row in findings)) for verdict in _VERDICTS),
            ]
            for name, findings in found["studies"].items()
        ]
        print_table(["study", *_VERDICTS], rows)
        print(f"Wrote {options.out}")

    return Report(found, show)
