"""One block for each stage of a link. Each runs the kernel of the NumPy function of like name.

A block that takes a constellation has `set_constellation`, and one that takes `snr_db` has
`set_snr_db`. Both may be called while the flowgraph runs.
"""

from typing import Any

from gr_hqam import _blocks
from gr_hqam.blocks.running import BUFFER_ITEMS, enlarge_buffers
from gr_hqam.channel.fading import Channel
from gr_hqam.coding.code import DECODERS, Code, checked_code
from gr_hqam.core.arguments import as_choice, as_float, as_int
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.diversity.nary import NaryAlamouti
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.mapping.constellation import Constellation, checked_constellation


def mapper(constellation: Constellation, packed: bool = True) -> _blocks.mapper:
    """In: base, refinement. Out: rotated symbols. A layer that ends first goes on as zeros."""
    return _blocks.mapper(checked_constellation(constellation), bool(packed))


def label_mapper(constellation: Constellation) -> _blocks.label_mapper:
    """In: labels (bytes, or shorts above 256 points). Out: rotated symbols."""
    return _blocks.label_mapper(checked_constellation(constellation))


def layer_splitter(constellation: Constellation, packed: bool = True) -> _blocks.layer_splitter:
    """In: labels. Out: base, refinement."""
    return _blocks.layer_splitter(checked_constellation(constellation), bool(packed))


def llr_splitter(constellation: Constellation) -> _blocks.llr_splitter:
    """In: LLRs in label order. Out: base LLRs, refinement LLRs."""
    return _blocks.llr_splitter(checked_constellation(constellation))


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
    return _blocks.combiner(1, as_int("rx", rx), as_float("snr_db", snr_db))


def alamouti_combiner(rx: int = 1, snr_db: float = 20.0) -> _blocks.combiner:
    """In: `rx` streams y, then two gains for each. Out: z, and optionally w."""
    return _blocks.combiner(2, as_int("rx", rx), as_float("snr_db", snr_db))


def fading_channel(*settings: Any, **named_settings: Any) -> _blocks.fading_channel:
    """In: `tx` streams x. Out: `rx` streams y, then optionally `tx` gains for each.

    It takes the arguments of Channel. With several taps, each gain is a vector of them.
    """
    channel = Channel(*settings, **named_settings)
    block = _blocks.fading_channel(channel)
    enlarge_buffers(block, channel.rx * (1 + channel.tx * (channel.taps == 1)), BUFFER_ITEMS)
    return block


def ml_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: the most likely labels, from sqrt(M) candidates."""
    return _blocks.detector(checked_constellation(constellation), "ml")


def two_stage_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: labels by the published nearest-neighbour search."""
    return _blocks.detector(checked_constellation(constellation), "two-stage")


def exhaustive_detector(constellation: Constellation) -> _blocks.detector:
    """In: z, and optionally w. Out: the most likely labels, from all M candidates."""
    return _blocks.detector(checked_constellation(constellation), "exhaustive")


def llr_demapper(
    constellation: Constellation, method: str = "exact", scale: float = 1.0, snr_db: float = 20.0
) -> _blocks.llr_demapper:
    """In: z, and optionally w and then priors. Out: extrinsic LLRs times `scale`.

    `snr_db` sets the noise level only while w is not connected.
    """
    return _blocks.llr_demapper(
        checked_constellation(constellation),
        as_choice("method", method, LLR_METHODS),
        as_float("scale", scale),
        as_float("snr_db", snr_db),
    )


def nary_encoder(
    constellation: Constellation, phases: int = 4, ssd: bool | None = None, packed: bool = True
) -> _blocks.nary_encoder:
    """In: symbols, phase layer. Out: antenna 1, antenna 2. See NaryAlamouti.

    `ssd` is on by default if the constellation is rotated. The block interleaves by itself.
    """
    return _blocks.nary_encoder(constellation, _nary(constellation, phases, ssd), bool(packed))


def nary_detector(
    constellation: Constellation,
    phases: int = 4,
    ssd: bool | None = None,
    rx: int = 1,
    snr_db: float = 20.0,
    method: str = "ml",
    packed: bool = True,
) -> _blocks.nary_detector:
    """In: as `alamouti_combiner`. Out: labels, phase layer; or their LLRs, "exact" or "maxlog"."""
    return _blocks.nary_detector(
        constellation,
        _nary(constellation, phases, ssd),
        as_int("rx", rx),
        as_float("snr_db", snr_db),
        as_choice("method", method, ("ml", *LLR_METHODS)),
        bool(packed),
    )


def _nary(constellation: Constellation, phases: int, ssd: bool | None) -> NaryAlamouti:
    rotated = checked_constellation(constellation).is_rotated
    return NaryAlamouti(phases, rotated if ssd is None else ssd)


def encoder(code: Code) -> _blocks.encoder:
    """In: data bits. Out: code bits. Both one to a byte. Zeros fill up a last frame."""
    return _blocks.encoder(checked_code(code))


def decoder(
    code: Code, method: str | None = None, iterations: int = 4, early_stop: bool = True
) -> _blocks.decoder:
    """In: LLRs. Out: data bits. The arguments are those of `Code.decode`.

    With "maxlog" or "exact", two more outputs are optional: the data bits' LLRs, and the code
    bits' extrinsic LLRs.
    """
    name = as_choice("decoder", method or checked_code(code).fastest_decoder, DECODERS)
    return _blocks.decoder(
        checked_code(code), name, as_int("iterations", iterations), bool(early_stop)
    )


def ber_counter(packed: bool = True, memory: float = 0) -> _blocks.ber_counter:
    """In: one layer as sent, and as received. Out, optionally: its running BER, once per byte.

    The output forgets with a time constant of `memory` bits; 0 never forgets. `errors()`, `bits()`
    and `ber()` are the totals since `reset()`.
    """
    return _blocks.ber_counter(bool(packed), as_float("memory", memory))
