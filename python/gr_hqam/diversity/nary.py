"""N-ary Alamouti, which carries extra bits in the phase of the second antenna."""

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
from gr_hqam.diversity.antennas import as_antenna_arrays
from gr_hqam.mapping.constellation import Constellation, checked_constellation

FRAME_SYMBOLS = 4

# This is atan(2) / 2 in degrees, which gives uniform QAM its largest minimum product distance.
PUBLISHED_ANGLE = 31.7


class NaryAlamouti(_kernels.NaryAlamouti):
    """Sibanda and Xu's N-ary Alamouti: a third layer in the phase of the second antenna.

    A frame is four symbols in two Alamouti pairs. One Gray-coded PSK symbol multiplies all that
    antenna 2 sends during the frame.

    Args:
        phases: The number of PSK symbols: 2, 4, 8 or 16.
        ssd: Whether the four symbols' I and Q are interleaved first, for signal space diversity.
            That helps only if their constellation is rotated.

    Attributes:
        phase_bits: The number of bits that the phase carries in a frame.

    >>> NaryAlamouti(phases=8).phase_bits
    3
    """

    def __init__(self, phases: int = 4, ssd: bool = False) -> None:
        self.phases = as_int("phases", phases)
        super().__init__(self.phases, bool(ssd))

    def encode(self, symbols: ArrayLike, phases: ArrayLike) -> Samples:
        """Encodes whole frames for the two antennas.

        Args:
            symbols: Four symbols for each frame, in a one-dimensional array.
            phases: The label of each frame's phase, a whole number below the number of phases.

        Returns:
            What each antenna sends, as complex64 shaped (2, symbols).

        >>> x = NaryAlamouti(phases=2).encode([1 + 1j] * 8, phases=[0, 1])
        >>> (x[1, ::4] * 2**0.5).round(3)
        array([ 1.+1.j, -1.-1.j], dtype=complex64)
        """
        labels = as_vector("phases", as_unsigned("phases", phases, self.phases))
        return self._encode(as_vector("symbols", as_samples("symbols", symbols)), labels)

    def detect(
        self, constellation: Constellation, y: ArrayLike, h: ArrayLike
    ) -> tuple[Labels, Bytes]:
        """Finds the most likely symbols and phase of each frame.

        Args:
            constellation: The constellation of the symbols.
            y: Received samples, shaped (antennas, symbols), in whole frames of four symbols.
            h: The gain from each transmit antenna, shaped (antennas, 2, symbols).

        Returns:
            The label of each symbol, and the label of each frame's phase.

        >>> from gr_hqam import Channel
        >>> c, scheme = Constellation(16), NaryAlamouti(phases=8)
        >>> y, h = Channel(snr_db=40, tx=2, rx=2).send(scheme.encode(c.points[[1, 2, 3, 4]], [5]))
        >>> scheme.detect(c, y, h)
        (array([1, 2, 3, 4], dtype=uint8), array([5], dtype=uint8))
        """
        return self._detect(
            checked_constellation(constellation), *as_antenna_arrays(y, h, tx=2), 0.0
        )

    def llr(
        self,
        constellation: Constellation,
        y: ArrayLike,
        h: ArrayLike,
        snr_db: float,
        method: str = "exact",
    ) -> tuple[Llrs, Llrs]:
        """Computes the log-likelihood ratio (LLR), ln P(1)/P(0), of every bit of each frame.

        Args:
            constellation: The constellation of the symbols.
            y: Received samples, shaped (antennas, symbols), in whole frames of four symbols.
            h: The gain from each transmit antenna, shaped (antennas, 2, symbols).
            snr_db: Es/N0 at each receive antenna, in dB.
            method: "exact" sums over all frames. "maxlog" takes the best for each value of a bit.

        Returns:
            The symbols' LLRs, shaped (symbols, bits), and the phases', shaped (frames, phase_bits).

        >>> from gr_hqam import Channel
        >>> c, scheme = Constellation(16), NaryAlamouti(phases=8)
        >>> y, h = Channel(snr_db=40, tx=2, rx=2).send(scheme.encode(c.points[:4], [0b101]))
        >>> symbol_llrs, phase_llrs = scheme.llr(c, y, h, snr_db=40)
        >>> symbol_llrs.shape, (phase_llrs > 0).tolist()
        ((4, 4), [[True, False, True]])
        """
        return self._demap(
            checked_constellation(constellation),
            *as_antenna_arrays(y, h, tx=2),
            as_float("snr_db", snr_db),
            as_choice("method", method, LLR_METHODS),
        )

    def __reduce__(self) -> tuple[type["NaryAlamouti"], tuple[int, bool]]:
        return NaryAlamouti, (self.phases, self.ssd)
