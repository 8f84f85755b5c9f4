"""A link of the stream stages over the air, beside the same link with a known channel."""

import numpy as np

import gr_hqam as hq
from gr_hqam.waveforms.stream import Deframer, Framer
from support import motion

OFFSET, PPM, SILENCE = 0.03, 30, 777
ITEMS, SAMPLES = 11520, 18480


def joined(pieces):
    return tuple(np.concatenate([getattr(piece, name) for piece in pieces], -1) for name in "yh")


def item_times(frames):
    """The sample in the middle of each item's OFDM symbol."""
    frame, item = np.divmod(np.arange(frames * ITEMS), ITEMS)
    return frame * SAMPLES + 24 + (4 + item // 192) * 288 + 32 + 128


def encoded(rng, link, count):
    labels = rng.integers(0, link.order, count, np.uint8)
    points = hq.modulate(link.constellation, labels)
    if link.nary:
        phases = rng.integers(0, link.phases, count // 4, np.uint8)
        return (labels, phases), link.nary.encode(points, phases)
    points = link.ssd.interleave(points) if link.ssd else points
    return (labels,), hq.alamouti_encode(points) if link.tx == 2 else points[None]


def error_rates(link, sent, y, h):
    if link.nary:
        labels, phases = link.nary.detect(link.constellation, y, h)
        rates = {
            "phase": np.unpackbits(phases ^ sent[1]).sum() / phases.size / link.nary.phase_bits
        }
    else:
        z, w = hq.alamouti_combine(y, h, 0) if link.tx == 2 else hq.mrc_combine(y, h, 0)
        z, w = link.ssd.deinterleave(z, w) if link.ssd else (z, w)
        labels, rates = hq.detect(link.constellation, z, w), {}
    for layer, mask in link.constellation.layer_masks.items():
        wrong = np.unpackbits((labels ^ sent[0]) & np.uint8(mask)).sum()
        rates[layer] = wrong / labels.size / link.constellation.layer_bits[layer]
    return rates


def measure(rng, link, doppler, snrs_db, frames):
    """Yields, for each SNR, the error rates over the air and with the fades known, and the status.

    The SNR is taken over the whole sampled band, and is the known channel's Es/N0.
    """
    sent, items = encoded(rng, link, frames * ITEMS)
    samples = Framer(link.tx).feed(items)
    if doppler:
        heard, gains = motion.faded(rng, samples, doppler, rx=link.rx)
        known = gains[..., item_times(frames)]
    else:
        heard = samples.sum(axis=0, keepdims=True).repeat(link.rx, axis=0)
        known = np.ones((link.rx, *items.shape), np.complex64)
    heard = motion.shifted(
        motion.reclocked(np.pad(heard, ((0, 0), (SILENCE, SILENCE))), PPM), OFFSET
    )
    for snr_db in snrs_db:
        deframer = Deframer(link.tx, link.rx)
        y, h = joined(deframer.feed(motion.noisy(rng, heard, snr_db), last=True))
        scaled = known * np.float32(10 ** (snr_db / 20))
        ideal = (scaled * items).sum(axis=1) + motion.gaussian(rng, *y.shape)
        yield (
            error_rates(link, sent, y, h),
            error_rates(link, sent, ideal, scaled),
            deframer.status(1e6),
        )
