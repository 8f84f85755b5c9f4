from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gr_hqam.core.arguments import Bytes, Labels, Llrs, Points, Reals, Samples

version: str
pybind11_version: str

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def set_simd_target(name: str, /) -> None: ...
def noise_variance(snr_db: float, /) -> float: ...

class Constellation:
    def __init__(self, other: Constellation, /) -> None: ...
    @property
    def order(self) -> int: ...
    @property
    def bits(self) -> int: ...
    @property
    def base_bits(self) -> int: ...
    @property
    def refinement_bits(self) -> int: ...
    @property
    def angle(self) -> float: ...
    @property
    def energy(self) -> float: ...
    @property
    def is_square(self) -> bool: ...
    @property
    def is_rotated(self) -> bool: ...
    @property
    def points(self) -> Samples: ...
    @property
    def exact_points(self) -> Points: ...
    @property
    def levels(self) -> tuple[Reals, Reals]: ...

def qam(order: int, alpha: float, angle: float, base_bits: int, /) -> Constellation: ...
def from_gaps(
    gaps_i: Sequence[float],
    gaps_q: Sequence[float],
    angle: float,
    base_bits: int,
    normalise: bool,
    /,
) -> Constellation: ...
def from_points(
    points: Sequence[complex], angle: float, base_bits: int, normalise: bool, /
) -> Constellation: ...
def modulate(c: Constellation, labels: Labels, /) -> Samples: ...
def merge_layers(
    c: Constellation, base: Labels, refinement: Labels, packed: bool, symbols: int, /
) -> Labels: ...
def split_layers(c: Constellation, labels: Labels, packed: bool, /) -> tuple[Bytes, Bytes]: ...
def split_llrs(c: Constellation, llrs: Llrs, /) -> tuple[Llrs, Llrs]: ...

class Interleaver:
    def __init__(self, depth: int, scheme: str, /) -> None: ...
    @property
    def block_size(self) -> int: ...
    def _interleave(self, symbols: Samples, /) -> Samples: ...
    def _deinterleave(self, cells: Samples, /) -> Samples: ...

def alamouti_encode(symbols: Samples, /) -> Samples: ...
def combine_mrc(y: Samples, h: Samples, snr_db: float, /) -> tuple[Samples, Samples]: ...
def combine_alamouti(y: Samples, h: Samples, snr_db: float, /) -> tuple[Samples, Samples]: ...

class Channel:
    def __init__(
        self,
        snr_db: float,
        m: float,
        seed: int,
        tx: int,
        rx: int,
        fading: str,
        k_factor: float,
        stages: int,
        block_length: int,
        doppler: float,
        delays: Sequence[int],
        powers: Sequence[float],
        /,
    ) -> None: ...
    @property
    def tx(self) -> int: ...
    @property
    def rx(self) -> int: ...
    @property
    def block_length(self) -> int: ...
    @property
    def taps(self) -> int: ...
    @property
    def memory(self) -> int: ...
    def _run(self, x: Samples, position: int, /) -> tuple[Samples, Samples]: ...

def random_bytes(seed: int, stream: int, position: int, count: int, /) -> Bytes: ...
def random_gaussian(
    seed: int, stream: int, position: int, count: int, variance: float, /
) -> Samples: ...
def detect(c: Constellation, z: Samples, w: Samples, method: str, /) -> Labels: ...
def demap(
    c: Constellation, z: Samples, w: Samples, method: str, priors: Llrs, scale: float, /
) -> Llrs: ...
def count_errors(sent: Labels, received: Labels, mask: int, group: int, /) -> tuple[int, int]: ...
def weigh_points(
    c: Constellation,
    z: Samples,
    w: Samples,
    spread: Samples,
    misfit: Samples,
    dimensions: float,
    one_cell: bool,
    priors: Llrs,
    wants_llrs: bool,
    /,
) -> tuple[Llrs, Samples, Samples, Llrs]: ...

class NaryAlamouti:
    def __init__(self, phases: int, ssd: bool, /) -> None: ...
    @property
    def phase_bits(self) -> int: ...
    @property
    def ssd(self) -> bool: ...
    def _encode(self, symbols: Samples, phases: Labels, /) -> Samples: ...
    def _detect(
        self, c: Constellation, y: Samples, h: Samples, snr_db: float, /
    ) -> tuple[Labels, Bytes]: ...
    def _demap(
        self, c: Constellation, y: Samples, h: Samples, snr_db: float, method: str, /
    ) -> tuple[Llrs, Llrs]: ...

def trellis_memory(generators: Sequence[int], feedback: int, /) -> int: ...

