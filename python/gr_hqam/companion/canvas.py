"""Checks a block on GRC's canvas, and turns it red with a message in plain words.

A block definition can only assert expressions. GRC tells them nothing of the canvas, and reports
a false one by quoting it. So these functions find the block that is asking on the call stack, give
it their own message, and return true.
"""

import inspect
import re
import warnings
from typing import Any

from gr_hqam.blocks.wiring.tracing import TRANSPARENT_BLOCKS, Severity, find_faults

_BUILT = "_hqam_block"
_LINK = "variable_hqam_link"
_announced: set[str] = set()


def require(condition: object, message: str) -> bool:
    """Shows `message` on the block that is being validated, unless `condition` holds.

    >>> require(1 < 2, "Arithmetic is broken.")
    True
    """
    block = _asking_block()
    if block is not None and not condition:
        block.add_error_message(message)
    return block is not None or bool(condition)


def check_block(expression: str = "") -> bool:
    """Makes the block that is being validated, and shows what is wrong with it or its wiring.

    A wiring that gives garbage is an error. One that only loses performance is an error if an HQAM
    Link on the canvas says so, and otherwise a warning, so that older flowgraphs still run.

    Args:
        expression: What to evaluate instead of making the block, if that needs a window or a radio.

    >>> check_block()  # Outside GRC there is nothing to check.
    True
    """
    block = _asking_block()
    if block is None or any(not param.is_valid() for param in block.params.values()):
        return True
    try:
        if expression or block.is_variable:
            block.evaluate(expression or block.value)
            return True
        if isinstance(error := _built(block), Exception):
            raise error
    except Exception as error:
        block.add_error_message(_in_the_dialogs_words(str(error), block))
        return True
    for fault in find_faults(block, _traceable, _sources_of):
        if fault.severity is Severity.GARBAGE or (
            fault.severity is Severity.LOSS and _is_strict(block)
        ):
            block.add_error_message(fault.text)
        elif block.state == "enabled":
            _announce(f"{block.name}: {fault.text}")
    return True


def _asking_block() -> Any:
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == "_run_asserts":
            return frame.f_locals["self"]
        frame = frame.f_back
    return None


def _built(block: Any) -> Any:
    """Returns the real block, or the exception that making it raised."""
    cache = block.block_namespace  # GRC empties it whenever anything on the canvas changes.
    if _BUILT not in cache:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                cache[_BUILT] = eval(block.templates.render("make"), dict(block.parent.namespace))
        except Exception as error:
            cache[_BUILT] = error
    return cache[_BUILT]


def _traceable(block: Any) -> Any:
    # Only those that are made on their own account are safe to make here.
    if not any("check_block()" in assertion for assertion in block.asserts):
        return None
    built = _built(block)
    return None if isinstance(built, Exception) else built


def _sources_of(block: Any) -> list[tuple[Any, int] | None]:
    return [_source_of(port, set()) for port in block.active_sinks if port.domain == "stream"]


def _source_of(sink: Any, passed: set[Any]) -> tuple[Any, int] | None:
    """Follows an input back, past virtual, bypassed and transparent blocks."""
    connection = next(sink.connections(enabled=True), None)
    if connection is None:
        return None
    block, port = connection.source_block, connection.source_port
    if block not in passed:
        if block.is_virtual_source():
            name = block.params["stream_id"].value
            for other in block.parent.iter_enabled_blocks():
                if other.is_virtual_sink() and other.params["stream_id"].value == name:
                    return _source_of(other.sinks[0], passed | {block})
        elif block.get_bypassed() or block.key.removeprefix("blocks_") in TRANSPARENT_BLOCKS:
            streams = [each for each in block.sinks if each.domain == "stream"]
            if port.key.isdigit() and int(port.key) < len(streams):
                return _source_of(streams[int(port.key)], passed | {block})
    return block, int(port.key) if port.key.isdigit() else 0


def _is_strict(block: Any) -> bool:
    links = (other for other in block.parent.iter_enabled_blocks() if other.key == _LINK)
    return any(link.params["losses"].value == "error" for link in links)


def _announce(text: str) -> None:
    from gnuradio.grc.core import Messages

    if text not in _announced:  # GRC validates again after every click.
        _announced.add(text)
        Messages.send_warning(text)


def _in_the_dialogs_words(message: str, block: Any) -> str:
    """Replaces the argument's name at the start of a message by its label."""
    name = re.match(r"\w*", message)
    param = block.params.get(name[0]) if name else None
    return param.name + message.removeprefix(param.key) if param else message
