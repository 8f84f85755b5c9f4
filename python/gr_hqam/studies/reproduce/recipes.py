"""The curves that no single command makes. The report prints these functions as they stand.

Each imports what it needs and uses only the public interface, so that it runs when pasted.
"""


def picture_quality(
    levels: int = 64,
    gaps: str = "designed",
    scheme: str = "symmetric",
    constant_power: bool = False,
    picture: str = "",
    low_db: float = 20,
    high_db: float = 40,
) -> dict[str, list[float]]:
    """The PSNR of a grey picture in 98304 bits, against the mean Es/N0 of slow Rayleigh fading."""
    import numpy as np
    from PIL import Image

    from gr_hqam import design
    from gr_hqam.multiplex.multiplex import Multiplex
    from gr_hqam.multiplex.pictures import psnr_db, read_picture, sample_picture
    from gr_hqam.multiplex.progressive import ProgressivePicture

    grey = Image.fromarray(read_picture(picture or sample_picture())).convert("L")
    pixels = np.array(grey)[:512, :512]
    errors = ProgressivePicture(pixels, 64, 192).distortions[:: 64 // levels]
    size, snrs = 192 * 64 // levels, design.SnrRange(low_db, high_db)
    if gaps in ("QPSK", "16-QAM"):
        multiplex = Multiplex([1] if gaps == "QPSK" else [1, 1], class_bytes=size)
    else:
        multiplex = design.best_multiplex(errors, size, snrs, scheme, constant_power=constant_power)
    if gaps == "permuted afterwards":
        multiplex = Multiplex(multiplex.gaps, "permuted", class_bytes=size)
    x = [15 + step / 2 for step in range(61)]
    means = [design.expected_distortion(multiplex, errors, design.SnrRange(at, at)) for at in x]
    return {"x": x, "psnr": [psnr_db(mean) for mean in means], "papr": [multiplex.papr_db] * len(x)}


def level_rates(levels: int = 3, ratio: float = 1) -> dict[str, list[float]]:
    """The exact and the approximate BER of each bit level without fading, and their distance."""
    import numpy as np

    from gr_hqam import theory
    from gr_hqam.multiplex.multiplex import Multiplex

    gaps, x = float(ratio) ** -np.arange(levels), np.arange(-10, 50.01, 0.125)
    exact = Multiplex(gaps).class_rates(x)
    approximate = theory.approximate_level_rates(gaps, x)
    table, worst = {"x": x.tolist()}, 0.0
    for level, (true, rough) in enumerate(zip(exact.T, approximate.T, strict=True), 1):
        table |= {f"exact {level}": true.tolist(), f"approximate {level}": rough.tolist()}
        used = (true < 0.2) & (true > 1e-12)
        shift = np.interp(-np.log(rough[used]), -np.log(true[used]), x[used]) - x[used]
        worst = max(worst, np.abs(shift[true[used] <= 0.1]).max())
    return table | {"worst shift": [float(worst)] * x.size}


def simulated_level_rates(
    levels: int = 3, ratio: float = 1, symbols: int = 100_000
) -> dict[str, list[float]]:
    """The same rates, by sending random bytes through noise."""
    import numpy as np

    from gr_hqam.channel.fading import Channel
    from gr_hqam.core.estimates import Tally
    from gr_hqam.core.randomness import random_bytes
    from gr_hqam.multiplex.multiplex import Multiplex

    multiplex = Multiplex(float(ratio) ** -np.arange(levels), class_bytes=1000)
    table: dict[str, list[float]] = {"x": list(range(0, 45, 3))}
    for seed, snr_db in enumerate(table["x"]):
        sent = random_bytes(symbols // multiplex.frame_symbols * multiplex.frame_bytes, seed)
        y, _ = Channel(snr_db, seed=seed, fading="none").send(multiplex.modulate(sent))
        wrong = np.unpackbits(sent ^ multiplex.detect(y[0])).reshape(-1, levels, 8000)
        for level in range(levels):
            errors, bits = int(wrong[:, level].sum()), wrong[:, level].size
            values = Tally(bits, bits, errors, errors, errors).estimate(burst=1)
            for suffix, value in zip(("", "_low", "_high"), values, strict=True):
                table.setdefault(f"level {level + 1}{suffix}", []).append(value)
    return table


def rates_against_spacing(
    gains: tuple[float, ...], snr_db: float, relay_share: float | None = None
) -> dict[str, list[float]]:
    """The uncoded BERs of one fading block against d1. A share is 2 d1^2; None silences a relay."""
    import numpy as np

    from gr_hqam import relay

    shares, energy = np.linspace(0.5, 1, 101), 10 ** (snr_db / 10) / 2
    rho, relay_rho = np.sqrt(1 / shares - 1), (1 / (relay_share or 1) - 1) ** 0.5
    scheme, er = ("df", energy) if relay_share else ("direct", 0)
    base, refinement = relay.ber(scheme, gains, energy, er, rho, relay_rho, "published")
    rates = {"base": base, "refinement": refinement, "mean": (base + refinement) / 2}
    return {"x": np.sqrt(shares / 2).tolist()} | {key: rates[key].tolist() for key in rates}


def simulated_rates_against_spacing(
    gains: tuple[float, ...],
    snr_db: float,
    shares: tuple[float, ...],
    relay_share: float | None = None,
    code: str = "turbo",
    blocks: int = 128,
) -> dict[str, list[float]]:
    """The same by simulation, at the given shares, and with the turbo code by default."""
    from gr_hqam.simulation import RelayBlock, Run, ber_relay_block

    def alpha(share: float) -> float:
        return float((1 / share - 1) ** -0.5 - 1)

    relay_alpha = alpha(relay_share) if relay_share else None
    cases = [RelayBlock(gains, alpha(share), relay_alpha, code, "published") for share in shares]
    points = ber_relay_block(cases, snr_db, run=Run(0, blocks * 3008))["points"]
    table = {"x": [(share / 2) ** 0.5 for share in shares]}
    for suffix, key in (("", "ber"), ("_low", "low"), ("_high", "high")):
        rates = [[layer[key] for layer in point["layers"].values()] for point in points]
        table[f"mean{suffix}"] = [sum(pair) / 2 for pair in rates]
    return table


def detector_costs(rx: int = 1) -> dict[str, list[float]]:
    """The real operations per symbol of each detector for 16-QAM."""
    from gr_hqam import theory
    from gr_hqam.link.flat import Link

    costs = theory.operation_counts(Link(rx=rx))
    return {"x": [0.0]} | {
        f"{name} {key}": [costs[name][key]] for name in costs for key in costs[name]
    }


def bits_per_channel_use(order: int = 16) -> dict[str, list[float]]:
    """The rate of N-ary Alamouti against its number of phases."""
    from gr_hqam.link.flat import Link

    phases = [1, 2, 4, 8, 16]
    return {"x": [*phases], "rate": [Link(order, tx=2, phases=count).rate for count in phases]}
