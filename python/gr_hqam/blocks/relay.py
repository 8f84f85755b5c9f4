"""The relay network as blocks. Each works on whole fading blocks.

The controller tags the first symbol of each block with "hqam_alpha", which the mappers and
demappers obey, and with "hqam_plan": (alpha, relay alpha, Es, Er, the gain to the relay).
"""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from gr_hqam import _blocks
from gr_hqam._kernels import noise_variance
from gr_hqam.blocks import stages
from gr_hqam.blocks.framed import Arrays, Port, framed_block
from gr_hqam.blocks.ready_made import COMPLEX, connect_ports, io_signature_of
from gr_hqam.core.arguments import as_choice, as_float, as_seed
from gr_hqam.relay import signals
from gr_hqam.relay.fading import block_plans, link_settings, reported_gains
from gr_hqam.relay.network import LINKS, Network, checked_network

_BATCH = 16


def _symbols(network: Network, tagged: bool = True) -> Port:
    return Port(np.complex64, (checked_network(network).symbols,), tagged)


def _tag(frame: int, key: str, value: Any) -> Any:
    tag = gr.tag_t()
    tag.offset, tag.key, tag.value = frame, pmt.intern(key), value
    return tag


def _settings(tags: list[Any], frames: int) -> list[signals.BlockPlan]:
    plans = {tag.offset: tag.value for tag in tags if str(tag.key) == "hqam_plan"}
    if len(plans) < frames:
        raise ValueError(
            "a block has no hqam_plan tag; its symbols must come from a relay controller"
        )
    return [signals.BlockPlan(*pmt.f64vector_elements(plans[frame])) for frame in range(frames)]


class relay_controller(gr.hier_block2):
    """In: u1's bits, u2's bits, and a vector of five gains for each block. Out: labels, amplitude.

    It adds the CRCs and the code, and chooses the spacing and the power. Map the labels with a
    `label_mapper`, and multiply by the amplitude.
    """

    def __init__(self, network: Network, snr_db: float = 20.0) -> None:
        code = signals.block_code(checked_network(network))
        shared: dict[str, float] = {}  # The work function must not hold on to this block.

        def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> list[Any]:
            gains = np.nan_to_num(inputs[2].astype(float)).clip(0, 1e30)
            settings = block_plans(network.plan(gains, shared["snr_db"]), gains)
            outputs[0][:] = code.encode(np.stack(inputs[:2], axis=1) & np.uint8(1))
            outputs[1][:] = np.sqrt([[setting.es] for setting in settings])
            return [
                _tag(frame, key, value)
                for frame, setting in enumerate(settings)
                for key, value in (
                    ("hqam_alpha", pmt.from_double(setting.alpha)),
                    ("hqam_plan", pmt.init_f64vector(5, setting)),
                )
            ]

        super().__init__(
            "hqam_relay_controller",
            io_signature_of([1, 1, 5 * gr.sizeof_float]),
            io_signature_of([1, COMPLEX]),
        )
        self._shared = shared
        self.set_snr_db(snr_db)
        inputs = [Port(np.uint8, (network.data_bits,))] * 2 + [Port(np.float32, (5,), vector=5)]
        outputs = [Port(np.uint8, (network.symbols,)), _symbols(network, tagged=False)]
        block = framed_block("relay_controller", inputs, outputs, work, batch=_BATCH)
        connect_ports(self, self, block, 3)
        connect_ports(self, block, self, 2)

    def set_snr_db(self, snr_db: float) -> None:
        """(Es + Er) / N0"""
        noise_variance(as_float("snr_db", snr_db))
        self._shared["snr_db"] = snr_db


class relay_reports(gr.sync_block):
    """Out: for each block, the five gains that `relay_hop`s with this seed will apply."""

    def __init__(self, network: Network, seed: int = 0) -> None:
        self._network, self._seed = checked_network(network), as_seed("seed", seed)
        super().__init__("hqam_relay_reports", [], [(np.float32, 5)])

    def work(self, _: Arrays, output_items: Arrays) -> int:
        count = len(output_items[0])
        output_items[0][:] = reported_gains(
            self._network, self._seed, self.nitems_written(0), count
        )
        return count


