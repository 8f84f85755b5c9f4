"""hqam link"""

from argparse import Namespace
from pathlib import Path

from gr_hqam.cli import link_options
from gr_hqam.cli.parsing import Commands, Report, add_command
from gr_hqam.cli.tables import print_rates
from gr_hqam.core.files import check_outputs
from gr_hqam.mapping.constellation import LAYERS

_LAYERS = (*LAYERS, "phase")


def register(commands: Commands) -> None:
    parser = add_command(commands, "link", "send files through a fading link's flowgraph", run)
    for layer in _LAYERS:
        parser.add_argument(
            f"--{layer}", required=layer == "base", metavar="FILE", help=f"for the {layer} layer"
        )
    parser.add_argument(
        "--out",
        required=True,
        metavar="DIR",
        help="receives LAYER.bin; with several SNRs, in a folder for each",
    )
    link_options.add_snr_options(parser, default="20")
    link_options.add_seed_option(parser)
    link_options.add_link_options(parser)


def run(options: Namespace) -> Report:
    from gr_hqam.studies.transfer import send_files

    [link] = link_options.links_of(options)
    files = {layer: path for layer in _LAYERS if (path := getattr(options, layer)) is not None}
    snrs = link_options.snrs_of(options).of(link)
    folders = [Path(options.out, f"{snr:g}dB" if len(snrs) > 1 else "") for snr in snrs]
    if len(set(folders)) < len(folders):
        raise ValueError("snr must differ within six digits, since each names a folder")
    # All of them before the first is written.
    for snr in snrs:
        link.channel(snr, options.seed)
    targets = [folder / f"{layer}.bin" for folder in folders if folder.is_dir() for layer in files]
    check_outputs(targets, [*files.values(), options.points])
    documents = [
        send_files(link, files, folder, snr, options.seed)
        for folder, snr in zip(folders, snrs, strict=True)
    ]
    points = [point for document in documents for point in document["points"]]
    return Report({**documents[0], "points": points}, lambda: print_rates(points))
