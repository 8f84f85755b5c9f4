"""Finds out why a receiver heard nothing in a recording, by trying the likely causes."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import fft, ndimage, optimize

from gr_hqam.core.arguments import Samples
from gr_hqam.core.notices import with_prefix
from gr_hqam.radio.recordings.opening import LEAST_RATIO, MOST_RATIO
from gr_hqam.radio.recordings.pipe import EXCERPT_BYTES, Pipe
from gr_hqam.radio.recordings.recording import Recording
from gr_hqam.radio.recordings.sample_types import (
    Component,
    component_type,
    datatype_name,
    decode_samples,
)
from gr_hqam.radio.resampling import resample

_TYPES = ("cf32", "cu8", "ci8", "ci16", "ci16_be", "cu16", "cf32_be", "cf64", "ci32")
_MOST_EXCERPTS_SCANNED = 256
_MOST_SAMPLES = 1 << 20
# Bytes that are taken for the wrong integers fill the range evenly, with a deviation of 0.58.
_WIDEST_DEVIATION = 0.5
# Among a million lags, noise reaches 4.5 times its median correlation.
_LEAST_PROMINENCE = 6
_CLEAR_GAIN = 1.5
_CENTRED = 0.03
_USUAL_RATE = 1e6
# Two crystals' errors, and that of measuring the rate on a few frames.
_RATE_TOLERANCE = 3e-4


class Cause(NamedTuple):
    """Why nothing was found. `diagnose` returns it.

    Args:
        text: A sentence for the user, with the options that cure it.
        settings: What fits, of "format", "channels", "rate", "file_rate", "swap_iq" and
            "frequency_offset".

    >>> Cause("I and Q are exchanged.", {"swap_iq": True}).settings
    {'swap_iq': True}
    """

    text: str
    settings: dict[str, Any]


class _Reading(NamedTuple):
    """One way to turn a recording's bytes into the receiver's samples."""

    component: Component
    channels: int
    ratio: float
    """The signal's sample rate over the recording's."""
    swap_iq: bool = False
    centre: float = 0.0
    """Of the signal, as a fraction of the recording's rate."""


def diagnose(
    recording: Recording,
    count_frames: Callable[[Samples], int],
    *,
    rate: float | None = None,
    fft_sizes: Sequence[int] = (),
    usual_ratios: Sequence[float] = (),
) -> Cause | None:
    """Tries other sample types, channel counts and rates, I and Q exchanged, and mistuning.

    It reads the start of the recording and its loudest and quietest parts. Of a pipe it has only
    the start. A cause is named only if it gives half as many frames again as the caller's own
    reading does.

    Args:
        recording: As the receiver read it.
        count_frames: Runs a new receiver on samples at the signal's rate, shaped (channels, time),
            and returns how many frames it found.
        rate: The signal's sample rate in Hz, if the user gave it.
        fft_sizes: Those that the waveform can have. The spacing of an OFDM symbol's cyclic prefix
            then gives the true rate; without them the rate is not examined.
        usual_ratios: Likely values of the signal's rate over the recording's. If there are
            any, only they are tried. That suits a waveform whose pilots hide its prefix.

    Returns:
        The cause that fits best, or None.

    >>> import io
    >>> from gr_hqam.radio.recordings import open_recording
    >>> recording = open_recording(io.BytesIO(bytes([130, 125] * 8)), "cs8")
    >>> def count_quiet(samples):
    ...     return int(np.sum(abs(samples) < 0.1))
    >>> diagnose(recording, count_quiet).settings
    {'format': 'cu8'}
    """
    ratio = rate / recording.sample_rate if rate and recording.sample_rate else 1.0
    given = _Reading(recording.component, recording.channels, ratio, recording.swap_iq)
    has_content = False
    for excerpt in _excerpts(recording):
        has_content |= excerpt.count(excerpt[0]) < len(excerpt)
        best, most = given, count_frames(_received(_decoded(excerpt, given), given))
        for layout in _layouts(excerpt, given):
            samples = _decoded(excerpt, layout)
            for reading in _tunings(samples, layout, fft_sizes, usual_ratios):
                found = 0 if reading == given else count_frames(_received(samples, reading))
                if found and found >= _CLEAR_GAIN * most:
                    best, most = reading, found
                    break
        if best != given:
            return _explain(recording, given, best, rate)
    return None if has_content else Cause(f"{recording.name} is empty or silent.", {})


