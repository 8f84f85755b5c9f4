"""The definitions, by brute force in float64, and closed forms. Nothing here calls a kernel."""

import itertools

import numpy as np
from scipy import integrate, special


def label_bits(bits):
    """One row per label, most significant bit first."""
    return np.array(list(itertools.product((0, 1), repeat=bits)))


def axis_levels(gaps):
    """Levels from the most positive down. The gaps run d3 d2 d3 d1 d3 d2 d3, and so on."""
    between = []
    for gap in reversed(gaps):
        between = [*between, gap, *between]
    levels = -np.cumsum([0, *between])
    return levels - levels.mean()


def square_points(gaps_i, gaps_q, angle=0.0):
    bits = len(gaps_i)
    points = np.zeros(4**bits, complex)
    for (i, re), (q, im) in itertools.product(
        enumerate(axis_levels(gaps_i)), enumerate(axis_levels(gaps_q))
    ):
        pairs = zip(f"{i ^ i >> 1:0{bits}b}", f"{q ^ q >> 1:0{bits}b}", strict=True)
        points[int("".join(a + b for a, b in pairs), 2)] = complex(re, im)
    return points / np.sqrt(np.mean(abs(points) ** 2)) * np.exp(1j * np.radians(angle))


def costs(points, z, w):
    """-ln p(z | x), one row per symbol. An unusable axis costs nothing."""
    z, w = np.broadcast_arrays(z, w)
    total = 0
    for part in (np.real, np.imag):
        value, weight = part(z).astype(float), part(w).astype(float)
        usable = np.isfinite(value) & np.isfinite(weight) & (weight > 0)
        value, weight = np.where(usable, value, 0), np.where(usable, weight, 0)
        total = total + weight[:, None] * (value[:, None] - part(points)) ** 2
    return total


def llrs_from_costs(cost, method, priors=None):
    table = label_bits(cost.shape[1].bit_length() - 1)
    combine = special.logsumexp if method == "exact" else np.max
    columns = []
    for bit in range(table.shape[1]):
        score = -cost
        if priors is not None:
            score = score + np.delete(priors.astype(float), bit, 1) @ np.delete(table, bit, 1).T
        ones = table[:, bit] == 1
        columns.append(combine(score[:, ones], axis=1) - combine(score[:, ~ones], axis=1))
    return np.stack(columns, axis=1)


def two_stage(points, angle, z, w):
    """The published rule, from the points' places on the unrotated grid."""
    grid = np.round(points * np.exp(-1j * np.radians(angle)), 9)
    column = np.unique(grid.real, return_inverse=True)[1]
    row = np.unique(grid.imag, return_inverse=True)[1]
    cost = costs(points, z, w)
    crossed = ((grid.real < 0) != (z.real < 0)[:, None]).astype(int)
    crossed += (grid.imag < 0) != (z.imag < 0)[:, None]
    first = np.argmin(np.where(crossed == 0, cost, np.inf), axis=1)[:, None]
    neighbour = (abs(column - column[first]) <= 1) & (abs(row - row[first]) <= 1)
    allowed = (neighbour & (crossed == 1)) | (np.arange(points.size) == first)
    return np.argmin(np.where(allowed, cost, np.inf), axis=1)


def gaussian_tail(x):
    return special.ndtr(-x)


def qam16_ber(alpha, snr):
    """(base, refinement) without fading, at a linear Es/N0."""
    b = np.sqrt(2 * snr / (2 * (alpha + 1) ** 2 + 2))
    a, q = alpha * b, gaussian_tail
    return (q(a) + q(a + 2 * b)) / 2, q(b) + (q(2 * a + b) - q(2 * a + 3 * b)) / 2


def qam16_ber_faded(alpha, snr_db, m=1.0, tx=1, rx=1):
    """The same over the gamma-distributed SNR after combining."""
    shape, scale = m * tx * rx, 10 ** (snr_db / 10) / (m * tx)

    def integrand(log_gain, layer):
        density = np.exp(shape * log_gain - np.exp(log_gain) - special.gammaln(shape))
        return density * qam16_ber(alpha, scale * np.exp(log_gain))[layer]

    return [
        integrate.quad(integrand, -90, 8, (layer,), epsabs=0, limit=500, points=range(-60, 8, 2))[0]
        for layer in (0, 1)
    ]


def complex_normal(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def noisy_symbols(rng, points, count, snr_db):
    """(labels, z, w) with an independent Rayleigh fade on each axis."""
    labels = rng.integers(points.size, size=count)
    w = rng.exponential(10 ** (snr_db / 10), size=(2, count))
    noise = rng.normal(size=(2, count)) / np.sqrt(2 * w)
    z = points[labels] + noise[0] + 1j * noise[1]
    return labels, z.astype(np.complex64), (w[0] + 1j * w[1]).astype(np.complex64)
