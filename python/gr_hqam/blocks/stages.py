"""One block for each stage of a link. Each runs the same kernel as its NumPy function.

Ports are listed in order. The streams x, y, h, z and w are complex: x is what an antenna sends, y
what one receives, h a path's gain, z an equalised symbol, and w the weight of each of its axes.
Labels are bytes, or shorts above 256 points. Log-likelihood ratios (LLRs) are floats, ln P(1)/P(0).

A block that takes a constellation has `set_constellation`, and one that takes `snr_db` has
`set_snr_db`. Both may be called while the flowgraph runs. The message port "command" does the same:
it takes a pair or a dictionary with "alpha", "angle" or "snr_db".
"""

from collections.abc import Sequence

from gr_hqam import _blocks
from gr_hqam.blocks.running import BUFFER_ITEMS, enlarge_buffers
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.channel.fading import Channel
from gr_hqam.coding.code import DECODERS, Code, checked_code
from gr_hqam.core.arguments import as_choice, as_float, as_int
from gr_hqam.detection.detectors import LLR_METHODS
from gr_hqam.diversity.nary import NaryAlamouti
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.mapping.constellation import Constellation, checked_constellation


def mapper(constellation: Constellation, packed: bool = True) -> _blocks.mapper:
    """Maps the bits of two layers to symbols. A layer that ends first goes on as zeros.

    Args:
        constellation: The points, and how many bits of each belong to each layer.
        packed: Whether a byte holds eight bits, most significant first, or only one.

    Returns:
        A block that takes the base and the refinement as bytes, and puts out symbols. It has no
        refinement input if the constellation has no refinement bits.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.mapper(hqam.Constellation(16), packed=False)
    >>> tb, symbols = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b([0, 1]), block, symbols)
    >>> tb.connect(blocks.vector_source_b([1, 1]), (block, 1))
    >>> tb.run()
    >>> [f"{x * 10**0.5:.0f}" for x in symbols.data()]
    ['1-1j']
    """
    block = _blocks.mapper(checked_constellation(constellation), bool(packed))
    return with_rule(block, rules.mapper, packed)


def label_mapper(constellation: Constellation) -> _blocks.label_mapper:
    """Maps each label, which is all the bits of one symbol, to its point.

    Args:
        constellation: The points, with their rotation.

    Returns:
        A block that takes labels and puts out symbols.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.label_mapper(hqam.Constellation(16))
    >>> tb, symbols = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b([0b0000, 0b0111]), block, symbols)
    >>> tb.run()
    >>> [f"{x * 10**0.5:.0f}" for x in symbols.data()]
    ['3+3j', '1-1j']
    """
    return with_rule(
        _blocks.label_mapper(checked_constellation(constellation)), rules.mapper, False
    )


def layer_splitter(constellation: Constellation, packed: bool = True) -> _blocks.layer_splitter:
    """Splits labels into the bits of the two layers.

    Args:
        constellation: It says how many bits of a label belong to each layer.
        packed: Whether an output byte holds eight bits, most significant first, or only one.

    Returns:
        A block that takes labels, and puts out the base and the refinement as bytes.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.layer_splitter(hqam.Constellation(16), packed=False)
    >>> tb, base, refinement = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_b([0b0111]), block, base)
    >>> tb.connect((block, 1), refinement)
    >>> tb.run()
    >>> list(base.data()), list(refinement.data())
    ([0, 1], [1, 1])
    """
    block = _blocks.layer_splitter(checked_constellation(constellation), bool(packed))
    return block if packed else with_rule(block, rules.bit_source, 2)


def llr_splitter(constellation: Constellation) -> _blocks.llr_splitter:
    """Splits the LLRs of each symbol between the two layers.

    Args:
        constellation: It says how many bits of a label belong to each layer.

    Returns:
        A block that takes LLRs in label order, and puts out the base's and the refinement's.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.llr_splitter(hqam.Constellation(64))
    >>> tb, base, refinement = gr.top_block(), blocks.vector_sink_f(), blocks.vector_sink_f()
    >>> tb.connect(blocks.vector_source_f([1, 2, 3, 4, 5, 6]), block, base)
    >>> tb.connect((block, 1), refinement)
    >>> tb.run()
    >>> list(base.data()), list(refinement.data())
    ([1.0, 2.0], [3.0, 4.0, 5.0, 6.0])
    """
    return _blocks.llr_splitter(checked_constellation(constellation))


