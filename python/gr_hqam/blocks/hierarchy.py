"""The base class of the blocks that are made of other blocks."""

from typing import Any

from gnuradio import gr

from gr_hqam import _blocks


class HierarchicalBlock(gr.hier_block2):
    """A `gr.hier_block2` that can share message ports with the blocks inside it.

    Args:
        name: The block's name.
        input_sizes: The item size of each input, in bytes.
        output_sizes: The item size of each output, in bytes.
    """

    def __init__(self, name: str, input_sizes: list[int], output_sizes: list[int]) -> None:
        super().__init__(name, _signature(input_sizes), _signature(output_sizes))

    def _take_commands(self, *inner_blocks: Any) -> None:
        self.message_port_register_hier_in("command")
        for block in inner_blocks:
            _blocks.join_message_port(self._impl, "command", block.to_basic_block())

    def _offer_messages(self, port: str, *inner_blocks: Any) -> None:
        self.message_port_register_hier_out(port)
        for block in inner_blocks:
            _blocks.join_message_port(self._impl, port, block.to_basic_block())


def _signature(sizes: list[int]) -> Any:
    return gr.io_signature.makev(len(sizes), len(sizes), sizes or [0])
