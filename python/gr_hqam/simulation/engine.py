"""Runs trials until their intervals are tight enough.

A trial is cut into batches at places that depend on nothing but the trial. Batches may finish in
any order, but they are added up in order, and the stopping rule sees them one at a time. That is
why the result is the same on any number of cores, on any cluster, and after any interruption.
"""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gr_hqam._kernels import noise_variance
from gr_hqam.core import results
from gr_hqam.core.arguments import as_float, as_int_at_least, as_reals, as_seed, as_vector
from gr_hqam.core.files import PathLike, check_outputs
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.simulation.point import Point
from gr_hqam.simulation.trial import Trial
from gr_hqam.simulation.workers import Workers, open_workers

SAVE_EVERY_SECONDS = 0.5
MAX_POINTS = 10_000

AnyLink = TypeVar("AnyLink", bound=results.Scenario)


@dataclass(frozen=True)
class Run:
    """When to stop, where to work, and where to keep the results."""

    precision: float = 0.1
    """A point stops once every layer's 95 % interval is within this fraction of its rate."""
    max_bits: int = 10**9
    """Or once this many bits were sent, over all layers."""
    jobs: int = 1
    scheduler: str | None = None
    """The address of a dask.distributed scheduler, to be used instead of `jobs`."""
    out: PathLike | None = None
    """A JSON file that is saved as the run goes, and from which the same run resumes."""
    progress: Callable[[float], None] | None = None
    """Is told the fraction done."""

    def __post_init__(self) -> None:
        if not 0 <= as_float("precision", self.precision) < 1:
            raise ValueError(f"precision must be a fraction, 0 to under 1 (got {self.precision:g})")
        object.__setattr__(self, "max_bits", as_int_at_least("max_bits", self.max_bits, 1))


def simulate(
    command: str,
    make_trial: Callable[[AnyLink, float, int], Trial],
    links: AnyLink | Sequence[AnyLink],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int],
    run: Run,
    **settings: Any,
) -> results.Document:
    """A results document with a point for each link, seed and SNR.

    `make_trial(link, snr_db, seed)` is given a seed that is drawn from the seed and the SNR, so
    the points of a curve are independent, and none depends on which others are asked for.
    """
    if not isinstance(snr_db, results.Snrs):
        snr_db = results.Snrs(as_vector("snr_db", as_reals("snr_db", snr_db)).tolist())
    seeds = [as_seed("seed", each) for each in (seed if isinstance(seed, Sequence) else [seed])]
    cases = [
        (link, each)
        for link in (links if isinstance(links, Sequence) else [links])
        for each in seeds
    ]
    if len(cases) * len(snr_db.values) > MAX_POINTS:
        raise ValueError(f"the sweep has more than {MAX_POINTS} points")
    config, sweeps = results.split_configs(
        [{**link.config(), "seed": each} for link, each in cases]
    )
    config |= {**settings, "precision": run.precision, "max_bits": run.max_bits}
    points = [
        Point(
            make_trial(link, snr, _point_seed(each, snr)),
            snr,
            link.snr_over_ebn0_db,
            sweep,
            run.precision,
            run.max_bits,
        )
        for (link, each), sweep in zip(cases, sweeps, strict=True)
        for snr in snr_db.of(link)
    ]

    def report() -> results.Document:
        return results.make_document(command, config, [point.report() for point in points])

    def save() -> None:
        if run.out is not None:
            results.save(report(), run.out)

    if run.out is not None:
        _resume(run.out, report(), points)
    if not all(point.stopped for point in points):
        with one_blas_thread(), open_workers(run.jobs, run.scheduler) as workers:
            try:
                save()
                _work(workers, points, save, run.progress)
            finally:
                save()
    return report()


def _point_seed(seed: int, snr_db: float) -> int:
    noise_variance(snr_db)  # Refuses a bad SNR before any work is done.
    name = f"{seed} {round(snr_db, 6) + 0.0:.6f}".encode()
    return int.from_bytes(hashlib.blake2b(name, digest_size=8).digest(), "little")


def _work(
    workers: Workers,
    points: list[Point],
    save: Callable[[], None],
    progress: Callable[[float], None] | None,
) -> None:
    running: dict[Any, tuple[Point, int]] = {}
    next_save = time.monotonic() + SAVE_EVERY_SECONDS
    while open_points := [point for point in points if not point.stopped]:
        # Spread over the points first: work ahead on one point is wasted if it stops early.
        for _ in range(workers.capacity() - len(running)):
            wanting = [point for point in open_points if point.has_more_batches]
            if not wanting:
                break
            point = min(wanting, key=lambda point: point.batches_ahead)
            first, count = point.next_batch()
            running[workers.submit(point.trial, first, count)] = (point, first)
        for future in workers.wait(list(running)):
            point, first = running.pop(future)
            point.add(first, future.result())
        if progress:
            progress(float(np.mean([point.progress for point in points])))
        if time.monotonic() > next_save:
            started = time.monotonic()
            save()
            # A large sweep takes long to save, and must not spend its time on that.
            next_save = time.monotonic() + max(
                SAVE_EVERY_SECONDS, 20 * (time.monotonic() - started)
            )


def _resume(path: PathLike, fresh: results.Document, points: list[Point]) -> None:
    check_outputs([path])
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return
    refusal = "it is left as it is; choose another name"
    try:
        saved = results.load(path)
    except ValueError as error:
        raise ValueError(f"{error}; {refusal}") from None

    def identity(document: results.Document) -> results.Document:
        snrs = [point["snr_db"] for point in document["points"]]
        return {"command": document.get("command"), **document["config"], "snr": snrs}

    old, new = identity(saved), identity(fresh)
    for key in (key for key in old | new if old.get(key) != new.get(key)):
        raise ValueError(
            f"{path} holds another configuration ({key} is {old.get(key)}, not {new.get(key)}); "
            f"{refusal}"
        )
    for point, entry in zip(points, saved["points"], strict=True):
        try:
            point.restore(entry["state"])
        except (KeyError, TypeError, ValueError, AttributeError):
            raise ValueError(f"{path} has a damaged 'state'; {refusal}") from None
