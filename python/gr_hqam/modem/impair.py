"""Puts a recording through a channel."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from gr_hqam._kernels import noise_variance
from gr_hqam.channel.fading import Channel
from gr_hqam.channel.interference import Interference, Interferer, turning
from gr_hqam.channel.profiles import delay_profile
from gr_hqam.channel.unused import gain_sample, warn_of_idle_settings
from gr_hqam.core.arguments import Floats, Samples, as_float, as_reals
from gr_hqam.core.files import check_outputs
from gr_hqam.core.notices import note, warn_unused
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.core.signals import ctrl_c_as_request
from gr_hqam.modem.places import is_pipe
from gr_hqam.ofdm.cells import power_of
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning
from gr_hqam.radio.endpoints import Endpoint, input_files
from gr_hqam.radio.recorder import recording_files, recording_to
from gr_hqam.radio.recordings import Recording, open_recording
from gr_hqam.radio.recordings.names import read_name
from gr_hqam.radio.resampling import resample

_CHUNK = 1 << 17
# Fewer than the shortest frame has, so that no frame waits for the next.
_PIPE_SAMPLES = 2560


def impair(
    source: Endpoint,
    to: Endpoint,
    snr_db: float | Sequence[float] = 20.0,
    rx: int = 1,
    fading: str | None = None,
    k_factor: float = 0.0,
    profile: str | None = None,
    delays: Sequence[float] = (0,),
    powers_db: Sequence[float] | None = None,
    doppler: float = 0.0,
    frequency_offset: float = 0.0,
    clock_ppm: float = 0.0,
    seed: int = 0,
    datatype: str | None = None,
    channels: int | None = None,
    file_rate: float | None = None,
    interference: Interference | None = None,
) -> Document:
    """Puts a recording or a pipe through a channel, as `hqam channel` does.

    It adds fading or echoes, a clock offset, a frequency offset, noise and interference, in that
    order. For a pipe, Ctrl-C is a normal end.

    Args:
        source: A recording or a stream, with a channel for each transmit antenna.
        to: A .sigmf-meta or raw file's name, or a stream. It has a channel for each of `rx`.
        snr_db: Over the whole sampled band, and against the source's power while it is not silent.
            For a pipe that is the power of its start. A list has a value for each antenna.
        rx: The number of receive antennas.
        fading: "none", which gives fixed echoes, "nakagami" (Rayleigh) or "rician". By default
            there is fading if there is Doppler or a standard profile.
        k_factor, delays, powers_db: Those of the `Channel`.
        profile: A standard set of echoes, as in `delay_profile`.
        doppler, frequency_offset: In Hz.
        clock_ppm: By how much the transmitter's clock is the faster.
        seed: It selects the fades, the noise and the interference.
        datatype, channels, file_rate: Those of a raw source, as for `receive`.
        interference: Tones, crashes, a neighbour, and the faults of a receiver.

    Returns:
        The report, with the settings and the number of samples.

    >>> import io
    >>> impair(io.BytesIO(np.ones(5000, np.complex64).tobytes()), io.BytesIO(), 10)["samples"]
    5000
    """
    extras = interference or Interference()
    requests: list[Callable[[], bool]] = []
    recording = open_recording(
        source,
        datatype,
        channels,
        Tuning(file_rate).rate,
        until=lambda: any(ask() for ask in requests),
    )
    check_outputs(files := recording_files(to), [*recording.files, *input_files([source])])
    if len(files) == 1 and not is_pipe(to) and not read_name(files[0].name).datatype:
        raise ValueError(f"{to} must end in .sigmf-meta, or in a sample type such as .cf32")
    if recording.channels > 2:
        raise ValueError(f"{recording.name} must have one or two channels")
    rate = recording.sample_rate or DEFAULT_RATE
    needs_rate = doppler or frequency_offset or profile or extras.needs_rate
    if not (needs_rate or len(files) == 2):
        warn_unused("nothing is given in Hz, and the output is raw", file_rate=file_rate)
    elif not recording.sample_rate and needs_rate:
        note(f"{recording.name} does not give its sample rate, so it is taken to be 1MS/s")
    extras.check(rate)
    if not abs(as_float("clock_ppm", clock_ppm)) <= 1e4:
        raise ValueError(f"clock_ppm must be within 10000 (got {clock_ppm:g})")
    for name, value in (("frequency_offset", frequency_offset), ("doppler", doppler)):
        if not abs(as_float(name, value)) <= rate / 2:
            raise ValueError(
                f"{name} must be within half the sample rate, {rate / 2:g} Hz (got {value:g})"
            )
    taps: dict[str, Any] = {"delays": list(delays), "powers_db": powers_db}
    if profile:
        warn_unused("the profile has its own powers", powers_db=powers_db)
        taps = delay_profile(profile, rate)
    fading = fading or ("rician" if k_factor else "nakagami" if doppler or profile else "none")
    settings = {"fading": fading, "k_factor": k_factor, "doppler": doppler / rate, **taps}

    def make_paths(chosen: dict[str, Any]) -> Channel:
        hold = 1 if chosen["doppler"] else 1 << 40
        return Channel(300, seed=seed, tx=recording.channels, rx=rx, block_length=hold, **chosen)

    paths = make_paths(settings)
    given = {
        "k_factor": k_factor,
        "doppler": doppler,
        "powers_db": powers_db is not None and not profile,
    }
    warn_of_idle_settings(
        lambda chosen: gain_sample(make_paths(chosen)),
        [settings],
        [name for name, value in given.items() if value],
    )
    shares = _noise_shares(snr_db, paths.rx)
    levels = " and ".join(f"{value:g}" for value in np.ravel(snr_db))
    description = f"through a simulated channel at {levels} dB"
    chunks = recording.chunks(max(_CHUNK // (paths.rx * paths.taps), 256))
    with (
        recording_to(
            to, None, paths.rx, recording.sample_rate, recording.frequency, description
        ) as recorder,
        ctrl_c_as_request() if recording.is_live else nullcontext(bool) as is_requested,
    ):
        requests.append(is_requested)
        power, chunks = _signal_power(recording, chunks)
        interferer = Interferer(extras, rate, power, seed)

        def finish(samples: Samples) -> None:
            first, count = recorder.samples, samples.shape[1]
            noise = [
                random_gaussian(count, seed, antenna, first, power * share)
                for antenna, share in enumerate(shares)
            ]
            if frequency_offset:
                samples = samples * turning(frequency_offset / rate, first, count)
            recorder.write(interferer.apply(samples + noise))

        resample(_through(paths, chunks), paths.rx, 1 / (1 + clock_ppm * 1e-6), finish)
    config = {
        "snr_db": snr_db,
        "rx": paths.rx,
        "fading": fading,
        **taps,
        "doppler": doppler,
        "frequency_offset": frequency_offset,
        "clock_ppm": clock_ppm,
        "seed": seed,
        "rate": rate,
    } | dataclasses.asdict(extras)
    return {
        "format": FORMAT,
        "command": "channel",
        "config": config,
        "samples": recorder.samples,
        "signal_power": power,
    }


def _noise_shares(snr_db: float | Sequence[float], rx: int) -> list[float]:
    """Each antenna's noise power over the signal's."""
    values = as_reals("snr_db", snr_db).ravel()
    if values.size not in (1, rx):
        raise ValueError(f"snr_db must be one value, or one for each of {rx} (got {values.size})")
    return [noise_variance(value) for value in np.resize(values, rx)]


def _through(paths: Channel, chunks: Iterable[Samples]) -> Iterator[Samples]:
    position, earlier = 0, np.zeros((paths.tx, paths.memory), np.complex64)
    for chunk in itertools.chain(chunks, [earlier.copy()]):
        yield paths.send(chunk, position, earlier)[0]
        position += chunk.shape[1]
        earlier = np.hstack([earlier, chunk])[:, chunk.shape[1] :]


def _active_powers(chunk: Samples) -> Floats:
    """Summed over the channels. Exact zeros are the silence between bursts."""
    with np.errstate(over="ignore"):
        powers: Floats = power_of(chunk).sum(axis=0)
    return powers[np.isfinite(powers) & (powers > 0)]


def _signal_power(
    recording: Recording, chunks: Iterator[Samples]
) -> tuple[float, Iterator[Samples]]:
    """Also gives `chunks` back from their start, which a pipe must read to find its power."""
    energy, count = 0.0, 0
    held: list[Samples] = []
    for chunk in chunks if recording.is_live else recording.chunks(_CHUNK):
        active = _active_powers(chunk)[: _PIPE_SAMPLES - count if recording.is_live else None]
        energy, count = energy + float(active.sum(dtype=float)), count + active.size
        if recording.is_live:
            # Silence is held as a view of one zero, however long it lasts.
            held.append(chunk if chunk.any() else np.broadcast_to(np.complex64(0), chunk.shape))
            if count == _PIPE_SAMPLES:
                break
    if not count:
        raise ValueError(f"{recording.name} is silent, so an SNR has no meaning for it")
    return energy / count, itertools.chain(held, chunks)
