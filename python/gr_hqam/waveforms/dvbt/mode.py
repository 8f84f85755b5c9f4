"""The settings of a DVB-T signal, and the sizes and rates that follow from them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from gr_hqam.core.arguments import as_float
from gr_hqam.mapping.constellation import LAYERS, Constellation

FFT_SIZES = {"2k": 2048, "8k": 8192}
ORDERS = (4, 16, 64)
ALPHAS = (1, 2, 4)
CODE_RATES = ("1/2", "2/3", "3/4", "5/6", "7/8")
GUARDS = ("1/32", "1/16", "1/8", "1/4")
BANDWIDTHS = (8e6, 7e6, 6e6, 5e6)

FRAME_SYMBOLS = 68
SUPERFRAME_FRAMES = 4
PACKET_SIZE, CODEWORD_SIZE = 188, 204

_Choice = TypeVar("_Choice")


def sample_rate(bandwidth: float = 8e6) -> float:
    """Returns the sample rate in Hz of a channel that is `bandwidth` Hz wide: 5, 6, 7 or 8 MHz.

    >>> sample_rate(7e6)
    8000000.0
    """
    if as_float("bandwidth", bandwidth) not in BANDWIDTHS:
        raise ValueError(f"bandwidth must be 5M, 6M, 7M or 8M (got {bandwidth:g} Hz)")
    return bandwidth * 8 / 7


@dataclass(frozen=True)
class Mode:
    """All that a DVB-T signal announces about itself. It is the same in every channel width.

    The signal is hierarchical if `alpha` or `refinement_code_rate` is given.

    Args:
        fft: "2k" or "8k". The first suits a moving receiver, and the second long echoes.
        order: 4 for QPSK, 16 or 64. A hierarchy needs 16 or 64.
        alpha: The distance between quadrants over that between points: 1, 2 or 4. With a
            hierarchy the default is 2.
        code_rate: That of the base or only stream: "1/2", "2/3", "3/4", "5/6" or "7/8".
        refinement_code_rate: That of the refinement. With a hierarchy the default is `code_rate`.
        guard: The guard interval over the rest of a symbol: "1/32", "1/16", "1/8" or "1/4".

    >>> print(Mode("2k", 64, alpha=2, code_rate="2/3", refinement_code_rate="1/2"))
    2K, 64-QAM with alpha 2, rates 2/3 and 1/2, guard 1/8
    """

    fft: str = "8k"
    order: int = 64
    alpha: int | None = None
    code_rate: str = "2/3"
    refinement_code_rate: str | None = None
    guard: str = "1/8"

    def __post_init__(self) -> None:
        names = {str(size): name for name, size in FFT_SIZES.items()}
        fft = str(self.fft).lower()
        checked: dict[str, Any] = {
            "fft": _one_of("fft", names.get(fft, fft), tuple(FFT_SIZES)),
            "order": _one_of("order", self.order, ORDERS),
            "code_rate": _fraction("code_rate", self.code_rate, CODE_RATES),
            "guard": _fraction("guard", self.guard, GUARDS),
        }
        if self.alpha is not None or self.refinement_code_rate is not None:
            if self.order == 4:
                raise ValueError("order must be 16 or 64 for a hierarchy (got 4)")
            rate = self.refinement_code_rate or self.code_rate
            checked["alpha"] = _one_of("alpha", 2 if self.alpha is None else self.alpha, ALPHAS)
            checked["refinement_code_rate"] = _fraction("refinement_code_rate", rate, CODE_RATES)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        points = "QPSK" if self.order == 4 else f"{self.order}-QAM"
        coding = f"{points}, rate {self.code_rate}"
        if self.alpha:
            rates = " and ".join(self.code_rates.values())
            coding = f"{points} with alpha {self.alpha}, rates {rates}"
        return f"{self.fft.upper()}, {coding}, guard {self.guard}"

    @property
    def fft_size(self) -> int:
        """The samples in a symbol without its guard interval."""
        return FFT_SIZES[self.fft]

    @property
    def guard_samples(self) -> int:
        """The samples in the guard interval."""
        return int(self.fft_size * Fraction(self.guard))

    @property
    def frame_samples(self) -> int:
        """The samples in a frame of 68 symbols."""
        return FRAME_SYMBOLS * (self.fft_size + self.guard_samples)

    @property
    def constellation(self) -> Constellation:
        """The points of a data cell."""
        return Constellation(self.order, self.alpha or 1)

    @property
    def code_rates(self) -> dict[str, str]:
        """The code rate of each stream that the signal has."""
        rates = (self.code_rate, self.refinement_code_rate)
        return {layer: rate for layer, rate in zip(LAYERS, rates, strict=True) if rate}

    @property
    def cell_bits(self) -> dict[str, int]:
        """Each stream's share of the bits in a data cell."""
        bits = self.order.bit_length() - 1
        return {"base": 2, "refinement": bits - 2} if self.alpha else {"base": bits}

    @property
    def symbol_bits(self) -> dict[str, int]:
        """Each stream's bits in a symbol, before the inner code."""
        cells = self.fft_size // 2048 * 1512
        return {
            layer: int(cells * self.cell_bits[layer] * Fraction(rate))
            for layer, rate in self.code_rates.items()
        }

    def bit_rates(self, bandwidth: float = 8e6) -> dict[str, float]:
        """Returns each transport stream's bits a second in a channel `bandwidth` Hz wide.

        >>> round(Mode(guard="1/32").bit_rates()["base"])
        24128342
        """
        symbols = sample_rate(bandwidth) / (self.fft_size + self.guard_samples)
        share = PACKET_SIZE / CODEWORD_SIZE
        return {layer: bits * symbols * share for layer, bits in self.symbol_bits.items()}


def _one_of(name: str, value: object, choices: tuple[_Choice, ...]) -> _Choice:
    for choice in choices:
        if choice == value:
            return choice
    raise ValueError(f"{name} must be one of {', '.join(map(str, choices))} (got {value!r})")


def _fraction(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Takes "2/3", or a number within rounding of it."""
    try:
        number = float(Fraction(str(value).replace(" ", "")))
    except (ValueError, ZeroDivisionError, OverflowError):
        number = 0
    near = [choice for choice in choices if abs(number / Fraction(choice) - 1) < 2e-3]
    return _one_of(name, near[0] if near else value, choices)
