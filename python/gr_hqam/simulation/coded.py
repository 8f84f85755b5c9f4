"""The flat-fading link with a code on each layer."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam.coding.code import Code
from gr_hqam.core import results
from gr_hqam.core.algorithms import code_algorithm
from gr_hqam.core.arguments import Bytes, Llrs, as_int_at_least
from gr_hqam.detection.detectors import llr
from gr_hqam.link.flat import Link
from gr_hqam.mapping.layers import map_layers, split_llrs
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.flat import send_symbols
from gr_hqam.simulation.trial import FrameTrial


@dataclass(frozen=True)
class CodedLink:
    """Describes a flat-fading link with a code on each layer.

    Each layer is interleaved over the frame, and different frames fade independently.

    Args:
        link: The constellation, the antennas and the fading.
        code: The name of the `Code` of the base layer, and of the phase in N-ary Alamouti.
        refinement_code: The name of the refinement's code, if it is another.
        frame_bits: The data bits of the base layer in a frame. The others carry as many as fit.
        decoder: "viterbi", "maxlog" or "exact", or "auto" for the fastest. The "exact" decoder
            gets exact log-likelihood ratios, and the others get max-log ones.
        iterations: The number of iterations of a turbo decoder.

    >>> CodedLink(Link(), code="5,7", frame_bits=98).symbols
    100
    """

    link: Link
    code: str = "133,171"
    refinement_code: str | None = None
    frame_bits: int = 1024
    decoder: str = "auto"
    iterations: int = 4

    def __post_init__(self) -> None:
        if self.link.detector != "ml":
            raise ValueError(
                f"detector must be 'ml' with a code, which needs LLRs (got {self.link.detector!r})"
            )
        for layer, code in self.codes.items():
            self.decode(layer, np.empty((0, code.code_bits), np.float32))

    @property
    def codes(self) -> dict[str, Code]:
        """The code of each layer."""
        return _codes(self)

    @property
    def symbols(self) -> int:
        """The number of symbols in a frame."""
        return self.codes["base"].code_bits // self.link.base_bits

    def decode(self, layer: str, llrs: Llrs) -> Bytes:
        """Returns the data bits of one `layer` from its `llrs`, with a row for each frame."""
        return self.codes[layer].decode(
            llrs, None if self.decoder == "auto" else self.decoder, self.iterations
        )

    def config(self) -> dict[str, Any]:
        """Returns the settings of the link and its codes, in a form that can be saved as JSON."""
        own = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)[1:]}
        return self.link.config() | own

    @property
    def snr_over_ebn0_db(self) -> float:
        """Es/N0 minus Eb/N0, in dB. The energy of parity and tail bits is charged to the data."""
        return 10 * math.log10(sum(code.data_bits for code in self.codes.values()) / self.symbols)


@lru_cache(maxsize=16)
def _codes(coded: CodedLink) -> dict[str, Code]:
    link, data_bits = coded.link, as_int_at_least("frame_bits", coded.frame_bits, 1)
    blocks = math.ceil(Code(coded.code, data_bits).code_bits / link.base_bits / link.block_symbols)
    frames = blocks * link.block_symbols // link.frame_symbols
    names = {"refinement": coded.refinement_code or coded.code}
    return {
        layer: Code(
            names.get(layer, coded.code),
            data_bits if layer == "base" else None,
            frames * bits,
            interleaver_seed=number,
        )
        for number, (layer, bits) in enumerate(link.layer_bits.items())
    }


def ber_coded(
    links: CodedLink | Sequence[CodedLink],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int] = 0,
    run: Run | None = None,
) -> results.Document:
    """Simulates coded links in flat fading, and measures their bit and frame error rates.

    Args:
        links: One `CodedLink` or several.
        snr_db: Values of Es/N0 in dB, or an `Snrs` for Eb/N0.
        seed: One seed, or several to repeat the sweep with.
        run: When to stop, and where to work. The default is 10 % precision, or 1e9 bits.

    Returns:
        The results document that docs/formats.md describes, with a point for each link and SNR.

    >>> results = ber_coded(CodedLink(Link(order=4)), snr_db=20, run=Run(max_bits=10_240))
    >>> [results["points"][0]["layers"]["base"][key] for key in ("frames", "frame_errors")]
    [10, 0]
    """
    return simulate("ber flat", CodedTrial, links, snr_db, seed, run or Run())


@dataclass
class CodedTrial(FrameTrial):
    coded: CodedLink
    snr_db: float
    seed: int

    @property
    def data_bits(self) -> dict[str, int]:
        return {layer: code.data_bits for layer, code in self.coded.codes.items()}

    @property
    def algorithms(self) -> tuple[str, ...]:
        return tuple(code_algorithm(code.name) for code in self.coded.codes.values())

    @property
    def fade_share(self) -> float:
        link = self.coded.link
        fade = 1 / link.doppler if link.doppler else link.fade_length
        return 0.0 if link.fading == "none" else min(2 * fade / self.coded.symbols, 1.0)

    @property
    def frame_values(self) -> int:
        link = self.coded.link
        paths = link.tx * link.rx if link.nary else 1
        return self.coded.symbols * max(paths, link.constellation.bits)

    def receive(self, sent: dict[str, Bytes], first: int) -> dict[str, Bytes]:
        link, constellation = self.coded.link, self.coded.link.constellation
        bits = {layer: code.encode(sent[layer]) for layer, code in self.coded.codes.items()}
        refinement = bits["refinement"].ravel() if "refinement" in bits else ()
        symbols = map_layers(constellation, bits["base"].ravel(), refinement, packed=False).reshape(
            len(bits["base"]), -1
        )
        channel = link.channel(self.snr_db, self.seed)
        method = "exact" if self.coded.decoder == "exact" else "maxlog"
        # Each frame starts a new group of fades.
        stride = math.ceil(self.coded.symbols / link.group_symbols) * link.group_symbols
        if stride * (first + len(symbols)) >= 2**62:
            raise ValueError(
                "block_length is too long for this many frames; one frame's length does the same"
            )
        places = range(first * stride, (first + len(symbols)) * stride, stride)

        if link.nary:
            digits = bits["phase"].reshape(len(symbols), -1, link.nary.phase_bits)
            phases = digits @ (1 << np.arange(link.nary.phase_bits)[::-1])
            heard = [
                channel.send(link.nary.encode(*frame), place)
                for *frame, place in zip(symbols, phases, places, strict=True)
            ]
            y, h = (np.concatenate(parts, axis=-1) for parts in zip(*heard, strict=True))
            qam_llrs, phase_llrs = link.nary.llr(constellation, y, h, self.snr_db, method)
        else:
            seen = [
                send_symbols(link, channel, self.snr_db, *frame)
                for frame in zip(symbols, places, strict=True)
            ]
            z, w = (np.concatenate(parts) for parts in zip(*seen, strict=True))
            qam_llrs = phase_llrs = llr(constellation, z, w, method)
        llrs = dict(
            zip(
                ("base", "refinement", "phase"),
                (*split_llrs(constellation, qam_llrs), phase_llrs),
                strict=True,
            )
        )
        return {
            layer: self.coded.decode(layer, llrs[layer].reshape(len(symbols), -1)) for layer in sent
        }
