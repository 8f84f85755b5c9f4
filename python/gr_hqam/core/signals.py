"""Ctrl-C, and the other requests to end a program."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_TERMINATIONS = (signal.SIGTERM, signal.SIGHUP)


@contextmanager
def terminating_like_ctrl_c() -> Iterator[None]:
    """Makes SIGTERM and SIGHUP raise KeyboardInterrupt, unless they are ignored, as by nohup."""
    with _replacing_handlers(_TERMINATIONS, signal.SIG_DFL, signal.default_int_handler):
        yield


@contextmanager
def ctrl_c_as_request() -> Iterator[Callable[[], bool]]:
    """Yields a function that says whether Ctrl-C was pressed, so that work can end in good order.

    A second Ctrl-C leaves the block at once. Neither raises an exception outside it.
    """
    requested = False

    def request(*_: object) -> None:
        nonlocal requested
        if requested:
            raise KeyboardInterrupt
        requested = True

    numbers = (signal.SIGINT, *_TERMINATIONS)
    with (
        suppress(KeyboardInterrupt),
        _replacing_handlers(numbers, signal.default_int_handler, request),
    ):
        yield lambda: requested


@contextmanager
def _replacing_handlers(numbers: tuple[int, ...], usual: Any, handler: Any) -> Iterator[None]:
    is_allowed = threading.current_thread() is threading.main_thread()
    replaced = [number for number in numbers if is_allowed and signal.getsignal(number) == usual]
    for number in replaced:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number in replaced:
            signal.signal(number, usual)


def _let_workers_be_terminated() -> None:
    for number in _TERMINATIONS:
        if signal.getsignal(number) == signal.default_int_handler:
            signal.signal(number, signal.SIG_DFL)


os.register_at_fork(after_in_child=_let_workers_be_terminated)
