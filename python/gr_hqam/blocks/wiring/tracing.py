"""What a stream carries, and how that is followed from block to block."""

import enum
import weakref
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

from gr_hqam import _blocks, _kernels

Block = TypeVar("Block")
Node = TypeVar("Node", bound=Hashable)

TRANSPARENT_BLOCKS = ("throttle", "throttle2", "copy", "head")
"""The stock blocks that put out what comes in."""


class Severity(enum.Enum):
    """How sure it is that the user did not mean it."""

    DOUBT = "it may be an experiment"
    LOSS = "the link works, but has more errors than it should"
    GARBAGE = "the output means nothing"


class Fault(NamedTuple):
    """One thing that is wrong with a block's inputs, in sentences that say how to mend it."""

    severity: Severity
    text: str


@dataclass(frozen=True)
class Signal:
    """What is known of a stream. Each default means that nothing is."""

    role: str = ""
    """x, y, h, z or w; "bits" for one to a byte; "relay labels"; or "nothing" for an empty port."""
    constellation: _kernels.Constellation | None = None
    interleavers: tuple[tuple[str, int], ...] = ()
    """The scheme and depth of each one that is still to be undone."""
    deinterleaved: bool = False
    antenna_code: str = ""
    """In words: how the symbols were spread over the transmit antennas."""
    transmit_antenna: int | None = None
    receive_antenna: int | None = None
    faded: bool = False
    framed: bool = False
    """It is an OFDM signal, or has been one."""
    align: int = 0
    """A deframer may have begun it at any multiple of this many items."""
    mis_scaled: bool = False
    """Its weights assume a noise level that it does not have."""
    hop: str = ""
    """The link of a relay network that it last crossed."""


UNKNOWN = Signal()


class Inspection:
    """One block's view of its inputs, and the faults that its rule has found in them."""

    def __init__(self, block: Any, inputs: Sequence[Signal | None]) -> None:
        self.block, self._inputs = block, inputs
        self.faults: list[Fault] = []

    def connected(self, port: int) -> Signal | None:
        """Returns what an input carries, or None if it is open."""
        return self._inputs[port] if port < len(self._inputs) else None

    def input(self, port: int) -> Signal:
        """Returns what an input carries. Nothing is known of an open one."""
        return self.connected(port) or UNKNOWN

    def report(self, severity: Severity, text: str) -> None:
        """Adds a fault, unless it is there already."""
        if Fault(severity, text) not in self.faults:
            self.faults.append(Fault(severity, text))


Rule = Callable[[Inspection], Sequence[Signal]]

_rules: weakref.WeakValueDictionary[int, Rule] = weakref.WeakValueDictionary()


def with_rule(block: Block, rule: Callable[..., Sequence[Signal]], *settings: Any) -> Block:
    """Gives a block the rule ``rule(*settings, inspection)``, and returns the block."""
    bound = partial(rule, *settings)
    _rules[block.unique_id()] = bound  # type: ignore[attr-defined]
    # Whatever holds the rule must live as long as the block.
    if isinstance(block, _blocks.frame_block):
        block.set_wiring_check(partial(_warnings_at_start, bound))
    else:
        weakref.finalize(block, id, bound)
    return block


def find_faults(
    node: Node,
    block_of: Callable[[Node], Any],
    sources_of: Callable[[Node], Sequence[tuple[Node, int] | None]],
) -> list[Fault]:
    """Runs the rules of a block and of all that feed it, and returns that one block's faults.

    Args:
        node: The block's place in some graph.
        block_of: Returns the GNU Radio block at a place, or None if it is not to be looked into.
        sources_of: Returns the place and the output that feed each input, or None for an open one.
    """
    outputs: dict[Node, Sequence[Signal]] = {}

    def carried(source: Node, port: int) -> Signal:
        if source not in outputs:
            inspect(source)
        return outputs[source][port] if port < len(outputs[source]) else UNKNOWN

    def inspect(place: Node) -> list[Fault]:
        outputs[place] = ()  # A canvas may have a loop.
        block = block_of(place)
        rule = None if block is None else _rules.get(block.unique_id())
        if rule is None:
            return []
        inputs = [source and carried(*source) for source in sources_of(place)]
        inspection = Inspection(block, inputs)
        outputs[place] = rule(inspection)
        return inspection.faults

    return inspect(node)


def _warnings_at_start(_rule: Rule, block: Any) -> list[str]:
    def sources_of(place: Any) -> list[tuple[Any, int]]:
        return [past_transparent(*source) for source in _blocks.sources_of(place)]

    def past_transparent(source: Any, port: int) -> tuple[Any, int]:
        return sources_of(source)[port] if source.name() in TRANSPARENT_BLOCKS else (source, port)

    return [fault.text for fault in find_faults(block, lambda place: place, sources_of)]
