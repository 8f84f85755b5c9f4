"""Why a recording gave no DVB-T: the wrong sample type, rate or centre."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import with_prefix
from gr_hqam.core.results import Document
from gr_hqam.radio.recordings import Recording, diagnose
from gr_hqam.waveforms.dvbt import sample_rate
from gr_hqam.waveforms.dvbt.acquisition import SEARCH_SAMPLES, holds_signal
from gr_hqam.waveforms.dvbt.mode import FFT_SIZES

_USUAL_RATES = [1e6 * rate for rate in (10, 8, 20, 64 / 7, 128 / 7, 6, 9, 12, 12.5, 15, 16, 25, 40)]


def diagnosis_of(recording: Recording, rate: float, bandwidths: Sequence[float]) -> Document | None:
    """Returns a "text" and the "settings" that fit, if reading it otherwise shows a signal.

    `rate` is the one at which it was read. `bandwidths` are the widths that it may have.
    """
    # Only the ratio of the two shows, so the likeliest pair stands for the others.
    pairs = [(width, usual) for width in bandwidths for usual in (rate, *_USUAL_RATES)]
    usual = {round(sample_rate(width) / each, 7): (width, each) for width, each in pairs[::-1]}
    own = sample_rate(bandwidths[0])
    cause = diagnose(
        replace(recording, sample_rate=None),
        _count_finds,
        rate=own,
        fft_sizes=list(FFT_SIZES.values()),
        usual_ratios=[ratio for ratio in usual if ratio < 1.15],
    )
    if not (cause and cause.settings):
        return cause and cause._asdict()
    found, faults, settings = cause.settings, [], {}
    if datatype := found.get("format"):
        settings["format"] = datatype
        cure = f"--format {datatype}" if recording.is_raw else "correct its header or metadata"
        faults.append(f"its samples are {datatype} ({cure})")
    if "channels" in found:
        faults.append(f"the number of channels is {found['channels']} (describe it in SigMF)")
    ratio = own / found.get("file_rate", own)
    near = (pair for key, pair in usual.items() if math.isclose(key, ratio, rel_tol=2e-4))
    bandwidth, fitting = next(near, (bandwidths[0], own / ratio))
    if fitting != rate:
        settings["rate"] = fitting
        faults.append(
            f"the channel is {with_prefix(bandwidth)}Hz wide, and sampled at "
            f"{with_prefix(fitting)}S/s (--rate {with_prefix(fitting)})"
        )
    if "frequency_offset" in found:
        hertz = float(f"{found['frequency_offset'] * fitting / found.get('file_rate', 1e6):.3g}")
        settings["frequency_offset"] = hertz
        faults.append(f"it is first shifted by {with_prefix(-hertz)}Hz")
    text = f"The recording holds DVB-T if {', and '.join(faults)}."
    return {"text": text, "settings": settings} if faults else None


def _count_finds(samples: Samples) -> int:
    first = max(samples.shape[1] // 2 - SEARCH_SAMPLES, 0)
    return holds_signal(samples[0, first : first + 2 * SEARCH_SAMPLES])
