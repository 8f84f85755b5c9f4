"""hqam design angle, and hqam design alpha"""

import dataclasses
from argparse import ArgumentTypeError, Namespace

from gr_hqam.cli import link_options, outputs
from gr_hqam.cli.parsing import Commands, Report, add_command, parse_number, parse_numbers
from gr_hqam.cli.tables import print_table
from gr_hqam.core import results
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import LAYERS


def register(commands: Commands) -> None:
    angle = add_command(commands, "angle", "find the best rotation angle", run_angle)
    goal = angle.add_mutually_exclusive_group(required=True)
    goal.add_argument("--snr", type=parse_number, metavar="DB", help="least BER at this Es/N0")
    goal.add_argument("--ebn0", type=parse_number, metavar="DB", help="least BER at this Eb/N0")
    goal.add_argument(
        "--target-ber", type=parse_number, metavar="BER", help="least SNR for this BER"
    )
    mix = angle.add_mutually_exclusive_group()
    mix.add_argument("--layer", choices=LAYERS, help="for this layer (default: all bits alike)")
    mix.add_argument("--weights", type=_pair, metavar="BASE,REFINEMENT", help="for a weighted mix")
    angle.add_argument("--plot", metavar="FILE", help="BER against angle: .png, .svg or .pdf")
    link_options.add_link_options(angle, without=("angle", "detector", "phases"))

    alpha = add_command(commands, "alpha", "find the spacing that serves two receivers", run_alpha)
    for layer in LAYERS:
        alpha.add_argument(
            f"--{layer}-snr",
            type=parse_number,
            required=True,
            metavar="DB",
            help=f"Es/N0 of the receiver that wants the {layer} layer",
        )
        alpha.add_argument(
            f"--{layer}-ber",
            type=parse_number,
            default=1e-5,
            metavar="BER",
            help="its target (default 1e-5)",
        )
    alpha.add_argument(
        "--angle",
        dest="fixed_angle",
        type=parse_number,
        metavar="DEG",
        help="keep this angle (default: search)",
    )
    link_options.add_link_options(alpha, without=("alpha", "angle", "detector", "phases", "points"))


def _pair(text: str) -> dict[str, float]:
    values = parse_numbers(text)
    if len(values) != 2:
        raise ArgumentTypeError(f"expected two numbers, such as 3,1 (got {text!r})")
    return dict(zip(LAYERS, values, strict=True))


def _link_with_ssd(options: Namespace) -> Link:
    [settings] = link_options.combinations(options, link_options.OPTIONS)
    return link_options.make_link({**settings, "angle": 1.0}, options)


def _document(command: str, link: Link, free: tuple[str, ...], **found: object) -> results.Document:
    config = {key: value for key, value in link.config().items() if key not in free}
    return {"format": results.FORMAT, "command": command, "config": config, **found}


def run_angle(options: Namespace) -> Report:
    from gr_hqam.design import best_angle

    outputs.check_output_options(options)
    link = _link_with_ssd(options)
    snr = options.snr if options.ebn0 is None else options.ebn0 + link.snr_over_ebn0_db
    weights = {options.layer: 1} if options.layer else options.weights
    design = best_angle(link, snr, options.target_ber, weights)
    if options.plot:
        from gr_hqam.studies.figures import save_figure
        from gr_hqam.studies.plots import plot_angles

        save_figure(plot_angles(design), options.plot)

    def show() -> None:
        rows = [
            [
                name,
                f"{choice.angle:.2f}",
                f"{choice.snr_db:.2f}",
                *(f"{rate:.3e}" for rate in (choice.ber, *choice.layers.values())),
            ]
            for name, choice in (("best", design.best), ("published", design.published))
            if choice
        ]
        print_table([design.method, "angle", "Es/N0", "BER", *design.best.layers], rows)

    found = {"angle": design.angle, **dataclasses.asdict(design)}
    return Report(_document("design angle", link, ("angle",), **found), show)


def run_alpha(options: Namespace) -> Report:
    from gr_hqam.design import best_alpha

    link = _link_with_ssd(options)
    snrs = {layer: getattr(options, f"{layer}_snr") for layer in LAYERS}
    targets = {layer: getattr(options, f"{layer}_ber") for layer in LAYERS}
    design = best_alpha(link, snrs, targets, options.fixed_angle)

    def show() -> None:
        verdict = "to spare" if design.margin_db >= 0 else "short"
        print(
            f"alpha {design.alpha:.3f}, angle {design.angle:.2f} degrees: "
            f"{abs(design.margin_db):.2f} dB {verdict} ({design.method} theory)"
        )
        rows = [
            [
                layer,
                f"{targets[layer]:g}",
                *(
                    f"{column[layer]:.2f}"
                    for column in (snrs, design.required_snr_db, design.margins_db)
                ),
            ]
            for layer in LAYERS
        ]
        print_table(["layer", "target", "has (dB)", "needs (dB)", "margin (dB)"], rows)

    found = dataclasses.asdict(design)
    return Report(_document("design alpha", link, ("alpha", "angle"), **found), show)
