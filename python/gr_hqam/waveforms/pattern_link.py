"""The test pattern on an uncoded link: the items to send, and the errors in what comes back."""

import math

import numpy as np

from gr_hqam.core.arguments import Bytes, Indices, Samples
from gr_hqam.core.estimates import Tally, layer_report
from gr_hqam.detection.detectors import detect
from gr_hqam.diversity.antennas import alamouti_combine, alamouti_encode, mrc_combine
from gr_hqam.link.flat import Link
from gr_hqam.mapping.layers import merge_layers, modulate, split_layers
from gr_hqam.waveforms.patterns import pattern
from gr_hqam.waveforms.stream import Deframer, LinkStatus, Piece

CELL_GAIN_DB = 10 * math.log10(256 / 208)
"""A cell's Es/N0 over the SNR in the whole sampled band, of which the empty carriers are part."""

_UNIT_ITEMS, _SCALES = 256, 24
_ITEMS_PER_SAMPLE = 11520 / 18480
_STATUS_FRAMES = 256
# The variance of the power over its squared mean is 1 in Rayleigh fading.
_STEADY_SPREAD = 0.15


def _sent_bits(link: Link, seed: int, first: int, count: int) -> dict[str, Bytes]:
    """The phases carry the base layer's pattern of the next seed."""
    bits = {}
    for layer, width in link.layer_bits.items():
        key = ("base", (seed + 1) % (1 << 64)) if layer == "phase" else (layer, seed)
        start, size = (items // link.frame_symbols * width for items in (first, count))
        bits[layer] = pattern(size, *key, packed=False, first=start)
    return bits


def _phase_weights(link: Link) -> Indices:
    return 1 << np.arange(link.layer_bits["phase"])[::-1]


def pattern_items(link: Link, seed: int, first: int, count: int) -> Samples:
    """Returns `count` items from number `first` on, both whole blocks, for each antenna."""
    bits = _sent_bits(link, seed, first, count)
    labels = merge_layers(
        link.constellation, bits["base"], bits.get("refinement", ()), packed=False
    )
    points = modulate(link.constellation, labels)
    if link.nary:
        return link.nary.encode(
            points, bits["phase"].reshape(count // 4, -1) @ _phase_weights(link)
        )
    points = link.ssd.interleave(points) if link.ssd else points
    return alamouti_encode(points) if link.tx == 2 else points[None]


def _heard_bits(link: Link, y: Samples, h: Samples) -> dict[str, Bytes]:
    bits = {}
    if link.nary:
        labels, phases = link.nary.detect(link.constellation, y, h)
        bits["phase"] = (phases[:, None] & _phase_weights(link) > 0).ravel().view(np.uint8)
    else:
        z, w = alamouti_combine(y, h, 0) if link.tx == 2 else mrc_combine(y, h, 0)
        z, w = link.ssd.deinterleave(z, w) if link.ssd else (z, w)
        labels = detect(link.constellation, z, w, method=link.detector)
    layers = split_layers(link.constellation, labels, packed=False)
    return dict(zip(link.constellation.layer_bits, layers, strict=False)) | bits


class _ErrorGroups:
    """Sums errors in groups of 1, 2, 4, ... units, since the speed of the fades is known last."""

    def __init__(self, unit_bits: int) -> None:
        self._unit_bits, self._bits, self._errors = unit_bits, 0, 0
        self._squares, self._closed = np.zeros(_SCALES), np.zeros(_SCALES, int)

    def add(self, wrong: Bytes) -> None:
        totals = self._errors + np.cumsum(wrong)
        for scale in range(_SCALES):
            size = self._unit_bits << scale
            if (ends := totals[(-self._bits - 1) % size :: size]).size:
                self._squares[scale] += np.square(np.diff(ends, prepend=self._closed[scale])).sum()
                self._closed[scale] = ends[-1]
        self._bits, self._errors = self._bits + wrong.size, int(totals[-1])

    def tally(self, least_units: float) -> Tally:
        scale = min(max(math.ceil(math.log2(least_units)), 0), _SCALES - 1)
        squares = float(self._squares[scale]) + float(self._errors - self._closed[scale]) ** 2
        groups = -(-self._bits // (self._unit_bits << scale))
        return Tally(self._bits, groups, self._errors, self._errors, squares)


class PatternMeter:
    """Receives the frames of a `link`, and compares each item with the pattern of `seed`.

    The frames' numbers give the place in the pattern. A lost frame counts as guessed bits.
    """

    def __init__(self, link: Link, seed: int) -> None:
        self.link, self._seed = link, seed
        self._deframer = Deframer(link.tx, link.rx, link.block_symbols)
        self._held: list[Piece] = []
        self._groups = {
            layer: _ErrorGroups(_UNIT_ITEMS // link.frame_symbols * width)
            for layer, width in link.layer_bits.items()
        }
        self._power_sums = np.zeros(3)
        self._snr_sum, self._snr_frames = 0.0, 0

    def feed(self, samples: Samples, last: bool = False) -> None:
        """Takes `samples`, a row for each antenna. `last` says that the stream ends here."""
        for piece in self._deframer.pieces(samples, last):
            self._take(piece)
        status = self._deframer.status()
        if (fresh := status.frames_found - self._snr_frames) >= (1 if last else _STATUS_FRAMES):
            self._snr_sum += fresh * 10 ** (status.snr_db / 10)
            self._snr_frames += fresh

    @property
    def es_n0_db(self) -> float:
        """The mean over all frames, once the stream has ended."""
        return self.status(1).snr_db + CELL_GAIN_DB

    @property
    def is_fading(self) -> bool:
        """Whether the gains varied, in time or frequency, more than a strong path allows."""
        count, total, squares = self._power_sums
        return bool(count * squares > (1 + _STEADY_SPREAD) * total**2)

    def status(self, sample_rate: float) -> LinkStatus:
        """Returns the deframer's, in the unit of `sample_rate`, with the SNR over all frames."""
        status = self._deframer.status(sample_rate)
        if not self._snr_sum:
            return status
        return status._replace(snr_db=10 * math.log10(self._snr_sum / self._snr_frames))

    def layers(self) -> dict[str, dict[str, float]]:
        """Returns each layer's counts and interval, or nothing if no item has been compared."""
        if not self._power_sums[0]:
            return {}
        doppler = float(np.clip(self.status(1).doppler / _ITEMS_PER_SAMPLE, 1e-9, 0.1))
        model = self.link.replace(fading="nakagami", m=1, doppler=doppler, block_length=0)
        model = model if self.is_fading else model.replace(fading="none", doppler=0)
        units = model.group_symbols / _UNIT_ITEMS
        tallies = {layer: groups.tally(units) for layer, groups in self._groups.items()}
        # An OFDM symbol's cells fade together, but seldom deeply for a tenth of a Doppler period.
        return {
            layer: layer_report(tally, max(min(model.burst_bits(layer), tally.bits) / 20, 1))
            for layer, tally in tallies.items()
        }

    def _take(self, piece: Piece) -> None:
        if piece.first_item is None:
            self._held = []
            return
        if self._held and _end(self._held[-1]) != piece.first_item:
            self._held = []
        self._held.append(piece)
        first = self._held[0].first_item or 0
        count = (_end(piece) - first) // self.link.block_symbols * self.link.block_symbols
        if not count:
            return
        y, h = (np.concatenate([held[k] for held in self._held], axis=-1) for k in (0, 1))
        self._held = [Piece(y[:, count:], h[..., count:], first + count)]
        self._compare(y[:, :count], h[..., :count], first)

    def _compare(self, y: Samples, h: Samples, first: int) -> None:
        sent = _sent_bits(self.link, self._seed, first, y.shape[1])
        for layer, bits in _heard_bits(self.link, y, h).items():
            self._groups[layer].add(bits ^ sent[layer])
        powers = abs(h[..., ::7][h[..., ::7] != 0]).astype(float) ** 2
        self._power_sums += powers.size, powers.sum(), np.square(powers).sum()


def _end(piece: Piece) -> int:
    return (piece.first_item or 0) + int(piece.y.shape[1])