class relay_hop(gr.hier_block2):
    """In: what a node sends. Out: z and w after one link's path loss, fading and unit noise."""

    def __init__(self, network: Network, link: str = "su1", seed: int = 0) -> None:
        settings = link_settings(checked_network(network), as_choice("link", link, LINKS), seed)
        super().__init__(
            "hqam_relay_hop", io_signature_of([COMPLEX]), io_signature_of([COMPLEX] * 2)
        )
        channel, equaliser = (
            stages.fading_channel(**settings),
            stages.mrc_combiner(1, settings["snr_db"]),
        )
        self.connect(self, channel)
        connect_ports(self, channel, equaliser, 2)
        connect_ports(self, equaliser, self, 2)


def df_relay(network: Network) -> _blocks.python_block:
    """In: z, w. Out: the block again at the relay's own spacing, or zeros if a CRC fails.

    A silent block is tagged "hqam_silent", which tells the users to do without it.
    """

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> list[Any]:
        settings = _settings(tags, len(inputs[0]))
        outputs[0][:], speaks = signals.decode_and_forward(
            network, signals.Observation(*inputs), settings
        )
        return [
            _tag(frame, "hqam_alpha", pmt.from_double(setting.relay_alpha))
            if on
            else _tag(frame, "hqam_silent", pmt.PMT_T)
            for frame, (setting, on) in enumerate(zip(settings, speaks, strict=True))
        ]

    return framed_block(
        "df_relay", [_symbols(network)] * 2, [_symbols(network, tagged=False)], work, batch=_BATCH
    )


def af_relay(network: Network) -> _blocks.python_block:
    """In: z, w. Out: the same samples, noise and all, at the relay's energy."""

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> None:
        for frame, setting in enumerate(_settings(tags, len(inputs[0]))):
            outputs[0][frame] = signals.amplify_and_forward(
                signals.Observation(*inputs).block(frame), setting
            )

    return framed_block(
        "af_relay", [_symbols(network)] * 2, [_symbols(network)], work, batch=_BATCH
    )


def relay_combiner(network: Network) -> _blocks.python_block:
    """In: z and w from the station, and optionally from the relay. Out: four LLRs a symbol."""

    def work(inputs: Arrays, outputs: Arrays, tags: list[Any]) -> None:
        silent = {tag.offset for tag in tags if str(tag.key) == "hqam_silent"}
        for frame, setting in enumerate(_settings(tags, len(inputs[0]))):
            heard = len(inputs) == 4 and frame not in silent
            relayed = signals.Observation(*inputs[2:]).block(frame) if heard else None
            outputs[0][frame] = signals.combine(
                network, signals.Observation(*inputs[:2]).block(frame), relayed, setting
            )

    inputs = [_symbols(network)] * 4
    llrs = Port(np.float32, (network.symbols, 4), tagged=False)
    return framed_block("relay_combiner", inputs, [llrs], work, optional_inputs=2, batch=_BATCH)


def relay_decoder(network: Network, user: int = 1) -> _blocks.python_block:
    """In: LLRs. Out: that user's bits: the base layer for 1, and the refinement for 2."""
    code = signals.block_code(checked_network(network))
    if user not in (1, 2):
        raise ValueError(f"user must be 1 or 2 (got {user!r})")

    def work(inputs: Arrays, outputs: Arrays, _: list[Any]) -> None:
        outputs[0][:] = code.decode(inputs[0])[:, int(user) - 1, : network.data_bits]

    llrs, bits = Port(np.float32, (network.symbols, 4)), Port(np.uint8, (network.data_bits,))
    return framed_block("relay_decoder", [llrs], [bits], work, batch=_BATCH)