def ssd_interleaver(depth: int = 1, scheme: str = "swap") -> _blocks.ssd_interleaver:
    """Sends each symbol's I and Q at different times, for signal space diversity (SSD).

    The block does not rotate the symbols: give the mapper a rotated constellation. Before an
    `alamouti_encoder` the depth must be 2 or more, because a pair shares one fade.

    Args:
        depth: For "swap", the distance in symbols between the two that exchange their Q. For
            "cyclic", the number of symbols in a block.
        scheme: "swap", or "cyclic" for DVB-T2's delay of Q by one cell within each block.

    Returns:
        A block that takes symbols, and puts out the cells to send.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, cells = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1 + 2j, 3 + 4j]), hqam.ssd_interleaver(), cells)
    >>> tb.run()
    >>> list(cells.data())
    [(1+4j), (3+2j)]
    """
    ssd = Interleaver(depth, scheme)
    return with_rule(_blocks.ssd_interleaver(ssd), rules.interleaver, ssd)


def ssd_deinterleaver(depth: int = 1, scheme: str = "swap") -> _blocks.ssd_deinterleaver:
    """Puts each Q, and its weight, back with its I.

    Args:
        depth: The depth of the `ssd_interleaver`, in symbols.
        scheme: The scheme of the `ssd_interleaver`, "swap" or "cyclic".

    Returns:
        A block that takes z and optionally w, and puts out z and optionally w.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, z = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1 + 4j, 3 + 2j]), hqam.ssd_deinterleaver(), z)
    >>> tb.run()
    >>> list(z.data())
    [(1+2j), (3+4j)]
    """
    ssd = Interleaver(depth, scheme)
    return with_rule(_blocks.ssd_deinterleaver(ssd), rules.deinterleaver, ssd)


def alamouti_encoder() -> _blocks.alamouti_encoder:
    """Spreads each pair of symbols over two antennas by Alamouti's code.

    For the pair (u1, u2), antenna 1 sends (u1, -conj u2) and antenna 2 sends (u2, conj u1). Both
    are divided by sqrt(2), so that the total energy stays the same.

    Returns:
        A block that takes symbols, and puts out x for each of the two antennas.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.alamouti_encoder()
    >>> tb, first, second = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1 + 2j, 3 + 4j]), block, first)
    >>> tb.connect((block, 1), second)
    >>> tb.run()
    >>> [f"{x * 2**0.5:.0f}" for x in second.data()]
    ['3+4j', '1-2j']
    """
    return with_rule(_blocks.alamouti_encoder(), rules.alamouti_encoder)


def mrc_combiner(rx: int = 1, snr_db: float = 20.0) -> _blocks.combiner:
    """Combines receive antennas by maximal-ratio combining (MRC). With one, it is an equaliser.

    z = sum(conj(h) y) / sum(|h|^2), and both axes of w are sum(|h|^2) / N0.

    Args:
        rx: The number of receive antennas, 1 to 16.
        snr_db: Es/N0 at each antenna, in dB. It scales w, and has no effect on z.

    Returns:
        A block that takes y for each antenna and then h for each, and puts out z and optionally w.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.mrc_combiner(rx=1)
    >>> tb, z = gr.top_block(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([-2 + 2j]), block, z)
    >>> tb.connect(blocks.vector_source_c([2j]), (block, 1))
    >>> tb.run()
    >>> list(z.data())
    [(1+1j)]
    """
    return _combiner(1, as_int("rx", rx), snr_db)


def alamouti_combiner(rx: int = 1, snr_db: float = 20.0) -> _blocks.combiner:
    """Separates the symbols that an `alamouti_encoder` sent, and combines the receive antennas.

    Args:
        rx: The number of receive antennas, 1 to 16.
        snr_db: Es/N0 at each antenna, in dB. It scales w, and has no effect on z.

    Returns:
        A block that takes y for each antenna and then two gains h for each, in the order in which
        `fading_channel` puts them out. It puts out z, and optionally w.

    >>> from gnuradio import blocks, gr, hqam
    >>> y, h = hqam.Channel(snr_db=60, tx=2).send(hqam.alamouti_encode([1 + 2j, 3 + 4j]))
    >>> tb, block, z = gr.top_block(), hqam.alamouti_combiner(rx=1), blocks.vector_sink_c()
    >>> for port, stream in enumerate([y[0], h[0, 0], h[0, 1]]):
    ...     tb.connect(blocks.vector_source_c(stream.tolist()), (block, port))
    >>> tb.connect(block, z)
    >>> tb.run()
    >>> [f"{symbol:.0f}" for symbol in z.data()]
    ['1+2j', '3+4j']
    """
    return _combiner(2, as_int("rx", rx), snr_db)


