"""Runs trials until their intervals are tight enough.

A trial is cut into batches at places that depend on nothing but the trial. Batches may finish in
any order, but they are added up in order, and the stopping rule sees them one at a time. That is
why the result is the same on any number of cores, on any cluster, and after any interruption.
"""

import hashlib
import heapq
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from gr_hqam._kernels import noise_variance
from gr_hqam.core import results
from gr_hqam.core.arguments import as_float, as_int_at_least, as_reals, as_seed, as_vector
from gr_hqam.core.files import PathLike
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.simulation.point import Point
from gr_hqam.simulation.resuming import resume
from gr_hqam.simulation.trial import Trial
from gr_hqam.simulation.workers import Workers, check_jobs, open_workers

SAVE_EVERY_SECONDS = 0.5
MAX_POINTS = results.MAX_POINTS

AnyLink = TypeVar("AnyLink", bound=results.Scenario)


@dataclass(frozen=True)
class Run:
    """Says when a simulation stops, where it runs, and where it keeps its results.

    Args:
        precision: A point stops once, for every layer, half the width of the 95 % interval is
            within this fraction of the rate. With 0 it always runs to `max_bits`.
        max_bits: A point also stops once this many bits were sent, over all layers.
        jobs: The number of processes on this machine, 1 to 1024.
        scheduler: The address of a dask.distributed scheduler, which is used instead of `jobs`.
        out: A JSON file that is saved as the run goes, and from which the same run resumes.
        progress: A function that is told the fraction done, from 0 to 1.
        stop_on: The layers that must reach the precision. By default all of them must.

    >>> from gr_hqam import Link, simulation
    >>> results = simulation.ber_flat(Link(), 60, run=Run(precision=0.01, max_bits=1000))
    >>> results["points"][0]["stopped"]
    'max-bits'
    """

    precision: float = 0.1
    max_bits: int = 10**9
    jobs: int = 1
    scheduler: str | None = None
    out: PathLike | None = None
    progress: Callable[[float], None] | None = None
    stop_on: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not 0 <= as_float("precision", self.precision) < 1:
            raise ValueError(f"precision must be a fraction, 0 to under 1 (got {self.precision:g})")
        object.__setattr__(self, "max_bits", as_int_at_least("max_bits", self.max_bits, 1))
        layers = [self.stop_on] if isinstance(self.stop_on, str) else self.stop_on
        object.__setattr__(self, "stop_on", tuple(sorted(set(layers))))
        check_jobs(self.jobs)


def simulate(
    command: str,
    make_trial: Callable[[AnyLink, float, int], Trial],
    links: AnyLink | Sequence[AnyLink],
    snr_db: results.Snrs | ArrayLike,
    seed: int | Sequence[int],
    run: Run,
    **settings: Any,
) -> results.Document:
    """Measures error rates with any kind of `Trial`, for each link, seed and SNR.

    Args:
        command: The name under which the results are reported.
        make_trial: A function that makes a trial from a link, an SNR and a seed. That seed is
            drawn from the given one and the SNR, so the points of a curve are independent, and
            none depends on which others are asked for.
        links: One link or several. Each needs `config()` and `snr_over_ebn0_db`.
        snr_db: Values of Es/N0 in dB, or an `Snrs`.
        seed: One seed, or several to repeat the sweep with.
        run: When to stop, and where to work.
        **settings: More entries for the results' config. Resuming needs them to be the same.

    Returns:
        The results document that docs/formats.md describes.

    >>> from gr_hqam import Link
    >>> from gr_hqam.simulation.flat import FlatTrial
    >>> len(simulate("mine", FlatTrial, [Link(), Link(rx=2)], [0, 5], 0, Run())["points"])
    4
    """
    if not isinstance(snr_db, results.Snrs):
        snr_db = results.Snrs(as_vector("snr_db", as_reals("snr_db", snr_db)).tolist())
    seeds = [as_seed("seed", each) for each in (seed if isinstance(seed, Sequence) else [seed])]
    cases = [
        (link, each)
        for link in (links if isinstance(links, Sequence) else [links])
        for each in seeds
    ]
    results.check_sweep_size(len(cases) * len(snr_db.values))
    config, sweeps = results.split_configs(
        [{**link.config(), "seed": each} for link, each in cases]
    )
    config |= {**settings, "precision": run.precision, "max_bits": run.max_bits}
    config |= {"stop_on": list(run.stop_on)} if run.stop_on else {}
    points = [
        Point(
            make_trial(link, snr, _point_seed(each, snr)),
            snr,
            link.snr_over_ebn0_db,
            sweep,
            run.precision,
            run.max_bits,
            run.stop_on,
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
        resume(run.out, report(), points)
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
    """Keeps the workers busy until every point has stopped. No step looks at all the points."""
    running: dict[Any, tuple[int, int]] = {}
    unfinished = sum(not point.stopped for point in points)
    done = sum(point.progress for point in points)
    # The point with the fewest batches under way goes first, since work ahead on one point is
    # wasted if it stops early. An entry whose count is out of date has a successor in the heap.
    queue = [(0, index) for index in range(len(points))]
    next_save = time.monotonic() + SAVE_EVERY_SECONDS
    while unfinished:
        capacity = workers.capacity()
        while queue and len(running) < capacity:
            ahead, index = heapq.heappop(queue)
            point = points[index]
            if ahead == point.batches_ahead and point.has_more_batches and not point.stopped:
                first, count = point.next_batch()
                running[workers.submit(point.trial, first, count)] = (index, first)
                heapq.heappush(queue, (point.batches_ahead, index))
        for future in workers.wait(list(running)):
            index, first = running.pop(future)
            point, tallies = points[index], future.result()
            if not point.stopped:
                done -= point.progress
                point.add(first, tallies)
                done += point.progress
                unfinished -= bool(point.stopped)
                heapq.heappush(queue, (point.batches_ahead, index))
        if progress:
            progress(min(done / len(points), 1.0))
        if time.monotonic() > next_save:
            started = time.monotonic()
            save()
            # A large sweep takes long to save, and must not spend its time on that.
            next_save = time.monotonic() + max(
                SAVE_EVERY_SECONDS, 20 * (time.monotonic() - started)
            )
