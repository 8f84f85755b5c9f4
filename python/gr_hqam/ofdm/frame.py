"""A frame of coded cells: its layout, and its transmitter."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Samples, as_int_at_least
from gr_hqam.core.randomness import random_bytes
from gr_hqam.diversity.antennas import checked_tx
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.mapping.constellation import Constellation, checked_constellation

MAX_CELLS = 1 << 18


def quarter_turns(count: int, stream: int) -> Samples:
    """Unit-energy QPSK in a fixed random pattern, so that a symbol of pilots has no large peak."""
    return np.array([1, 1j, -1, -1j], np.complex64).take(random_bytes(count, 0, stream) & 3)


class Frame:
    """`tx` pilot symbols and then `symbols` data symbols, on `carriers` subcarriers.

    Each layer is one codeword, interleaved over the whole frame. `codes` names one Code for all
    layers, or one for each. Alamouti works on two consecutive symbols of a subcarrier, pilots too,
    which makes the antennas' pilots orthogonal. With `ssd`, which is on by default for a rotated
    constellation, Q is sent half the subcarriers away from I. A layer takes as much data as
    fits, unless `data_bits` says less.
    """

    def __init__(
        self,
        constellation: Constellation,
        codes: str | Mapping[str, str] = "5,7",
        carriers: int = 128,
        symbols: int = 40,
        tx: int = 1,
        ssd: bool | None = None,
        data_bits: Mapping[str, int] | None = None,
    ) -> None:
        self.constellation = checked_constellation(constellation)
        self.carriers, self.symbols = (
            as_int_at_least("carriers", carriers, 1),
            as_int_at_least("symbols", symbols, 1),
        )
        self.tx = checked_tx(tx)
        self.cells = self.carriers * self.symbols
        with_ssd = constellation.is_rotated if ssd is None else bool(ssd)
        if self.cells > MAX_CELLS:
            raise ValueError(f"a frame may have {MAX_CELLS} data cells (got {self.cells})")
        if self.symbols % self.tx:
            raise ValueError(f"symbols must be even for Alamouti (got {symbols})")
        if with_ssd and self.carriers % 2:
            raise ValueError(f"carriers must be even for SSD (got {carriers})")
        self.ssd = Interleaver(self.cells // 2) if with_ssd else None

        widths = constellation.layer_bits
        names = dict.fromkeys(widths, codes) if isinstance(codes, str) else codes
        if not isinstance(names, Mapping) or not set(widths) <= set(names):
            raise ValueError(f"codes must be a name, or one for each of {', '.join(widths)}")
        self.codes = {
            layer: Code(names[layer], (data_bits or {}).get(layer), width * self.cells, number)
            for number, (layer, width) in enumerate(widths.items())
        }
        self.data_bits = {layer: code.data_bits for layer, code in self.codes.items()}

        self.pilots = quarter_turns(self.carriers * self.tx, stream=2).reshape(-1, self.tx)

    @property
    def shape(self) -> tuple[int, int]:
        """The OFDM symbols, pilots included, and the subcarriers."""
        return self.tx + self.symbols, self.carriers

    def transmit(self, bits: Mapping[str, ArrayLike]) -> Samples:
        """Cells of shape (frames, tx, *shape), from each layer's bits, a row to a frame."""
        if set(bits) != set(self.codes):
            raise ValueError(f"bits must have the layers {', '.join(self.codes)}")
        coded = [
            code.encode(bits[layer]).reshape(-1, code.code_bits)
            for layer, code in self.codes.items()
        ]
        frames = len(coded[0])
        if len(coded[-1]) != frames:
            raise ValueError(
                f"the layers must fill as many frames (got {frames} and {len(coded[-1])})"
            )
        refinement = coded[1] if len(coded) > 1 else coded[0][:0]
        labels = _kernels.merge_layers(
            self.constellation, coded[0], refinement, False, frames * self.cells
        )
        points = _kernels.modulate(self.constellation, labels)
        if self.ssd:
            points = self.ssd._interleave(points)

        # Time runs fastest here, so that the two slots of an Alamouti block are neighbours.
        cells = np.empty((frames, *self.shape[::-1]), np.complex64)
        cells[..., : self.tx] = self.pilots
        cells[..., self.tx :] = points.reshape(frames, self.carriers, self.symbols)
        antennas = _kernels.alamouti_encode(cells) if self.tx == 2 else cells
        return np.ascontiguousarray(antennas.reshape(self.tx, *cells.shape).transpose(1, 0, 3, 2))

    def __repr__(self) -> str:
        return f"Frame({self.symbols} symbols x {self.carriers} carriers, {self.data_bits})"


def checked_frame(frame: object) -> Frame:
    if isinstance(frame, Frame):
        return frame
    raise ValueError(f"frame must be a gr_hqam.ofdm.Frame (got {type(frame).__name__})")
