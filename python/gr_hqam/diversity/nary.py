"""N-ary Alamouti: extra bits in the phase of the second antenna."""

from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import (
    Bytes,
    Labels,
    Llrs,
    Samples,
    as_choice,
    as_float,
    as_int,
    as_samples,
    as_unsigned,
    as_vector,
)
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.diversity.antennas import antenna_arrays
from gr_hqam.mapping.constellation import Constellation, checked_constellation

FRAME_SYMBOLS = 4

# atan(2) / 2, which gives uniform QAM its largest minimum product distance.
PUBLISHED_ANGLE = 31.7


class NaryAlamouti(_kernels.NaryAlamouti):
    """Sibanda and Xu's scheme. A frame is four symbols in two Alamouti blocks, and one of `phases`
    Gray-coded PSK symbols (2, 4, 8 or 16), which multiplies all that antenna 2 sends in both.

    With `ssd` the four symbols, which their constellation has rotated, are interleaved first.

    >>> from gr_hqam import Channel
    >>> c, scheme = Constellation(16), NaryAlamouti(8)
    >>> y, h = Channel(snr_db=40, tx=2, rx=2).send(scheme.encode(c.points[[1, 2, 3, 4]], [5]))
    >>> scheme.detect(c, y, h)
    (array([1, 2, 3, 4], dtype=uint8), array([5], dtype=uint8))
    """

    def __init__(self, phases: int = 4, ssd: bool = False) -> None:
        self.phases = as_int("phases", phases)
        super().__init__(self.phases, bool(ssd))

    def encode(self, symbols: ArrayLike, phases: ArrayLike) -> Samples:
        """One row per antenna, from four symbols and one phase label for each frame."""
        labels = as_vector("phases", as_unsigned("phases", phases, self.phases))
        return self._encode(as_vector("symbols", as_samples("symbols", symbols)), labels)

    def detect(
        self, constellation: Constellation, y: ArrayLike, h: ArrayLike
    ) -> tuple[Labels, Bytes]:
        """The symbols' and the phases' labels in the most likely frames.

        `y` has shape (rx, n) and `h` has shape (rx, 2, n), as a Channel gives them.
        """
        return self._detect(checked_constellation(constellation), *antenna_arrays(y, h, tx=2), 0.0)

    def llr(
        self,
        constellation: Constellation,
        y: ArrayLike,
        h: ArrayLike,
        snr_db: float,
        method: str = "exact",
    ) -> tuple[Llrs, Llrs]:
        """LLRs with a row for each symbol, and with a row for each phase."""
        return self._demap(
            checked_constellation(constellation),
            *antenna_arrays(y, h, tx=2),
            as_float("snr_db", snr_db),
            as_choice("method", method, LLR_METHODS),
        )

    def __reduce__(self) -> tuple[type["NaryAlamouti"], tuple[int, bool]]:
        return NaryAlamouti, (self.phases, self.ssd)