def _excerpts(recording: Recording) -> list[bytes]:
    """Read as the wrong type, a signal can seem quieter than the noise around it."""
    if isinstance(recording.data, Pipe):
        start = recording.data.look(len(recording.data.start))[recording.stretches[0][0] :]
        return [start] if start else []
    if recording.is_live:
        return []
    kept: dict[str, tuple[float, bytes]] = {}
    # A multiple of 3 keeps samples of 24 bits whole.
    size = EXCERPT_BYTES // (48 * recording.channels) * 48 * recording.channels
    for index, data in enumerate(
        itertools.islice(recording.byte_chunks(size), _MOST_EXCERPTS_SCANNED)
    ):
        sizes = np.abs(_finite(decode_samples(data, recording.component, 1)[:, ::7]))
        power = float(sizes.mean()) if sizes.size else 0.0
        for name, score in (("first", -index), ("loudest", power), ("quietest", -power)):
            if name not in kept or score > kept[name][0]:
                kept[name] = (score, data)
    return list(dict.fromkeys(data for _, data in kept.values()))


def _finite(samples: Samples) -> Samples:
    with np.errstate(all="ignore"):
        return np.where(np.abs(samples) < 1e12, samples, np.complex64(0))


def _decoded(excerpt: bytes, reading: _Reading) -> Samples:
    """The loudest run of as many samples as are worth trying."""
    samples = _finite(decode_samples(excerpt, reading.component, reading.channels))
    step = _MOST_SAMPLES // 16
    if samples.shape[1] <= _MOST_SAMPLES:
        return samples
    levels = [np.std(samples[0, at : at + step : 7]) for at in range(0, samples.shape[1], step)]
    first = step * int(np.argmax(np.convolve(levels, np.ones(16), "valid")))
    return samples[:, first : first + _MOST_SAMPLES]


def _layouts(excerpt: bytes, given: _Reading) -> Iterator[_Reading]:
    """The given sample type and channels, and then the others that these bytes could have."""
    types = [kind for kind in map(component_type, _TYPES) if _is_plausible(excerpt, kind)]
    for channels in dict.fromkeys((given.channels, 1, 2)):
        for component in dict.fromkeys((given.component, *types)):
            yield given._replace(component=component, channels=channels)


def _is_plausible(excerpt: bytes, component: Component) -> bool:
    samples = decode_samples(excerpt, component, 1)[0, ::11]
    if not samples.size:
        return False
    if component.kind != "f":
        return bool(max(samples.real.std(), samples.imag.std()) < _WIDEST_DEVIATION)
    with np.errstate(all="ignore"):
        sizes = np.abs(samples[samples != 0])
        return bool(sizes.size and np.mean((sizes > 1e-12) & (sizes < 1e10)) > 0.99)


def _tunings(
    samples: Samples, layout: _Reading, fft_sizes: Sequence[int], usual_ratios: Sequence[float]
) -> Iterator[_Reading]:
    """The likely rates, mirror images and centres, with the fewest changes first."""
    yield layout
    other_way = not layout.swap_iq
    if not fft_sizes:
        yield layout._replace(swap_iq=other_way)
        return
    if samples.shape[1] < 4 * max(fft_sizes):
        return
    row = samples[0] - samples[0].mean()
    row /= max(float(np.abs(row).max()), 1e-30)
    spectrum = np.abs(fft.fft(row, fft.next_fast_len(row.size))) ** 2
    # A steady tone would correlate at every lag.
    spectrum = np.minimum(spectrum, np.quantile(spectrum, 0.999))
    centre = float(np.angle(fft.ifft(spectrum)[1]) / (2 * np.pi))
    for ratio in (
        _best_ratios(usual_ratios, spectrum, fft_sizes)
        if usual_ratios
        else _ratios(spectrum, fft_sizes)
    ):
        is_as_given = abs(ratio / layout.ratio - 1) < _RATE_TOLERANCE
        # Outside the receiver's band, a clean signal would still decode as a faint alias.
        shifts = [0.0] * (abs(centre) < 0.75 * ratio) + [centre] * (abs(centre) > _CENTRED * ratio)
        for shift in shifts:
            for swap_iq in (layout.swap_iq, other_way):
                reading = layout._replace(
                    ratio=layout.ratio if is_as_given else ratio, swap_iq=swap_iq, centre=shift
                )
                if reading != layout:
                    yield reading


