"""The blocks of the relay network. Each works on whole fading blocks of `network.symbols` symbols.

The controller puts two tags on the first symbol of each fading block. "hqam_alpha" sets the alpha
of the mappers and demappers downstream. "hqam_plan" tells the relay and the users five numbers:
the station's alpha, the relay's alpha, their energies Es and Er, and the gain between the two.
"""

from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from gr_hqam import _blocks
from gr_hqam._kernels import noise_variance
from gr_hqam.blocks import stages
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.blocks.hierarchy import HierarchicalBlock
from gr_hqam.blocks.lifetime import PythonBlock
from gr_hqam.blocks.ready_made import COMPLEX, connect_ports, io_signature_of
from gr_hqam.blocks.wiring import rules
from gr_hqam.blocks.wiring.tracing import with_rule
from gr_hqam.core.arguments import as_choice, as_float, as_seed
from gr_hqam.relay import signals
from gr_hqam.relay.fading import block_plans, link_settings, reported_gains
from gr_hqam.relay.network import LINKS, Network, checked_network

_BATCH = 16


def _symbol_port(network: Network, tagged: bool = True) -> Port:
    return Port(np.complex64, (checked_network(network).symbols,), tagged)


def _make_tag(frame: int, key: str, value: Any) -> Any:
    tag = gr.tag_t()
    tag.offset, tag.key, tag.value = frame, pmt.intern(key), value
    return tag


def _plans_in(tags: list[Any], frames: int) -> list[signals.BlockPlan]:
    plans = {tag.offset: tag.value for tag in tags if str(tag.key) == "hqam_plan"}
    if len(plans) < frames:
        raise ValueError(
            "a block has no hqam_plan tag; its symbols must come from a relay controller"
        )
    return [signals.BlockPlan(*pmt.f64vector_elements(plans[frame])) for frame in range(frames)]


class relay_controller(HierarchicalBlock):
    """The station: it adds the CRCs and the code, and chooses alpha and the energy for each block.

    It takes user 1's bits and user 2's bits, one to a byte, and a vector of five float power gains
    for each fading block, in the order of `gr_hqam.relay.LINKS`. It puts out 16-QAM labels and a
    complex amplitude for each. Map the labels with a `label_mapper`, and multiply by the amplitude.

    Args:
        network: The scheme, the geometry and the code.
        snr_db: (Es + Er) / N0 in dB: the energy per symbol that station and relay have together.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.relay_controller(hqam.Network("df", mode="uniform", block_bits=64), snr_db=20)
    >>> tb, labels, amplitude = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_b([0] * 32), (block, 0))
    >>> tb.connect(blocks.vector_source_b([1] * 32), (block, 1))
    >>> tb.connect(blocks.vector_source_f([1, 1, 50, 2, 2], vlen=5), (block, 2))
    >>> tb.connect((block, 0), labels)
    >>> tb.connect((block, 1), amplitude)
    >>> tb.run()
    >>> labels.data()[0], round(abs(amplitude.data()[0]) ** 2)  # The relay has the other half.
    (3, 50)
    """

    def __init__(self, network: Network, snr_db: float = 20.0) -> None:
        code = signals.block_code(checked_network(network))
        shared: dict[str, float] = {}  # The work function must not hold on to this block.

        def set_snr_db(snr_db: float) -> None:
            noise_variance(as_float("snr_db", snr_db))
            shared["snr_db"] = snr_db

        def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> list[Any]:
            gains = np.nan_to_num(inputs[2].astype(float)).clip(0, 1e30)
            plans = block_plans(network.plan(gains, shared["snr_db"]), gains)
            outputs[0][:] = code.encode(np.stack(inputs[:2], axis=1) & np.uint8(1))
            outputs[1][:] = np.sqrt([[plan.es] for plan in plans])
            return [
                _make_tag(frame, key, value)
                for frame, plan in enumerate(plans)
                for key, value in (
                    ("hqam_alpha", pmt.from_double(plan.alpha)),
                    ("hqam_plan", pmt.init_f64vector(5, plan)),
                )
            ]

        set_snr_db(snr_db)
        super().__init__("hqam_relay_controller", [1, 1, 5 * gr.sizeof_float], [1, COMPLEX])
        self._set_snr_db = set_snr_db
        inputs = [Port(np.uint8, (network.data_bits,))] * 2 + [Port(np.float32, (5,), vector=5)]
        outputs = [Port(np.uint8, (network.symbols,)), _symbol_port(network, tagged=False)]
        block = framed_block("relay_controller", inputs, outputs, work, batch=_BATCH)
        connect_ports(self, self, block, 3)
        connect_ports(self, block, self, 2)
        block.on_snr_db(set_snr_db)
        for user in range(2):
            block.expect_single_bits(user)
        self._take_commands(block)
        for each in (self, block):
            with_rule(each, rules.relay_controller)

    def set_snr_db(self, snr_db: float) -> None:
        """Changes the energy of the blocks that follow, also while the flowgraph runs.

        Args:
            snr_db: (Es + Er) / N0 in dB.

        >>> relay_controller(Network()).set_snr_db(12)
        """
        self._set_snr_db(snr_db)