def _combiner(tx: int, rx: int, snr_db: float) -> _blocks.combiner:
    return with_rule(
        _blocks.combiner(tx, rx, as_float("snr_db", snr_db), None), rules.combiner, tx, rx, snr_db
    )


def fading_channel(
    snr_db: float = 20.0,
    m: float = 1.0,
    seed: int = 0,
    tx: int = 1,
    rx: int = 1,
    fading: str = "nakagami",
    k_factor: float = 0.0,
    stages: int = 2,
    block_length: int = 0,
    doppler: float = 0.0,
    delays: Sequence[float] = (0,),
    powers_db: Sequence[float] | None = None,
) -> _blocks.fading_channel:
    """Applies fading and Gaussian noise, as `Channel` does. Every path has a mean power of 1.

    Args:
        snr_db: Es/N0 at each receive antenna, in dB, for a total sent energy of 1.
        m: The Nakagami shape, 0.5 or more. 1 is Rayleigh fading, and more is milder.
        seed: It selects the gains and the noise. 0 is an ordinary seed.
        tx: The number of transmit antennas, 1 or 2.
        rx: The number of receive antennas, 1 to 16.
        fading: "none", "nakagami", "rician", or "cascaded" for a product of Nakagami gains.
        k_factor: For "rician", the direct power divided by the scattered power; not in dB.
        stages: For "cascaded", the number of gains that are multiplied.
        block_length: The number of symbols for which a gain is held. 0 means `tx`, or for ever if
            there are several taps and no Doppler.
        doppler: The largest Doppler shift divided by the symbol rate. 0 makes blocks independent.
        delays: The delay of each tap, in whole samples.
        powers_db: The relative mean power of each tap, in dB. They are equal by default.

    Returns:
        A block that takes x for each transmit antenna, and puts out y for each receive antenna.
        The gains h follow on optional ports: the first receive antenna's from each transmit
        antenna, then the second's, and so on. With several taps, each gain is a vector of them.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.fading_channel(snr_db=60, seed=1)
    >>> tb, y, h = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([1 + 2j]), block, y)
    >>> tb.connect((block, 1), h)
    >>> tb.run()
    >>> f"{y.data()[0] / h.data()[0]:.1f}"
    '1.0+2.0j'
    """
    channel = Channel(
        snr_db=snr_db,
        m=m,
        seed=seed,
        tx=tx,
        rx=rx,
        fading=fading,
        k_factor=k_factor,
        stages=stages,
        block_length=block_length,
        doppler=doppler,
        delays=delays,
        powers_db=powers_db,
    )
    block = _blocks.fading_channel(channel)
    enlarge_buffers(block, channel.rx * (1 + channel.tx * (channel.taps == 1)), BUFFER_ITEMS)
    return with_rule(block, rules.channel, channel, fading != "none", doppler)


def ml_detector(constellation: Constellation) -> _blocks.detector:
    """Finds the most likely of the M points. For square QAM it tries only sqrt(M) candidates.

    Args:
        constellation: The constellation that was sent.

    Returns:
        A block that takes z and optionally w, and puts out labels. Without w, both axes count
        the same.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.ml_detector(hqam.Constellation(16))
    >>> tb, labels = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_c([0.9 + 1.1j, 0.2 - 0.4j]), block, labels)
    >>> tb.run()
    >>> list(labels.data())
    [0, 7]
    """
    return _detector(constellation, "ml")


def two_stage_detector(constellation: Constellation) -> _blocks.detector:
    """Detects by Saeed, Quazi and Xu's search, which can miss the most likely point.

    It takes the best point of the quadrant that z lies in, and then tries that point's neighbours
    in the adjacent quadrants.

    Args:
        constellation: The constellation that was sent.

    Returns:
        A block that takes z and optionally w, and puts out labels.

    >>> from gnuradio import blocks, gr, hqam
    >>> c = hqam.Constellation(16, alpha=2, angle=21.8)
    >>> tb, labels = gr.top_block(), blocks.vector_sink_b()
    >>> z = blocks.vector_source_c(c.points[[3, 12]].tolist())
    >>> tb.connect(z, hqam.two_stage_detector(c), labels)
    >>> tb.run()
    >>> list(labels.data())
    [3, 12]
    """
    return _detector(constellation, "two-stage")


