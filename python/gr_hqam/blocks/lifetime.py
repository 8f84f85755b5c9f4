"""The base class of blocks written in Python, which live as long as a flowgraph has them.

A flowgraph owns only the C++ half of such a block. If the user keeps the Python half in no
variable, it is freed, and GNU Radio then calls into freed memory.
"""

import threading
import traceback
from typing import Any

from gnuradio import gr

from gr_hqam import _blocks
from gr_hqam.blocks.failures import expect_failures, record_failure

WORK_DONE = -1

_connected: dict[int, tuple["_Managed", threading.Thread]] = {}
"""By `id`, each block that was offered to a flowgraph, and the thread that did so."""


def _release_unused_blocks() -> None:
    for key, (block, thread) in list(_connected.items()):
        # Another thread may be in the middle of connecting its block.
        settled = thread is threading.current_thread() or not thread.is_alive()
        if settled and _blocks.count_owners(block.gateway) == 1:
            _connected.pop(key, None)


class _Managed(gr.gateway.gateway_block):
    def __init__(self, name: str, in_sig: Any, out_sig: Any) -> None:
        _release_unused_blocks()
        super().__init__(name, in_sig, out_sig)
        expect_failures(self.alias())

    def to_basic_block(self) -> Any:
        """Returns the C++ half. GNU Radio calls this for every connection."""
        _connected[id(self)] = self, threading.current_thread()
        return super().to_basic_block()

    def handle_general_work(self, *buffers: Any) -> int:
        """Calls `work` on the `buffers`, and ends the block if it raises. GNU Radio calls this."""
        try:
            return int(super().handle_general_work(*buffers))
        except Exception as error:
            gr.logger(self.name()).error(traceback.format_exc())
            # The traceback outlives this call, but the buffers that its arrays point into may not.
            traceback.clear_frames(error.__traceback__)
            record_failure(self.alias(), error)
            return WORK_DONE


class PythonBlock(_Managed, gr.sync_block):
    """A `gr.sync_block` that needs no variable, and whose exceptions reach `top_block.run`.

    Args:
        name: The block's name.
        in_sig: The NumPy type of each input.
        out_sig: The NumPy type of each output.
    """


class GeneralPythonBlock(_Managed, gr.basic_block):
    """The same for a block that has `general_work`."""
