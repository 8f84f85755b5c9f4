"""The curves of the relay network that the cooperation figures share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gr_hqam.studies.reproduce.layout import Column, Curve, Gain, Published, Style
from gr_hqam.studies.reproduce.sources import RelaySimulation, RelayTheory

TOP_DB = 30
_STEP_DB = 2.5
_LOOKS = (("-", "o"), ("--", "s"))

Geometry = str | tuple[float, ...]


class Case(NamedTuple):
    """A network as the thesis has it or, if `corrected`, with our receivers, rule and real CRC."""

    scheme: str
    mode: str
    geometry: Geometry
    corrected: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        own = {"scheme": self.scheme, "mode": self.mode, "geometry": self.geometry}
        if self.corrected or self.scheme == "direct":
            return own
        # An amplifying relay has no CRC, but with MPO our rule would also try doing without it.
        has_rule = self.scheme != "af" or self.mode == "mpo"
        return own | {"combiner": "published"} | ({"rule": "published"} if has_rule else {})

    @property
    def _relay_is_right(self) -> bool:
        return self.scheme in ("df", "user") and not self.corrected

    def theory(self, layer: str) -> Column:
        """The average over fading. Its cost is the search in each block, so that sets how many."""
        is_uniform = self.mode == "uniform"
        blocks = (
            8192 if is_uniform or self.scheme == "direct" else 1024 if self.scheme == "df" else 2048
        )
        # A baseline runs on past the axis, so that a gain can be read from it.
        snrs = (0, 50 if is_uniform else TOP_DB, _STEP_DB)
        return Column(RelayTheory(self.settings, snrs, self._relay_is_right, blocks), layer)

    def simulation(self, layer: str) -> Column:
        """Bit by bit, as far as some thousands of fading blocks can reach."""
        snrs = (0, {"direct": 25, "user": 20}.get(self.scheme, 15), 5)
        stop_on = () if self.scheme == "direct" else ("base",)
        source = RelaySimulation(self.settings, snrs, 0.3, 3e6, stop_on, self._relay_is_right)
        return Column(source, layer)


def curves_of(cases: Mapping[str, Case], layer: str, kind: str = "", look: int = 0) -> list[Curve]:
    """Returns a line and points for each case. `kind` names the `look` that they share."""
    (dashes, marker), prefix = _LOOKS[look], f"{kind}, " * bool(kind)
    line, points = Style(f"{prefix}formulas", dashes), Style(f"{prefix}simulated", marker=marker)
    return [
        curve
        for label, case in cases.items()
        for curve in (
            Curve(label, line, case.theory(layer)),
            Curve(label, points, case.simulation(layer)),
        )
    ]


def gain(
    text: str, published: Published, better: Case, baseline: Case, layer: str, snr_db: float
) -> Gain:
    """Returns the claim that `better` at `snr_db` saves so many dB over `baseline`."""
    columns = better.theory(layer), baseline.theory(layer)
    return Gain(text, published, *columns, snr_db=snr_db, span=(10, 20, 30))
