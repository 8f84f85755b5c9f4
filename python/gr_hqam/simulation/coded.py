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
from gr_hqam.core.arguments import Bytes, Llrs, as_int_at_least
from gr_hqam.detection.detectors import llr
from gr_hqam.link.flat import Link
from gr_hqam.mapping.layers import map_layers, split_llrs
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.flat import send_symbols
from gr_hqam.simulation.trial import FrameTrial


@dataclass(frozen=True)
class CodedLink:
    """A frame holds `frame_bits` data bits on the base layer, and what fits on the others.

    Each layer is interleaved over the frame, and different frames fade independently. See Code for
    the names. The "exact" decoder gets exact LLRs, and the others get max-log ones.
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
        return _codes(self)

    @property
    def symbols(self) -> int:
        return self.codes["base"].code_bits // self.link.base_bits

    def decode(self, layer: str, llrs: Llrs) -> Bytes:
        return self.codes[layer].decode(
            llrs, None if self.decoder == "auto" else self.decoder, self.iterations
        )

    def config(self) -> dict[str, Any]:
        own = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)[1:]}
        return self.link.config() | own

    @property
    def snr_over_ebn0_db(self) -> float:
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
    """Bit and frame error rates of each link at each SNR."""
    return simulate("ber flat", CodedTrial, links, snr_db, seed, run or Run())


@dataclass
class CodedTrial(FrameTrial):
    coded: CodedLink
    snr_db: float
    seed: int

    @property
    def data_bits(self) -> dict[str, int]:
        return {layer: code.data_bits for layer, code in self.coded.codes.items()}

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
