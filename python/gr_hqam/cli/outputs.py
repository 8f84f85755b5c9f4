"""The files that commands with error rates can write, and the progress bar."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gr_hqam.cli.parsing import Parser
from gr_hqam.core import results
from gr_hqam.core.files import check_outputs


def add_output_options(parser: Parser, out_help: str) -> None:
    group = parser.add_argument_group("files")
    group.add_argument("--out", metavar="FILE.json", help=out_help)
    group.add_argument("--csv", metavar="FILE.csv", help="a row for each layer of each point")
    group.add_argument("--plot", metavar="FILE", help="a figure: .png, .svg or .pdf")


def check_output_options(options: Namespace) -> None:
    inputs = [getattr(options, name, None) for name in ("points", "picture", "curve")]
    check_outputs([getattr(options, name, None) for name in ("out", "csv", "plot")], inputs)
    check_holds_no_results(getattr(options, "csv", None))
    if options.plot:
        from gr_hqam.studies.figures import figure_format

        figure_format(options.plot)


def check_holds_no_results(path: str | None) -> None:
    """Refuses to put another kind of file in the place of results, which may have taken days."""
    if path is None or not Path(path).is_file():
        return
    try:
        command = results.load(path).get("command")
    except ValueError:
        return
    if command != "theory":
        raise ValueError(f"{path} holds simulated results; choose another name")


def check_theory_outputs(options: Namespace) -> None:
    """Theory is quick to redo; whatever else is in the file may not be."""
    check_output_options(options)
    path = Path(options.out or "")
    if path.is_file() and path.stat().st_size and results.load(path).get("command") != "theory":
        raise ValueError(f"{path} holds simulated results; choose another name")


def write_theory(options: Namespace, document: results.Document) -> None:
    if options.out:
        results.save(document, options.out)
    write_csv_and_plot(options, document)


def write_csv_and_plot(options: Namespace, document: results.Document) -> None:
    if options.csv:
        results.save_csv(document, options.csv)
    if options.plot:
        from gr_hqam.studies.figures import save_figure
        from gr_hqam.studies.plots import plot_rates

        save_figure(plot_rates({"": document}, options.ebn0 is not None), options.plot)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None] | None]:
    """A function that takes the fraction done, or None if standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task(description, total=1)

    def update(fraction: float) -> None:
        bar.start()
        bar.update(task, completed=fraction)

    try:
        yield update
    finally:
        bar.stop()