class Code:
    def __init__(
        self,
        generators: Sequence[int],
        feedback: int,
        data_bits: int,
        terminated: bool,
        sent: NDArray[np.int32],
        permutation: NDArray[np.int32],
        /,
    ) -> None: ...
    @property
    def data_bits(self) -> int: ...
    @property
    def code_bits(self) -> int: ...
    @property
    def is_turbo(self) -> bool: ...
    def _encode(self, data: Labels, /) -> Bytes: ...
    def _decode(
        self, llrs: Llrs, method: str, iterations: int, early_stop: bool, soft: bool, /
    ) -> tuple[Bytes, Llrs, Llrs]: ...

class StreamDecoder:
    def __init__(
        self, generators: Sequence[int], feedback: int, pattern: Sequence[str], /
    ) -> None: ...
    def decode(self, llrs: Llrs, /) -> Bytes: ...
    def flush(self) -> Bytes: ...

def relay_rates(scheme: str, optimal: bool, rows: Reals, /) -> Reals: ...
def relay_decide(
    scheme: str,
    optimal: bool,
    free_spacing: bool,
    free_power: bool,
    safe: bool,
    block_bits: float,
    gains: Reals,
    energy: float,
    /,
) -> Reals: ...
def joint_llrs(
    rho: float,
    z: Samples,
    w: Samples,
    relay_rho: float,
    relay_z: Samples,
    relay_w: Samples,
    method: str,
    /,
) -> Llrs: ...

class PilotComb:
    def __init__(
        self, first: int, spacing: int, count: int, period: int, phase: int, advance: int, /
    ) -> None: ...

class Grid:
    def __init__(
        self,
        fft_size: int,
        prefix: int,
        lowest_bin: int,
        carriers: int,
        combs: list[PilotComb],
        pilot_amplitude: float,
        /,
    ) -> None: ...
    def check(self) -> None: ...

class Measurement:
    heard: bool
    snr: float
    offset: float
    clock_error: float
    doppler_squared: float
    delay: float
    delay_span: float

class Repeat:
    position: int
    offset: float
    correlation: float

def clean(samples: Samples, fft_size: int, notches: bool, /) -> Samples: ...
def find_repeats(
    samples: Samples, lag: int, distance: int, threshold: float, /
) -> list[Repeat]: ...
def prefix_offset(samples: Samples, fft_size: int, prefix: int, guess: float, /) -> float: ...
def read_symbols(
    samples: Samples,
    fft_size: int,
    first: int,
    step: int,
    symbols: int,
    lowest_bin: int,
    carriers: int,
    offset: float,
    mirrored: bool,
    /,
) -> Samples: ...
def estimate_channel(
    grid: Grid, cells: Samples, delay: float, /
) -> tuple[Samples, Samples, Measurement]: ...

class FrameFormat:
    content: int
    tx: int
    prefix: int
    symbols: int
    items: int
    samples: int
    def __init__(self, content: int, tx: int, prefix: int, symbols: int, /) -> None: ...

def pilot_period(tx: int, prefix: int, /) -> int: ...

class FrameWriter:
    def __init__(self, format: FrameFormat, level: float, /) -> None: ...
    def write(self, number: int, items: Samples, /) -> Samples: ...

class FrameFacts:
    format: FrameFormat
    number: int
    start: float
    announced: bool
    mirrored: bool
    offset: float
    snr: float
    clipped: float
    measurement: Measurement

class FrameReader:
    other_frames: int
    other_format: FrameFormat
    cleaned_until: int
    searched_until: int
    def __init__(self, rx: int, content: int, /) -> None: ...
    def read_from(
        self, samples: Samples, first: int, /
    ) -> tuple[int, tuple[FrameFacts, Samples, Samples] | None]: ...
    def finish(self) -> None: ...
    def take_preambles(self) -> list[Repeat]: ...
    def keep_from(self, position: int, /) -> None: ...
    def cleaned(self, first: int, count: int, /) -> Samples: ...

class LinkStatus:
    frames_found: int
    frames_lost: int
    snr: float
    offset: float
    clock_error: float
    doppler: float
    mirrored: bool
    problem: str

class Deframer:
    def __init__(self, tx: int, rx: int, align: int, /) -> None: ...
    def feed_from(self, samples: Samples, first: int, /) -> int: ...
    def finish(self) -> None: ...
    def ready(self) -> int: ...
    def take(self, room: int, /) -> tuple[Samples, int | None]: ...
    def status(self) -> LinkStatus: ...

def test_pattern(seed: int, layer: int, position: int, packed: bool, count: int, /) -> Bytes: ...

class ModemCells:
    def __init__(self, format: FrameFormat, /) -> None: ...
    def place(self, header: Samples, points: Samples, ssd: bool, /) -> Samples: ...
    def pick_header(self, values: Samples, /) -> Samples: ...
    def pick_points(self, values: Samples, ssd: bool, count: int, /) -> Samples: ...