class relay_reports(PythonBlock):
    """Tells the controller the gains that the `relay_hop` blocks are going to apply.

    It has no input. For each fading block it puts out a vector of five float power gains, in the
    order of `gr_hqam.relay.LINKS`.

    Args:
        network: The network, whose geometry sets the mean gains.
        seed: The seed of the hops.

    >>> from gnuradio import blocks, gr, hqam
    >>> reports = hqam.relay_reports(hqam.Network(), seed=1)
    >>> tb, gains = gr.top_block(), blocks.vector_sink_f(vlen=5)
    >>> tb.connect(reports, blocks.head(5 * gr.sizeof_float, 2), gains)
    >>> tb.run()
    >>> len(gains.data())
    10
    """

    def __init__(self, network: Network, seed: int = 0) -> None:
        self._network, self._seed = checked_network(network), as_seed("seed", seed)
        super().__init__("hqam_relay_reports", [], [(np.float32, 5)])

    def work(self, _: Arrays, output_items: Arrays) -> int:
        """Fills `output_items` with gains, and returns their count. GNU Radio calls this."""
        count = len(output_items[0])
        output_items[0][:] = reported_gains(
            self._network, self._seed, self.nitems_written(0), count
        )
        return count


class relay_hop(gr.hier_block2):
    """One link of the network: path loss, Rayleigh block fading, noise with N0 = 1, and equalising.

    It takes the complex samples that a node sends. It puts out the equalised samples z, at the
    amplitude that was sent, and their weights w, which equal the link's power gain.

    A link that the network's scheme does not use carries nothing: its z and w are 0. In user
    cooperation u2 is the relay, so "sr" is the same link as "su2", with the same noise.

    Args:
        network: The network, whose geometry sets the path loss.
        link: "su1", "su2", "sr", "ru1" or "ru2", where s is the station, r the relay and u a user.
        seed: It selects the fading and the noise. Give every hop and `relay_reports` the same one.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.relay_hop(hqam.Network(), link="sr", seed=1)
    >>> tb, z, w = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_c()
    >>> tb.connect(blocks.vector_source_c([30 + 40j]), block, z)
    >>> tb.connect((block, 1), w)
    >>> tb.run()
    >>> round(abs(z.data()[0]))
    50
    """

    def __init__(self, network: Network, link: str = "su1", seed: int = 0) -> None:
        as_choice("link", link, LINKS)
        is_user_2 = link == "sr" and checked_network(network).scheme == "user"
        settings = link_settings(checked_network(network), "su2" if is_user_2 else link, seed)
        super().__init__(
            "hqam_relay_hop", io_signature_of([COMPLEX]), io_signature_of([COMPLEX] * 2)
        )
        channel, equaliser = (
            stages.fading_channel(**settings),
            stages.mrc_combiner(rx=1, snr_db=settings["snr_db"]),
        )
        self.connect(self, channel)
        connect_ports(self, channel, equaliser, 2)
        unused = link.startswith("ru") and not network.hears_relay(int(link[2]))
        for port in range(2):
            silencer = [blocks.multiply_const_cc(0)] if unused else []
            self.connect((equaliser, port), *silencer, (self, port))
        for block in (self, equaliser):
            with_rule(block, rules.relay_hop, link)


def relay_node(network: Network) -> _blocks.python_block:
    """The relay that the network's scheme asks for: an `af_relay` for "af", or else a `df_relay`.

    Args:
        network: The controller's network.

    Returns:
        A block that takes z and w from the `relay_hop` "sr", and puts out what the relay sends.

    >>> relay_node(Network("af")).name(), relay_node(Network("user")).name()
    ('af_relay', 'df_relay')
    """
    return af_relay(network) if checked_network(network).scheme == "af" else df_relay(network)


def df_relay(network: Network) -> _blocks.python_block:
    """A decode-and-forward relay. It resends a fading block only if both users' CRCs pass.

    Args:
        network: The controller's network.

    Returns:
        A block that takes z and w, with the controller's tags, from a `relay_hop`. It puts out the
        symbols again at the relay's own alpha and energy. If it stays silent it puts out zeros,
        tagged "hqam_silent" so that the combiners ignore them.

    >>> from gnuradio import gr, hqam
    >>> network, tb = hqam.Network("df"), gr.top_block()
    >>> hop, relay = hqam.relay_hop(network, "sr"), hqam.df_relay(network)
    >>> tb.connect((hop, 0), (relay, 0))
    >>> tb.connect((hop, 1), (relay, 1))
    >>> tb.connect(relay, hqam.relay_hop(network, "ru1"))
    """

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> list[Any]:
        plans = _plans_in(tags, len(inputs[0]))
        outputs[0][:], forwarded = signals.decode_and_forward(
            network, signals.Observation(*inputs), plans
        )
        return [
            _make_tag(frame, "hqam_alpha", pmt.from_double(plan.relay_alpha))
            if sends
            else _make_tag(frame, "hqam_silent", pmt.PMT_T)
            for frame, (plan, sends) in enumerate(zip(plans, forwarded, strict=True))
        ]

    block = framed_block(
        "df_relay",
        inputs=[_symbol_port(network)] * 2,
        outputs=[_symbol_port(network, tagged=False)],
        work=work,
        batch=_BATCH,
    )
    return with_rule(block, rules.relay, network, ("df", "user", "direct"))


