"""The layout of a frame of coded OFDM cells, and its transmitter."""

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
    """Returns a fixed random pattern of 1, j, -1 and -j. As pilots, they make no large peak."""
    return np.array([1, 1j, -1, -1j], np.complex64).take(random_bytes(count, 0, stream) & 3)


class Frame:
    """The layout of an OFDM frame: one symbol of pilots for each antenna, and then the data.

    Each layer is one codeword, which is interleaved over the whole frame.

    Args:
        constellation: The points, and how many bits of each belong to each layer.
        codes: The name of a `Code` for all layers, or a dictionary with a name for each.
        carriers: The number of subcarriers.
        symbols: The number of OFDM symbols of data. It must be even with two antennas.
        tx: The number of transmit antennas, 1 or 2. Alamouti's code works on two consecutive cells
            of a subcarrier. It codes the pilots too, which makes the antennas' pilots orthogonal.
        ssd: Whether each symbol's Q is sent half the subcarriers away from its I, for signal space
            diversity. By default it is if the constellation is rotated.
        data_bits: The number of data bits in a frame, for each layer that is to carry fewer than
            fit. The attribute of this name has the number for every layer.

    >>> frame = Frame(Constellation(16, alpha=2), codes="5,7", carriers=64, symbols=10)
    >>> frame.shape, frame.data_bits
    ((11, 64), {'base': 638, 'refinement': 638})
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
            layer: Code(
                names[layer],
                data_bits=(data_bits or {}).get(layer),
                code_bits=width * self.cells,
                interleaver_seed=number,
            )
            for number, (layer, width) in enumerate(widths.items())
        }
        self.data_bits = {layer: code.data_bits for layer, code in self.codes.items()}

        self.pilots = quarter_turns(self.carriers * self.tx, stream=2).reshape(-1, self.tx)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of OFDM symbols, including the pilots, and the number of subcarriers."""
        return self.tx + self.symbols, self.carriers

    def transmit(self, bits: Mapping[str, ArrayLike]) -> Samples:
        """Encodes and maps the data of whole frames, and adds the pilots.

        Args:
            bits: For each layer, its data bits, one to an item, shaped (frames, data_bits[layer]).

        Returns:
            The cells as complex64, shaped (frames, tx, OFDM symbols, subcarriers).

        >>> frame = Frame(Constellation(4), carriers=64, symbols=10, tx=2)
        >>> frame.transmit({"base": np.zeros((3, frame.data_bits["base"]), np.uint8)}).shape
        (3, 2, 12, 64)
        """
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
    """Returns a Frame as it is, and refuses anything else."""
    if isinstance(frame, Frame):
        return frame
    raise ValueError(f"frame must be a gr_hqam.ofdm.Frame (got {type(frame).__name__})")
