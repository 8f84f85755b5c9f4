"""What the receiver makes of one frame."""

from dataclasses import dataclass

from gr_hqam.core.arguments import Samples
from gr_hqam.waveforms.modem.framing import Header, UnknownVersion

Payloads = dict[str, bytes | None]


@dataclass(frozen=True)
class HeardFrame:
    """A frame whose header arrived.

    Attributes:
        start: The sample at which it began.
        header: Its mode, and where each packet belongs.
        payloads: For each layer that had a packet: the packet, or None if it was damaged.
        snr_db: Over the whole sampled band.
        frequency_offset: As a fraction of the sample rate.
        clock_error: By how much the transmitter's sample clock is faster: 1e-6 is one in a million.
        clipped: The fraction of the I and Q values that sit at the frame's peak.
        symbols: Some equalised symbols for a plot, if they were asked for.
        iq_swapped: Whether I and Q arrived swapped. That was undone.

    >>> from gr_hqam import modem
    >>> samples = modem.Modulator(modem.Mode(), {"base": modem.Outbox([b"a"])}).next_frames(1)
    >>> [frame] = modem.Demodulator().feed(samples.conj(), last=True)
    >>> frame.payloads, frame.iq_swapped
    ({'base': b'a'}, True)
    """

    start: int
    header: Header
    payloads: Payloads
    snr_db: float
    frequency_offset: float
    clock_error: float
    clipped: float
    symbols: Samples | None = None
    iq_swapped: bool = False


@dataclass
class Reading:
    """What a demodulator was asked for, and the frames that it found and could not use."""

    layers: tuple[str, ...]
    iterations: int
    with_symbols: bool
    bad_headers: int = 0
    later_versions: int = 0
    lost_since_header: int = 0

    def count_bad_header(self, error: ValueError) -> None:
        self.bad_headers += 1
        self.later_versions += isinstance(error, UnknownVersion)