def af_relay(network: Network) -> _blocks.python_block:
    """An amplify-and-forward relay. It resends what it received, including the noise.

    Args:
        network: The controller's network.

    Returns:
        A block that takes z and w, with the controller's tags, from a `relay_hop`. It puts out the
        same samples, scaled to the relay's energy.

    >>> from gnuradio import gr, hqam
    >>> network, tb = hqam.Network("af"), gr.top_block()
    >>> hop, relay = hqam.relay_hop(network, "sr"), hqam.af_relay(network)
    >>> tb.connect((hop, 0), (relay, 0))
    >>> tb.connect((hop, 1), (relay, 1))
    >>> tb.connect(relay, hqam.relay_hop(network, "ru1"))
    """

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> None:
        for frame, plan in enumerate(_plans_in(tags, len(inputs[0]))):
            outputs[0][frame] = signals.amplify_and_forward(
                signals.Observation(*inputs).block(frame), plan
            )

    block = framed_block(
        "af_relay",
        inputs=[_symbol_port(network)] * 2,
        outputs=[_symbol_port(network)],
        work=work,
        batch=_BATCH,
    )
    return with_rule(block, rules.relay, network, ("af", "direct"))


def relay_combiner(network: Network) -> _blocks.python_block:
    """Combines what one user received from the station and from the relay.

    Args:
        network: The controller's network.

    Returns:
        A block that takes z and w from the station's hop, and optionally z and w from the relay's.
        It puts out four float log-likelihood ratios for each symbol.

    >>> from gnuradio import gr, hqam
    >>> network, tb = hqam.Network("df"), gr.top_block()
    >>> direct, relayed = hqam.relay_hop(network, "su1"), hqam.relay_hop(network, "ru1")
    >>> combiner = hqam.relay_combiner(network)
    >>> for port in range(2):
    ...     tb.connect((direct, port), (combiner, port))
    ...     tb.connect((relayed, port), (combiner, 2 + port))
    >>> tb.connect(combiner, hqam.relay_decoder(network, user=1))
    """

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> None:
        silent = {tag.offset for tag in tags if str(tag.key) == "hqam_silent"}
        for frame, plan in enumerate(_plans_in(tags, len(inputs[0]))):
            heard = len(inputs) == 4 and frame not in silent and inputs[3][frame, 0] != 0
            relayed = signals.Observation(*inputs[2:]).block(frame) if heard else None
            outputs[0][frame] = signals.combine(
                network, signals.Observation(*inputs[:2]).block(frame), relayed, plan
            )

    inputs = [_symbol_port(network)] * 4
    llrs = Port(np.float32, (network.symbols, 4), tagged=False)
    block = framed_block("relay_combiner", inputs, [llrs], work, optional_inputs=2, batch=_BATCH)
    for port in (1, 3):
        block.expect_weights(port)
    return with_rule(block, rules.relay_combiner, network)


def relay_decoder(network: Network, user: int = 1) -> _blocks.python_block:
    """Decodes one user's bits, and removes the CRC without checking it.

    Args:
        network: The controller's network.
        user: 1 for the farther user, who gets the base layer, or 2 for the refinement.

    Returns:
        A block that takes the log-likelihood ratios of a `relay_combiner`. For each fading block it
        puts out `network.data_bits` bits, one to a byte.

    >>> from gnuradio import blocks, gr, hqam
    >>> block = hqam.relay_decoder(hqam.Network(block_bits=64), user=2)
    >>> tb, bits = gr.top_block(), blocks.vector_sink_b()
    >>> tb.connect(blocks.vector_source_f([-5, -5, 5, -5] * 32), block, bits)
    >>> tb.run()
    >>> len(bits.data()), list(bits.data()[:4])
    (32, [1, 0, 1, 0])
    """
    code = signals.block_code(checked_network(network))
    if user not in (1, 2):
        raise ValueError(f"user must be 1 or 2 (got {user!r})")

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        outputs[0][:] = code.decode(inputs[0])[:, int(user) - 1, : network.data_bits]

    llrs, bits = Port(np.float32, (network.symbols, 4)), Port(np.uint8, (network.data_bits,))
    block = framed_block("relay_decoder", [llrs], [bits], work, batch=_BATCH)
    return with_rule(block, rules.bit_source, 1)
