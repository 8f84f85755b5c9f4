"""Runs a finite flowgraph so that Ctrl-C and errors in Python blocks reach the caller."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from gr_hqam.blocks.failures import raise_failure

WORK_DONE = -1

# The kernels are so fast that with the usual 8192 items, waking the next thread costs as much.
BUFFER_ITEMS = 1 << 16


def enlarge_buffers(block: Any, ports: int, items: int) -> None:
    """Asks for at least `items` items in the buffer of each of the first `ports` outputs."""
    for port in range(ports):  # The call for all ports at once prints a message.
        block.set_min_output_buffer(port, items)


class Flowgraph(gr.top_block):
    """A top block with sources and sinks that are Python functions."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._errors: list[Exception] = []
        # GNU Radio does not keep a Python block alive.
        self._callbacks: list[_Callback] = []

    def source(self, dtype: Any, fill: Callable[[NDArray[Any]], int]) -> Any:
        """Makes a source. `fill` writes into a buffer and returns the count; 0 ends the stream."""
        return self._add([], [dtype], lambda _, outputs: fill(outputs[0]) or WORK_DONE)

    def sink(self, dtype: Any, take: Callable[[NDArray[Any]], None]) -> Any:
        """Makes a sink that passes each stretch of its input to `take`."""

        def work(inputs: list[NDArray[Any]], _: list[NDArray[Any]]) -> int:
            take(inputs[0])
            return len(inputs[0])

        return self._add([dtype], [], work)

    def stage(self, inputs: int, outputs: int, work: Callable[..., int]) -> Any:
        """Makes a source or a sink of several complex streams.

        `work` is called with the block and its buffers, and returns the number of items it handled.
        """

        def call(sources: list[NDArray[Any]], targets: list[NDArray[Any]]) -> int:
            return work(block, sources or targets)

        block = self._add([np.complex64] * inputs, [np.complex64] * outputs, call)
        return block

    def run_to_end(self, until: Callable[[], bool] = lambda: False) -> None:
        """Runs until the streams end, or until `until()` is true.

        Unlike `run`, this does not swallow Ctrl-C or an exception in a source or sink.
        """
        self.start()
        finished = threading.Event()

        def wait() -> None:
            gr.gr_python.top_block_wait_unlocked(self._impl)
            finished.set()

        threading.Thread(target=wait, daemon=True).start()
        try:
            while not finished.wait(0.05) and not self._errors and not until():
                pass
        finally:
            self.stop()
            finished.wait()
        if self._errors:
            raise self._errors[0]
        raise_failure(self)

    def _add(self, in_sig: list[Any], out_sig: list[Any], work: Callable[..., int]) -> Any:
        self._callbacks.append(_Callback(in_sig, out_sig, work, self._errors))
        return self._callbacks[-1]


class _Callback(gr.sync_block):
    def __init__(
        self,
        in_sig: list[Any],
        out_sig: list[Any],
        work: Callable[..., int],
        errors: list[Exception],
    ) -> None:
        super().__init__("callback", in_sig, out_sig)
        self._work = work
        self._errors = errors

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        try:
            return self._work(input_items, output_items)
        except Exception as error:  # Left to GNU Radio, it would kill one thread and hang the rest.
            self._errors.append(error)
            return WORK_DONE