def exhaustive_detector(constellation: Constellation) -> _blocks.detector:
    """Finds the most likely point by trying them all. It is the slow reference for `ml_detector`.

    Args:
        constellation: The constellation that was sent.

    Returns:
        A block that takes z and optionally w, and puts out labels.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.exhaustive_detector(hqam.Constellation(16))
    >>> tb, labels = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_c([0.9 + 1.1j, 0.2 - 0.4j]), block, labels)
    >>> tb.run()
    >>> list(labels.data())
    [0, 7]
    """
    return _detector(constellation, "exhaustive")


def _detector(constellation: Constellation, method: str) -> _blocks.detector:
    block = _blocks.detector(checked_constellation(constellation), method)
    return with_rule(block, rules.detector, False)


def llr_demapper(
    constellation: Constellation, method: str = "exact", scale: float = 1.0, snr_db: float = 20.0
) -> _blocks.llr_demapper:
    """Computes an LLR for each bit of each symbol.

    Args:
        constellation: The constellation that was sent.
        method: "exact" sums over all points. "maxlog" takes the best for each value of a bit.
        scale: A factor on the output. The decoders of gr-fec want about 0.25.
        snr_db: Es/N0 in dB. It sets the noise level only while w is not connected.

    Returns:
        A block that takes z, optionally w, and after that optionally a prior LLR for each bit. It
        puts out LLRs in label order. They are extrinsic: a bit's own prior is left out of its LLR.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.llr_demapper(hqam.Constellation.from_points([1, -1]), snr_db=0)
    >>> tb, llrs = gr.top_block(), blocks.vector_sink_f()
    >>> tb.connect(blocks.vector_source_c([0.25, -3]), block, llrs)
    >>> tb.run()
    >>> [round(llr, 3) for llr in llrs.data()]
    [-1.0, 12.0]
    """
    block = _blocks.llr_demapper(
        checked_constellation(constellation),
        as_choice("method", method, LLR_METHODS),
        as_float("scale", scale),
        as_float("snr_db", snr_db),
    )
    return with_rule(block, rules.detector, True)


def nary_encoder(
    constellation: Constellation, phases: int = 4, ssd: bool | None = None, packed: bool = True
) -> _blocks.nary_encoder:
    """Encodes for two antennas, with a third layer in the phase of the second: see `NaryAlamouti`.

    Args:
        constellation: The constellation of the symbols that come in.
        phases: The number of phases: 2, 4, 8 or 16. One is chosen for every four symbols.
        ssd: Whether the block interleaves I and Q. By default it does if the constellation is
            rotated. Do not put an `ssd_interleaver` in front of it.
        packed: Whether a byte of the phase layer holds eight bits, or only one.

    Returns:
        A block that takes symbols and the phase layer's bytes, and puts out x for two antennas.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.nary_encoder(hqam.Constellation(4), phases=2, packed=False)
    >>> tb, first, second = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([(1 + 1j) / 2**0.5] * 8), block, first)
    >>> tb.connect(blocks.vector_source_b([0, 1]), (block, 1))
    >>> tb.connect((block, 1), second)
    >>> tb.run()
    >>> [f"{x:.1f}" for x in second.data()[::4]]
    ['0.5+0.5j', '-0.5-0.5j']
    """
    scheme = _nary_scheme(constellation, phases, ssd)
    block = _blocks.nary_encoder(constellation, scheme, bool(packed))
    return with_rule(block, rules.nary_encoder, scheme)


def nary_detector(
    constellation: Constellation,
    phases: int = 4,
    ssd: bool | None = None,
    rx: int = 1,
    snr_db: float = 20.0,
    method: str = "ml",
    packed: bool = True,
) -> _blocks.nary_detector:
    """Detects the symbols and the phase layer that a `nary_encoder` sent.

    Args:
        constellation: The constellation that was sent.
        phases: The encoder's number of phases.
        ssd: Whether the encoder interleaves. By default it does if the constellation is rotated.
        rx: The number of receive antennas, 1 to 16.
        snr_db: Es/N0 at each antenna, in dB. Only LLRs depend on it.
        method: "ml" for the most likely labels and phases, or "exact" or "maxlog" for LLRs.
        packed: For "ml", whether a byte of the phase layer holds eight bits, or only one.

    Returns:
        A block that takes y for each antenna and then two gains h for each. It puts out the labels
        and the phase layer's bytes, or the LLRs of each.

    >>> from gnuradio import blocks, gr, hqam
    >>> c = hqam.Constellation(16)
    >>> x = hqam.NaryAlamouti(phases=4).encode(c.points[[1, 2, 3, 4]], [0b10])
    >>> y, h = hqam.Channel(snr_db=60, tx=2).send(x)
    >>> block = hqam.nary_detector(c, phases=4, packed=False)
    >>> tb, labels, phase = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_b()
    >>> for port, stream in enumerate([y[0], h[0, 0], h[0, 1]]):
    ...     tb.connect(blocks.vector_source_c(stream.tolist()), (block, port))
    >>> tb.connect((block, 0), labels)
    >>> tb.connect((block, 1), phase)
    >>> tb.run()
    >>> list(labels.data()), list(phase.data())
    ([1, 2, 3, 4], [1, 0])
    """
    scheme, rx = _nary_scheme(constellation, phases, ssd), as_int("rx", rx)
    block = _blocks.nary_detector(
        constellation,
        scheme,
        rx,
        as_float("snr_db", snr_db),
        as_choice("method", method, ("ml", *LLR_METHODS)),
        bool(packed),
    )
    return with_rule(block, rules.nary_detector, scheme, rx)


