"""Carries an exception from a block's thread to the program that waits for the flowgraph.

GNU Radio has no way to do that: `top_block.run` returns as if the stream had ended. So the first
block that needs it wraps `start`, `unlock` and `wait` of `gr.top_block`. The wrappers change
nothing for a flowgraph in which none of our blocks fails.
"""

import functools
import re
import threading
import weakref
from collections.abc import Callable
from typing import Any

from gnuradio import gr

_lock = threading.RLock()
_errors: dict[str, BaseException] = {}
"""By the alias of the block that raised it."""
_members: weakref.WeakKeyDictionary[Any, set[str]] = weakref.WeakKeyDictionary()
"""The aliases of the blocks of each top block that was started and has not been waited for."""


def expect_failures(alias: str) -> None:
    """Prepares for the failures of a new block."""
    with _lock:
        _errors.pop(alias, None)  # It may have inherited the alias of a block that is gone.
        _wrap_top_block()


def record_failure(
    alias: str,
    error: BaseException,
    delay: float = 0,
    stop: Callable[[Any], None] = lambda graph: graph.stop(),
) -> None:
    """Keeps a block's exception for `wait`, and stops the rest of its flowgraph.

    Args:
        alias: The block's.
        error: What `wait` is to raise.
        delay: The seconds for which the other blocks may go on.
        stop: It then gets the top block, unless `wait` has raised the error by then.
    """

    def stop_if_running() -> None:
        with _lock:
            graphs = [graph for graph, aliases in _members.items() if alias in aliases]
            is_pending = _errors.get(alias) is error
        for graph in graphs if is_pending else []:
            stop(graph)

    with _lock:
        error = _errors.setdefault(alias, error)
    # A block's own thread must not be the one that stops it.
    timer = threading.Timer(delay, stop_if_running)
    timer.daemon = True
    timer.start()


def raise_failure(graph: Any) -> None:
    """Raises the first exception that a block of this finished top block has recorded."""
    with _lock:
        aliases = _members.pop(graph, set())
        errors = [_errors.pop(alias) for alias in list(_errors) if alias in aliases]
    if errors:
        raise errors[0]


def _note_members(graph: Any) -> None:
    # Each line reads "alias:port->alias:port". The list is gone once the flowgraph has stopped.
    aliases = set(re.split(r":\d+(?:->|\n)", graph.edge_list()))
    with _lock:
        _members[graph] = aliases
        failed = not aliases.isdisjoint(_errors)
    if failed:
        graph.stop()


@functools.cache
def _wrap_top_block() -> None:
    def followed_by(method: Callable[..., None], step: Callable[[Any], None]) -> Any:
        @functools.wraps(method)
        def wrapper(graph: Any, *arguments: Any, **keywords: Any) -> None:
            method(graph, *arguments, **keywords)
            step(graph)

        return wrapper

    for name, step in (
        ("start", _note_members),
        ("unlock", _note_members),
        ("wait", raise_failure),
    ):
        setattr(gr.top_block, name, followed_by(getattr(gr.top_block, name), step))
