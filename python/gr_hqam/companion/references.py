"""The error rates that a measurement should give: by formula if there is one, or by simulation."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gr_hqam import simulation, theory
from gr_hqam.link.flat import Link
from gr_hqam.multiplex.multiplex import Multiplex
from gr_hqam.relay.network import Network

Scenario = Link | Multiplex | Network | simulation.CodedLink | simulation.OfdmLink
Reference = Scenario | Mapping[str, Scenario] | None

# Each simulator, with the bits that it gets through in about two seconds.
_SIMULATORS: dict[type, tuple[Callable[..., Any], int]] = {
    Link: (simulation.ber_flat, 2 * 10**8),
    Network: (simulation.ber_relay, 2 * 10**7),
    simulation.CodedLink: (simulation.ber_coded, 4 * 10**7),
    simulation.OfdmLink: (simulation.ber_ofdm, 6 * 10**6),
}


class Expected(NamedTuple):
    """One layer's expected BER, its 95 % interval, and "theory" or "simulator"."""

    ber: float
    low: float
    high: float
    source: str


def scenarios_of(reference: Reference) -> dict[str, Scenario]:
    """Returns each scenario of a reference, by the text that its layers' names start with."""
    if reference is None:
        return {}
    named = isinstance(reference, Mapping)
    scenarios: dict[str, Any] = (
        {f"{name} ": each for name, each in reference.items()} if named else {"": reference}  # type: ignore[union-attr]
    )
    for scenario in scenarios.values():
        if not isinstance(scenario, (Multiplex, *_SIMULATORS)):
            raise ValueError(
                "reference must be a Link, Network, Multiplex, CodedLink or OfdmLink, or a "
                f"dictionary of them (got {type(scenario).__name__})"
            )
    return scenarios


def exact_rates(scenario: Scenario, snr_db: float) -> dict[str, float]:
    """Returns each layer's BER by formula, or nothing if there is no exact one."""
    if isinstance(scenario, Multiplex):
        rates = scenario.class_rates(snr_db).ravel()
        return {f"class {k + 1}": float(rate) for k, rate in enumerate(rates)}
    if not isinstance(scenario, Link) or scenario.nary or scenario.detector == "two-stage":
        return {}
    try:
        return {layer: float(rate) for layer, rate in theory.ber(scenario, snr_db).items()}
    except ValueError:
        return {}


def expected_rates(
    scenario: Scenario, snr_db: float, progress: Callable[[float], None] | None = None
) -> dict[str, Expected]:
    """Returns what each layer should give. `progress` may raise, to abandon a simulation."""
    if exact := exact_rates(scenario, snr_db):
        return {layer: Expected(rate, rate, rate, "theory") for layer, rate in exact.items()}
    simulate, max_bits = _SIMULATORS[type(scenario)]
    run = simulation.Run(precision=0.03, max_bits=max_bits, progress=progress)
    layers = simulate(scenario, [snr_db], run=run)["points"][0]["layers"]
    return {
        name: Expected(layer["ber"], layer["low"], layer["high"], "simulator")
        for name, layer in layers.items()
    }