def _nary_scheme(constellation: Constellation, phases: int, ssd: bool | None) -> NaryAlamouti:
    rotated = checked_constellation(constellation).is_rotated
    return NaryAlamouti(phases, rotated if ssd is None else ssd)


def encoder(code: Code) -> _blocks.encoder:
    """Encodes frames with a convolutional or turbo code. Zeros fill up the last frame.

    Args:
        code: The code, which also sets the size of a frame.

    Returns:
        A block that takes data bits and puts out code bits. Both are one to a byte.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.encoder(hqam.Code("5,7", data_bits=2))
    >>> tb, coded = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_b([1, 0]), block, coded)
    >>> tb.run()
    >>> list(coded.data())
    [1, 1, 0, 1, 1, 1, 0, 0]
    """
    return with_rule(_blocks.encoder(checked_code(code)), rules.bit_source, 1)


def decoder(
    code: Code, method: str | None = None, iterations: int = 4, early_stop: bool = True
) -> _blocks.decoder:
    """Decodes the frames that an `encoder` made.

    Args:
        code: The encoder's code.
        method: "viterbi", or the BCJR algorithm as "maxlog" or "exact". The default is the fastest
            that suits the code.
        iterations: The largest number of iterations of a turbo decoder, 1 to 100.
        early_stop: Whether a turbo frame is finished as soon as its two decoders agree.

    Returns:
        A block that takes the code bits' LLRs, and puts out data bits, one to a byte. "maxlog" and
        "exact" have two optional outputs: the data bits' LLRs, and the code bits' extrinsic LLRs.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.decoder(hqam.Code("5,7", data_bits=2))
    >>> tb, data = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_f([2, -1, -2, 2, 2, 2, -2, -2]), block, data)
    >>> tb.run()
    >>> list(data.data())
    [1, 0]
    """
    name = as_choice("decoder", method or checked_code(code).fastest_decoder, DECODERS)
    block = _blocks.decoder(
        checked_code(code), name, as_int("iterations", iterations), bool(early_stop)
    )
    return with_rule(block, rules.bit_source, 1)


def ber_counter(
    packed: bool = True, memory: float = 0, layer: str = "base", group_bits: int = 8192
) -> _blocks.ber_counter:
    """Measures the bit error rate (BER) of one layer.

    Args:
        packed: Whether a byte holds eight bits, or only one.
        memory: The time constant, in bits, with which the output forgets. With 0 it never does.
        layer: The name that the counts are published under.
        group_bits: The number of bits in a group whose errors may depend on each other. For an
            honest interval, a group must outlast a fade and a code's frame.

    Returns:
        A block that takes the bytes as sent and as received. Its optional output is the running
        BER, one float for each byte. Its methods `errors()`, `bits()` and `ber()` give the totals
        since the last `reset()`, whatever the memory. The message port "counts" publishes them up
        to 20 times a second and at the end, as a dictionary of layer, errors, bits, ber, groups
        and squares, the sum of the square of each group's errors. A message on "command" resets.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, counter = gr.top_block(), hqam.ber_counter()
    >>> tb.connect(blocks.vector_source_b([0x00, 0xFF]), (counter, 0))
    >>> tb.connect(blocks.vector_source_b([0x03, 0xFF]), (counter, 1))
    >>> tb.run()
    >>> counter.errors(), counter.bits(), counter.ber()
    (2, 16, 0.125)
    """
    block = _blocks.ber_counter(
        bool(packed), as_float("memory", memory), str(layer), as_int("group_bits", group_bits)
    )
    return with_rule(block, rules.ber_counter, packed)
