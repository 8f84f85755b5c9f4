"""The transmitter: from transport streams to samples."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.core.arguments import Bytes, Samples, as_float, as_int
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.dvbt import tps
from gr_hqam.waveforms.dvbt.carriers import carriers_of
from gr_hqam.waveforms.dvbt.interleaving import cell_layout
from gr_hqam.waveforms.dvbt.mask import MaskFilter
from gr_hqam.waveforms.dvbt.mode import CODEWORD_SIZE, FRAME_SYMBOLS, SUPERFRAME_FRAMES, Mode
from gr_hqam.waveforms.dvbt.transport import NULL_PACKET, as_packets

Stream = bytes | ArrayLike | None

RADIO_LEVEL = 0.2
"""The RMS amplitude at which I and Q stay within full scale."""

# Two dispersal groups, which fill the outer interleaver.
_PRIMING_PACKETS = 16


class _OuterStream:
    """One stream's bytes after the outer code. A frame may end inside a packet."""

    def __init__(self) -> None:
        self._encoder = _kernels.OuterEncoder()
        self._held = np.empty(0, np.uint8)
        self.packets = self.null_packets = 0

    def prime(self) -> None:
        self._encoder.encode(np.tile(NULL_PACKET, _PRIMING_PACKETS))

    def room(self, size: int) -> int:
        return math.ceil((size - self._held.size) / CODEWORD_SIZE)

    def encode(self, packets: Bytes, size: int) -> Bytes:
        nulls = np.tile(NULL_PACKET, (self.room(size) - len(packets), 1))
        self.packets += len(packets)
        self.null_packets += len(nulls)
        coded = [self._encoder.encode(part) for part in (packets, nulls)]
        data: Bytes = np.concatenate([self._held, *coded])
        self._held = data[size:]
        return data[:size]


