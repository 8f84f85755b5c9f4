"""Decodes the cells that `acquisition.track` gives, with the iterating receiver of `gr_hqam.ofdm`.

The `Demodulator` does not use it. In a channel that holds still it gains up to 0.3 dB, and where
packets begin to fail it takes over ten times as long.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from gr_hqam.coding.code import Code
from gr_hqam.core.arguments import Floats, Samples
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.ofdm import DelayPrior, Receiver, Reception
from gr_hqam.ofdm.cells import Belief, Cells, matched_filter, power_of
from gr_hqam.waveforms.modem.framing import (
    Header,
    UnknownVersion,
    header_frame,
    read_header,
    read_packet,
)
from gr_hqam.waveforms.modem.mode import (
    DATA_BINS,
    FFT_SIZE,
    HEADER_SYMBOLS,
    PREFIX,
    USED_BINS,
    Mode,
)

# Echoes lie within the prefix, give or take their side lobes and the clock's drift.
_EARLY = 3
# No packet was seen to be rescued below 0.35, at rates from 1/2 to 7/8.
_CONVOLUTIONAL_MARGIN = 0.33
Payloads = dict[str, bytes | None]


@cache
def _prior() -> DelayPrior:
    return DelayPrior(PREFIX + 1 + 2 * _EARLY, DATA_BINS / FFT_SIZE, first_tap=-_EARLY)


class HeaderResult(NamedTuple):
    """What the training symbols and the header gave."""

    header: Header | None
    noise_variance: float
    snr_db: float
    """Over the whole sampled band."""
    later_version: bool


def decode_headers(cells: Samples) -> list[HeaderResult]:
    heard = Receiver(header_frame(), "pilot", 1, _prior(), "maxlog").receive(cells)
    # The noise is what the training symbols hold that no channel could have made.
    power, noise = (
        power_of(cells).mean(axis=(1, 2, 3), dtype=float),
        heard.noise_variance.clip(1e-37),
    )
    snrs = np.maximum(power / noise - 1, 1e-3) * USED_BINS.size / FFT_SIZE
    leads = []
    for bits, variance, snr in zip(heard.bits["base"], noise, snrs, strict=True):
        header, later_version = None, False
        try:
            header = read_header(bits)
        except ValueError as error:
            later_version = isinstance(error, UnknownVersion)
        leads.append(HeaderResult(header, float(variance), 10 * math.log10(snr), later_version))
    return leads


def decode_packets(
    cells: Samples, headers: Sequence[Header], noise: Floats, layers: Sequence[str], iterations: int
) -> tuple[list[Payloads], Reception]:
    """Frames of one mode. A quick pass comes first; only frames that need it get iterations."""
    mode = headers[0].mode
    framed = _as_frames(cells, mode)
    quick = Receiver(mode.frame, "pilot", 1, _prior(), "maxlog").receive(framed, None, noise)
    payloads: list[Payloads] = [{} for _ in headers]

    def collect(heard: Reception, frames: Sequence[int]) -> None:
        for layer in set(layers) & set(heard.bits):
            for bits, index in zip(heard.bits[layer], frames, strict=True):
                slot = headers[index].slots[LAYERS.index(layer)]
                if slot.length and payloads[index].get(layer) is None:
                    payloads[index][layer] = read_packet(bits, slot, layer)

    collect(quick, range(len(headers)))
    retries = [
        index
        for index, found in enumerate(payloads)
        if any(
            data is None and _has_hope(quick.llrs[layer][index], mode.frame.codes[layer])
            for layer, data in found.items()
        )
    ]
    if retries and iterations:
        patient = Receiver(mode.frame, "leave-one-out", iterations, _prior(), "maxlog")
        collect(patient.receive(framed[retries], None, noise[retries]), retries)
    return [dict(sorted(found.items())) for found in payloads], quick


def _has_hope(llrs: Floats, code: Code) -> bool:
    """Whether iterations can rescue a packet. A convolutional code needs far more than its rate."""
    margin = 0 if code.is_turbo else _CONVOLUTIONAL_MARGIN * (1 - code.rate)
    return _information(llrs) > code.rate + margin


def _information(llrs: Floats) -> float:
    """The bits that a code bit carries. No decoder can work at a higher rate."""
    certainty = np.abs(llrs[:: llrs.size // 1024 + 1], dtype=float)
    return float(
        1 - np.mean(np.logaddexp(0, -certainty) + certainty * expit(-certainty)) / math.log(2)
    )


def _as_frames(cells: Samples, mode: Mode) -> Samples:
    """The data cells after their pilots, as ofdm.Receiver takes them. It overwrites the header."""
    first_data = 2 + HEADER_SYMBOLS
    if mode.tx == 2:
        cells[:, :, first_data - 2 : first_data] = cells[:, :, :2]
    else:
        # One antenna's two training symbols make one pilot symbol with half the noise.
        gains = matched_filter(header_frame().pilots, cells[:, :, :2].swapaxes(2, 3), 2)[
            :, 0, ..., 0
        ]
        cells[:, :, first_data - 1] = gains * (mode.frame.pilots[:, 0] * 0.5**0.5)
    return cells[:, :, first_data - mode.tx :]


def equalised_symbols(cells: Samples, channel: Samples, mode: Mode) -> Samples:
    """The first few data symbols of one frame, for a constellation plot."""
    y = cells[:, None, 2 + HEADER_SYMBOLS :][:, :, :8].swapaxes(2, 3)
    belief = Belief(channel[:, :, None, :, None], np.zeros((1, 1, 1), np.float32))
    return Cells(mode.frame, y).plain(belief, np.ones((1, 1, 1), np.float32)).z.ravel()
