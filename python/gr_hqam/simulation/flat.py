"""The uncoded link in flat fading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from gr_hqam import _kernels
from gr_hqam.channel.fading import Channel
from gr_hqam.core import results
from gr_hqam.core.arguments import Labels, Samples
from gr_hqam.core.estimates import Tally
from gr_hqam.core.runtime import keep_freed_memory
from gr_hqam.link.flat import Link
from gr_hqam.simulation.engine import Run, simulate
from gr_hqam.simulation.importance import ImportanceTrial
from gr_hqam.simulation.trial import Tallies, add_tallies

# Symbols times paths in one pass through the kernels: few enough to stay in the cache.
_CHUNK = 1 << 14
# `send_labels` cuts its own pieces, so that only the labels have to fit.
_LABEL_CHUNK = 1 << 17


def ber_flat(
    links: Link | Sequence[Link],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int] = 0,
    importance: bool = False,
    run: Run | None = None,
) -> results.Document:
    """Simulates uncoded links in flat fading, and measures each layer's bit error rate.

    Args:
        links: One `Link` or several.
        snr_db: Values of Es/N0 in dB, or an `Snrs` for Eb/N0.
        seed: One seed, or several to repeat the sweep with.
        importance: Whether to bias the fades and the noise towards errors, and weight the counts
            to make up for it. That reaches very low rates quickly.
        run: When to stop, and where to work. The default is 10 % precision, or 1e9 bits.

    Returns:
        The results document that docs/formats.md describes, with a point for each link and SNR.

    >>> base = ber_flat(Link(order=4), snr_db=10)["points"][0]["layers"]["base"]
    >>> base["low"] < 0.0436 < base["high"]
    True
    """
    make_trial = ImportanceTrial if importance else FlatTrial
    return simulate(
        "ber flat", make_trial, links, snr_db, seed, run or Run(), importance=importance
    )


def send_symbols(
    link: Link, channel: Channel, snr_db: float, symbols: Samples, position: int
) -> tuple[Samples, Samples]:
    """(z, w) for whole blocks of symbols: all that lies between the mapper and the detector."""
    ssd = link.ssd
    cells = ssd._interleave(symbols) if ssd else symbols
    y, h = channel._run(_kernels.alamouti_encode(cells) if link.tx == 2 else cells, position)
    z, w = (_kernels.combine_alamouti if link.tx == 2 else _kernels.combine_mrc)(y, h, snr_db)
    return (ssd._deinterleave(z), ssd._deinterleave(w)) if ssd else (z, w)


@dataclass(frozen=True)
class FlatTrial:
    link: Link
    snr_db: float
    seed: int
    counts_frames = False
    step_units = 1

    @property
    def unit_symbols(self) -> int:
        return math.lcm(self.link.group_symbols, self.link.block_symbols)

    @property
    def unit_bits(self) -> int:
        return round(self.unit_symbols * self.link.rate)

    @property
    def batch_units(self) -> int:
        return max((1 << 24) // (self.unit_symbols * self.link.tx * self.link.rx), 1)

    @property
    def bursts(self) -> dict[str, float]:
        return {layer: self.link.burst_bits(layer) for layer in self.link.layer_bits}

    def run(self, first: int, count: int) -> Tallies:
        keep_freed_memory()
        link = self.link
        start, size = first * self.unit_symbols, count * self.unit_symbols
        chunk = max(_CHUNK // (link.tx * link.rx), 1024) if link.nary else _LABEL_CHUNK
        if link.group_symbols <= chunk:
            step = math.ceil(chunk / self.unit_symbols) * self.unit_symbols
            return self._tally(start, size, step, link.group_symbols)
        # A long fade is sent in pieces, and counted as one group.
        step = math.ceil(chunk / link.block_symbols) * link.block_symbols
        total: Tallies = {}
        for group in range(start, start + size, link.group_symbols):
            parts = self._tally(group, link.group_symbols, step, step)
            total = add_tallies(
                total,
                {
                    layer: Tally(part.bits, 1, part.errors, part.errors, part.errors**2)
                    for layer, part in parts.items()
                },
            )
        return total

    def _tally(self, start: int, size: int, step: int, group: int) -> Tallies:
        link, channel = self.link, self.link.channel(self.snr_db, self.seed)
        errors, squares = dict.fromkeys(link.layer_bits, 0), dict.fromkeys(link.layer_bits, 0)
        for position in range(start, start + size, step):
            count = min(step, start + size - position)
            for layer, sent, received, mask in self._send(channel, position, count):
                counts = _kernels.count_errors(sent, received, mask, group * sent.size // count)
                errors[layer] += counts[0]
                squares[layer] += counts[1]
        frames = size // link.frame_symbols
        return {
            layer: Tally(frames * bits, size // group, errors[layer], errors[layer], squares[layer])
            for layer, bits in link.layer_bits.items()
        }

    def _send(
        self, channel: Channel, position: int, count: int
    ) -> list[tuple[str, Labels, Labels, int]]:
        """For each layer: the labels sent, those received, and the layer's bits in them."""
        link, constellation = self.link, self.link.constellation
        # The bits above a label's are ignored by the mapper, and masked when errors are counted.
        width = 1 if constellation.bits <= 8 else 2
        sent = _kernels.random_bytes(self.seed, 0, width * position, width * count).view(
            f"u{width}"
        )
        extra: list[tuple[str, Labels, Labels, int]] = []
        if link.nary:
            phases = _kernels.random_bytes(
                self.seed, 1, position // link.frame_symbols, count // link.frame_symbols
            )
            symbols = _kernels.modulate(constellation, sent)
            y, h = channel._run(link.nary._encode(symbols, phases), position)
            received, received_phases = link.nary._detect(constellation, y, h, self.snr_db)
            extra = [("phase", phases, received_phases, link.phases - 1)]
        else:
            received = _kernels.send_labels(
                constellation, link.ssd, channel, link.detector, position, sent
            )
        return [(layer, sent, received, mask) for layer, mask in self._masks.items()] + extra

    @cached_property
    def _masks(self) -> dict[str, int]:
        return self.link.constellation.layer_masks
