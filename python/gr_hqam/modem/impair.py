"""Puts a recording through a channel."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gr_hqam._kernels import noise_variance
from gr_hqam.channel.fading import Channel
from gr_hqam.channel.profiles import delay_profile
from gr_hqam.channel.unused import gain_sample, warn_of_idle_settings
from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.core.notices import note, warn_unused
from gr_hqam.core.randomness import random_gaussian
from gr_hqam.core.results import FORMAT, Document
from gr_hqam.ofdm.cells import power_of
from gr_hqam.radio.devices import DEFAULT_RATE, Tuning
from gr_hqam.radio.endpoints import Endpoint
from gr_hqam.radio.recorder import recording_files, recording_to
from gr_hqam.radio.recordings import Recording, open_recording
from gr_hqam.radio.recordings.names import read_name
from gr_hqam.radio.resampling import resample
from gr_hqam.waveforms.modem.acquisition import phasors

_CHUNK = 1 << 17


def impair(
    source: PathLike,
    to: Endpoint,
    snr_db: float = 20.0,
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
) -> Document:
    """Adds fading or echoes, a clock offset, a frequency offset and noise, in that order.

    The source has a channel for each transmit antenna, and the result one for each of `rx`.
    `snr_db` is over the whole sampled band, and against the source's power while it is not
    silent. `doppler` and `frequency_offset` are in Hz. With a positive `clock_ppm` the
    transmitter's clock is the faster. `fading` is "none", which gives fixed echoes, "nakagami"
    (Rayleigh) or "rician"; by default there is fading if there is Doppler or a standard `profile`.
    """
    recording = open_recording(source, datatype, channels, Tuning(file_rate).rate)
    check_outputs(recording_files(to), recording.files)
    if len(files := recording_files(to)) == 1 and not read_name(files[0].name).datatype:
        raise ValueError(f"{to} must end in .sigmf-meta, or in a sample type such as .cf32")
    if recording.is_live or recording.channels > 2:
        raise ValueError(f"{source} must be a file with one or two channels")
    rate = recording.sample_rate or DEFAULT_RATE
    if not (doppler or frequency_offset or profile or len(files) == 2):
        warn_unused("nothing is given in Hz, and the output is raw", file_rate=file_rate)
    elif not recording.sample_rate and (doppler or frequency_offset or profile):
        note(f"{source} does not give its sample rate, so it is taken to be 1MS/s")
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
    power = _active_power(recording)
    variance = power * noise_variance(as_float("snr_db", snr_db))

    def faded() -> Iterator[Samples]:
        position, earlier = 0, np.zeros((recording.channels, paths.memory), np.complex64)
        step = max(_CHUNK // (paths.rx * paths.taps), 256)
        for chunk in itertools.chain(recording.chunks(step), [earlier.copy()]):
            yield paths.send(chunk, position, earlier)[0]
            position, earlier = (
                position + chunk.shape[1],
                np.hstack([earlier, chunk])[:, chunk.shape[1] :],
            )

    description = f"through a simulated channel at {snr_db:g} dB"
    with recording_to(
        to, None, paths.rx, recording.sample_rate, recording.frequency, description
    ) as recorder:

        def finish(samples: Samples) -> None:
            first, count = recorder.samples, samples.shape[1]
            turn = phasors(2 * np.pi * frequency_offset / rate * np.arange(first, first + count))
            noise = [
                random_gaussian(count, seed, antenna, first, variance)
                for antenna in range(paths.rx)
            ]
            recorder.write(samples * turn + noise)

        resample(faded(), paths.rx, 1 / (1 + clock_ppm * 1e-6), finish)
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
    }
    return {
        "format": FORMAT,
        "command": "channel",
        "config": config,
        "samples": recorder.samples,
        "signal_power": power,
    }


def _active_power(recording: Recording) -> float:
    """Summed over the channels. Exact zeros are the silence between bursts."""
    energy, count = 0.0, 0
    for chunk in recording.chunks(_CHUNK):
        with np.errstate(over="ignore"):
            powers = power_of(chunk).sum(axis=0)
        active = powers[np.isfinite(powers) & (powers > 0)]
        energy, count = energy + float(active.sum(dtype=float)), count + active.size
    if not count:
        raise ValueError(f"{recording.data} is silent, so an SNR has no meaning for it")
    return energy / count