class Modulator:
    """Makes a DVB-T signal, a frame at a time, at the channel's own sample rate.

    Args:
        mode: The signal's settings.
        level: The root-mean-square amplitude of the samples. Peaks reach about four times that.
        cell_id: The number, 0 to 65535, by which the transmitter names itself, or None.
        mask_filter: Whether to filter the signal for the standard's critical spectrum mask.

    >>> modulator = Modulator(Mode("2k", order=4, code_rate="1/2", guard="1/4"))
    >>> modulator.room(), modulator.next_frame().size
    ({'base': 63}, 174080)
    """

    def __init__(
        self,
        mode: Mode,
        level: float = 1.0,
        cell_id: int | None = None,
        mask_filter: bool = False,
    ) -> None:
        if not 0 < as_float("level", level) <= 1e6:
            raise ValueError(f"level must be above 0 and at most 1e6 (got {level:g})")
        self._cell_id = None if cell_id is None else as_int("cell_id", cell_id)
        if not 0 <= (self._cell_id or 0) <= 0xFFFF:
            raise ValueError(f"cell_id must be 0 to 65535 (got {cell_id})")
        self._level = float(level)
        self._filter = MaskFilter() if mask_filter else None
        self._streams = {layer: _OuterStream() for layer in LAYERS}
        self._states = np.zeros(len(LAYERS), np.uint8)
        self.mode = self._announced = self._wanted = _checked(mode)
        self._encoder = _kernels.InnerEncoder(cell_layout(mode))
        self.frames = 0

    def room(self) -> dict[str, int]:
        """Returns how many packets of each stream the next frame takes."""
        return {layer: self._streams[layer].room(size) for layer, size in self._sizes().items()}

    def sent(self) -> dict[str, dict[str, int]]:
        """Returns each stream's "packets" so far, and the "null_packets" that were added."""
        return {
            layer: {"packets": stream.packets, "null_packets": stream.null_packets}
            for layer, stream in self._streams.items()
            if layer in self.mode.code_rates or stream.packets
        }

    def change_mode(self, mode: Mode) -> None:
        """Announces `mode` for one whole superframe, as the standard asks, and then takes it."""
        self._wanted = _checked(mode)

    def start(self) -> Iterator[Samples]:
        """Yields five frames of null packets: some receivers wait for a superframe to begin.

        It also fills the interleavers. Without that the signal begins with peaks 30 dB above its
        mean power, because most of its first cells are alike.
        """
        if not self.frames:
            for stream in self._streams.values():
                stream.prime()
        for _ in range(SUPERFRAME_FRAMES + 1):
            yield self.next_frame()

    def next_frame(self, base: Stream = None, refinement: Stream = None) -> Samples:
        """Returns the samples of 68 symbols.

        Args:
            base, refinement: At most `room()` packets each. Null packets fill the rest.
        """
        room = self.room()
        given = {
            "base": as_packets("base", base),
            "refinement": as_packets("refinement", refinement),
        }
        for layer, packets in given.items():
            if len(packets) > room.get(layer, 0):
                raise ValueError(
                    f"{layer} must have at most {room.get(layer, 0)} packets for this frame "
                    f"(got {len(packets)})"
                )
        data = [self._streams[name].encode(given[name], n) for name, n in self._sizes().items()]
        cells = self._encoder.encode(data, self._states[: len(data)], FRAME_SYMBOLS)

        number, carriers = self.frames % SUPERFRAME_FRAMES, carriers_of(self.mode.fft_size)
        if number == 0:
            self._announced = self._wanted
        bits = tps.encode(self._announced, number, self._cell_id)
        carriers.write_pilots(cells, tps.signs_of(bits))
        scale = self._level / math.sqrt(carriers.power)
        samples = _kernels.write_symbols(cells, self.mode.fft_size, self.mode.guard_samples, scale)

        self.frames += 1
        if number == SUPERFRAME_FRAMES - 1 and self._announced != self.mode:
            self.mode = self._announced
            self._encoder = _kernels.InnerEncoder(cell_layout(self.mode))
        return self._filter.apply(samples) if self._filter else samples

    def finish(self) -> Iterator[Samples]:
        """Yields null frames until the last packet is on the air and a superframe ends."""
        yield self.next_frame()
        while self.frames % SUPERFRAME_FRAMES:
            yield self.next_frame()

    def _sizes(self) -> dict[str, int]:
        return {layer: bits * FRAME_SYMBOLS // 8 for layer, bits in self.mode.symbol_bits.items()}


def _checked(mode: Mode) -> Mode:
    if not isinstance(mode, Mode):
        raise ValueError(f"mode must be a gr_hqam.waveforms.dvbt.Mode (got {mode!r})")
    return mode


def modulate(
    mode: Mode,
    base: Stream,
    refinement: Stream = None,
    *,
    level: float = 1.0,
    cell_id: int | None = None,
    mask_filter: bool = False,
    pad_start: bool = True,
) -> Samples:
    """Turns whole transport streams into a DVB-T signal of whole superframes.

    Args:
        mode: The signal's settings.
        base, refinement: Each is a file's bytes, or an array with a packet in each row. Null
            packets fill up the shorter one, and the end.
        level, cell_id, mask_filter: As for `Modulator`.
        pad_start: Whether five frames of null packets come first. Without it, the first packet
            opens the signal and every memory starts at zero, as in GNU Radio's transmitter.

    Returns:
        The samples, at `sample_rate(bandwidth)`.

    >>> mode = Mode("2k", order=4)
    >>> modulate(mode, bytes([0x47, *range(187)]) * 100).size // mode.frame_samples
    8
    """
    modulator = Modulator(mode, level, cell_id, mask_filter)
    left = {"base": as_packets("base", base), "refinement": as_packets("refinement", refinement)}
    if len(left["refinement"]) and not mode.alpha:
        raise ValueError("refinement needs a mode with a hierarchy; give the mode an alpha")
    frames = list(modulator.start()) if pad_start else []
    while any(map(len, left.values())):
        room = modulator.room()
        frames.append(modulator.next_frame(*(left[layer][:n] for layer, n in room.items())))
        left = {layer: left[layer][n:] for layer, n in room.items()}
    return np.concatenate([*frames, *modulator.finish()])