def _best_ratios(ratios: Sequence[float], spectrum: Any, fft_sizes: Sequence[int]) -> list[float]:
    """The few at which the samples repeat most clearly after one FFT."""
    lags = np.abs(fft.ifft(spectrum))[: spectrum.size // 4]

    def height(ratio: float) -> float:
        places = [round(size / ratio) for size in fft_sizes]
        return max(float(lags[place - 2 : place + 3].max(initial=0)) for place in places)

    least = _LEAST_PROMINENCE * np.median(lags)
    best = sorted(ratios, key=height, reverse=True)[:4]
    return [ratio for ratio in best if height(ratio) > least]


def _ratios(spectrum: Any, fft_sizes: Sequence[int]) -> Iterator[float]:
    """A cyclic prefix repeats what comes one FFT later, which the power spectrum shows."""
    first = int(min(fft_sizes) / MOST_RATIO / 1.05)
    lags = np.abs(fft.ifft(spectrum))[: min(int(max(fft_sizes) / LEAST_RATIO), spectrum.size // 4)]
    is_peak = lags == ndimage.maximum_filter1d(lags, first // 4 * 2 + 1)
    peaks = first + np.flatnonzero(is_peak[first:-1])
    if not peaks.size:
        return
    peaks = peaks[lags[peaks] > _LEAST_PROMINENCE * np.median(lags[first:])]
    for lag in sorted(peaks, key=lambda lag: -lags[lag])[:3]:
        exact_lag = _refined_lag(spectrum, lag)
        for fft_size in fft_sizes:
            if LEAST_RATIO <= (ratio := float(fft_size / exact_lag)) <= MOST_RATIO:
                yield ratio


def _refined_lag(spectrum: Any, lag: int) -> float:
    """The top of the correlation's peak, between the samples."""
    turns = 2j * np.pi * fft.fftfreq(spectrum.size)
    centred = spectrum * np.exp(turns * lag)
    best = optimize.minimize_scalar(
        lambda shift: -abs(np.sum(centred * np.exp(turns * shift))),
        bounds=(-1, 1),
        method="bounded",
        options={"xatol": 1e-3},
    )
    return lag + float(best.x)


def _received(samples: Samples, reading: _Reading) -> Samples:
    if reading.centre:
        turns = np.exp(-2j * np.pi * reading.centre * np.arange(samples.shape[1]))
        samples = (samples * turns).astype(np.complex64)
    pieces = [samples[:, :0]]
    resample([samples], len(samples), reading.ratio, pieces.append)
    return np.hstack(pieces).conj() if reading.swap_iq else np.hstack(pieces)


def _explain(recording: Recording, given: _Reading, best: _Reading, rate: float | None) -> Cause:
    faults: list[str] = []
    settings: dict[str, Any] = {}
    if best.component != given.component:
        settings["format"] = datatype_name(best.component)
        faults.append(f"the samples are {settings['format']}, not {datatype_name(given.component)}")
    if best.channels != given.channels:
        settings["channels"] = best.channels
        faults.append(f"the number of channels is {best.channels}, not {given.channels}")
    own_rate = recording.sample_rate
    if best.ratio != given.ratio:
        # Either rate could be the wrong one, but hardly the one that transmitters use by default.
        if own_rate and rate != _USUAL_RATE:
            settings["rate"] = _rounded(own_rate * best.ratio)
        else:
            own_rate = _rounded((rate or _USUAL_RATE) / best.ratio)
            settings |= {"rate": rate or _USUAL_RATE, "file_rate": own_rate}
        faults.append(f"the recording's sample rate is {1 / best.ratio:.4g} times the signal's")
    if best.swap_iq != given.swap_iq:
        settings["swap_iq"] = best.swap_iq
        faults.append("I and Q are exchanged")
    cures = [
        f"--{name.replace('_', '-')} {with_prefix(value) if isinstance(value, float) else value}"
        for name, value in settings.items()
    ]
    cure = " ".join(cures).replace("--swap-iq True", "--swap-iq")
    advice = [f"try {cure.replace('--swap-iq False', 'without --swap-iq')}"] if cures else []
    if "format" in settings and not recording.is_raw:
        advice = ["correct the type in its header or metadata"]
    if recording.is_raw and best.channels == 1 and abs(best.ratio / given.ratio - 0.5) < 1e-3:
        advice[0] += ", or --channels 2 if it holds two antennas, which looks the same"
    if best.centre:
        offset = float(f"{best.centre * (own_rate or _USUAL_RATE):.3g}")
        settings["frequency_offset"] = offset
        faults.append(f"the signal is about {with_prefix(offset)}Hz from the centre")
        rate_too = "" if own_rate else f" --file-rate {with_prefix(_USUAL_RATE)}"
        tuning = f"--freq {with_prefix(offset)}{rate_too}"
        advice.append(f"{'add' if advice else 'try'} {tuning}")
    return Cause(
        f"The recording decodes if {' and '.join(faults)}: {', and '.join(advice)}.", settings
    )


def _rounded(rate: float) -> float:
    """The roundest rate within the tolerance."""
    candidates = (float(f"{rate:.{digits}g}") for digits in range(1, 7))
    return next(value for value in candidates if abs(value / rate - 1) < _RATE_TOLERANCE)
