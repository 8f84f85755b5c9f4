"""hqam demo"""

from argparse import Namespace

from gr_hqam.cli.link_options import add_seed_option
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_number
from gr_hqam.cli.tables import print_table


def register(commands: Commands) -> None:
    parser = add_command(commands, "demo", "send a photograph four ways and compare them", run)
    parser.add_argument("picture", nargs="?", help="(default: Matplotlib's sample photograph)")
    parser.add_argument("--out", default="hqam-demo.png", help="(default %(default)s)")
    parser.add_argument("--snr", type=parse_number, default=13.0, metavar="DB", help="(default 13)")
    parser.add_argument("--alpha", type=parse_number, default=3.0, metavar="A", help="(default 3)")
    add_seed_option(parser)


def run(options: Namespace) -> Report:
    from gr_hqam.studies.demo import demo

    document = demo(options.picture, options.out, options.snr, options.alpha, options.seed)

    def show() -> None:
        rows = [
            [
                point["name"],
                *(f"{layer['ber']:.2e}" for layer in point["layers"].values()),
                "exact" if point["psnr_db"] is None else f"{point['psnr_db']:.1f}",
            ]
            for point in document["points"]
        ]
        print_table(["link", "base BER", "refinement BER", "PSNR (dB)"], rows)
        print(f"Wrote {options.out}")

    return Report(document, show)
