"""The error rates that a measurement should give: by formula if there is one, or by simulation."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from gr_hqam import simulation, theory
from gr_hqam.link.flat import Link
from gr_hqam.multiplex.multiplex import Multiplex
from gr_hqam.relay.network import Network

Scenario = Link | Multiplex | Network | simulation.CodedLink | simulation.OfdmLink
Reference = Scenario | Mapping[str, Scenario] | None

# Each simulator, with the bits that it gets through in about three seconds.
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


class Simulation:
    """Simulates a scenario in a process of its own.

    A thread would compete with the flowgraph's Python blocks for the interpreter, and can deadlock
    with them while the simulator looks for the BLAS library.

    Args:
        scenario: What to simulate.
        snr_db: The SNR, in dB.
    """

    def __init__(self, scenario: Scenario, snr_db: float) -> None:
        self._job = pickle.dumps((scenario, snr_db))
        command = [sys.executable, "-c", f"import {__name__} as references; references._serve()"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def results(self) -> Iterator[dict[str, Expected]]:
        """Yields a rough result, and then a better one. It ends early if it is abandoned."""
        assert self._process.stdin
        assert self._process.stdout
        try:
            with self._process:
                self._process.stdin.write(self._job)
                self._process.stdin.close()
                while self._process.stdout.peek():  # type: ignore[attr-defined]
                    result = pickle.load(self._process.stdout)
                    if isinstance(result, ValueError):
                        raise result
                    yield result
        except BrokenPipeError:
            return

    def abandon(self) -> None:
        """Ends the process."""
        self._process.kill()


def _serve() -> None:
    os.nice(5)
    scenario, snr_db = pickle.load(sys.stdin.buffer)
    simulate, max_bits = _SIMULATORS[type(scenario)]
    for bits in (max_bits // 16, max_bits):
        result: dict[str, Expected] | ValueError
        try:
            run = simulation.Run(precision=0.03, max_bits=bits)
            layers = simulate(scenario, [snr_db], run=run)["points"][0]["layers"]
            result = {
                name: Expected(layer["ber"], layer["low"], layer["high"], "simulator")
                for name, layer in layers.items()
            }
        except ValueError as error:
            result = error
        os.write(sys.stdout.fileno(), pickle.dumps(result))
