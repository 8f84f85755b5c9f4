"""One block for each stage of a link. Each runs the kernel of the NumPy function of like name.

A block that takes a constellation has `set_constellation`, and one that takes `snr_db` has
`set_snr_db`. Both may be called while the flowgraph runs.
"""

from typing import Any

from gr_hqam import _blocks
from gr_hqam.arguments import one_of, real, whole
from gr_hqam.channel import Channel
from gr_hqam.constellation import Constellation, checked
from gr_hqam.detection import LLR_METHODS
from gr_hqam.diversity import Interleaver


def mapper(constellation: Constellation, packed: bool = True) -> _blocks.mapper:
    """In: base, refinement. Out: rotated symbols. A layer that ends first goes on as zeros."""
    return _blocks.mapper(checked(constellation), bool(packed))


def label_mapper(constellation: Constellation) -> _blocks.label_mapper:
    """In: labels (bytes, or shorts above 256 points). Out: rotated symbols."""
    return _blocks.label_mapper(checked(constellation))


def layer_splitter(constellation: Constellation, packed: bool = True) -> _blocks.layer_splitter:
    """In: labels. Out: base, refinement."""
    return _blocks.layer_splitter(checked(constellation), bool(packed))


def llr_splitter(constellation: Constellation) -> _blocks.llr_splitter:
    """In: LLRs in label order. Out: base LLRs, refinement LLRs."""
    return _blocks.llr_splitter(checked(constellation))


def ssd_interleaver(depth: int = 1, scheme: str = "swap") -> _blocks.ssd_interleaver:
    """In: symbols, already rotated by their constellation. Out: cells. See Interleaver."""
    return _blocks.ssd_interleaver(Interleaver(depth, scheme))


def ssd_deinterleaver(depth: int = 1, scheme: str = "swap") -> _blocks.ssd_deinterleaver:
    """In and out: z, and optionally w."""
    return _blocks.ssd_deinterleaver(Interleaver(depth, scheme))


def alamouti_encoder() -> _blocks.alamouti_encoder:
    """In: symbols. Out: antenna 1, antenna 2."""
    return _blocks.alamouti_encoder()


def mrc_combiner(rx: int = 1, snr_db: float = 20.0) -> _blocks.combiner:
    """In: `rx` streams y, then their `rx` gains. Out: z, and optionally w."""
    return _blocks.combiner(1, whole("rx", rx), real("snr_db", snr_db))


def alamouti_combiner(rx: int = 1, snr_db: float = 20.0) -> _blocks.combiner:
    """In: `rx` streams y, then two gains for each. Out: z, and optionally w."""
    return _blocks.combiner(2, whole("rx", rx), real("snr_db", snr_db))


def fading_channel(*settings: Any, **named_settings: Any) -> _blocks.fading_channel:
    """In: `tx` streams x. Out: `rx` streams y, then optionally `tx` gains for each.

    It takes the arguments of Channel.
    """
    return _blocks.fading_channel(Channel(*settings, **named_settings))


def ml_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: the most likely labels, from sqrt(M) candidates."""
    return _blocks.detector(checked(constellation), "ml")


def two_stage_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: labels by the published nearest-neighbour search."""
    return _blocks.detector(checked(constellation), "two-stage")


def exhaustive_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: the most likely labels, from all M candidates."""
    return _blocks.detector(checked(constellation), "exhaustive")


def llr_demapper(
    constellation: Constellation, method: str = "exact", scale: float = 1.0, snr_db: float = 20.0
) -> _blocks.llr_demapper:
    """In: z, and optionally w and then priors. Out: extrinsic LLRs times `scale`.

    `snr_db` sets the noise level only while w is not connected.
    """
    return _blocks.llr_demapper(
        checked(constellation),
        one_of("method", method, LLR_METHODS),
        real("scale", scale),
        real("snr_db", snr_db),
    )


def ber_counter(packed: bool = True, memory: float = 0) -> _blocks.ber_counter:
    """In: one layer as sent, and as received. Out, optionally: its running BER, once per byte.

    The output forgets with a time constant of `memory` bits; 0 never forgets. `errors()`, `bits()`
    and `ber()` are the totals since `reset()`.
    """
    return _blocks.ber_counter(bool(packed), real("memory", memory))
