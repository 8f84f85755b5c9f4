"""Where batches run: in this process, on this machine's cores, or on a cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, Protocol

from gr_hqam.core.arguments import as_int
from gr_hqam.core.optional import optional_library
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.core.simd import set_simd_target, simd_target
from gr_hqam.simulation.trial import Job

MAX_JOBS = 1024


class Workers(Protocol):
    def capacity(self) -> int:
        """How many batches to keep under way."""

    def submit(self, trial: Job, first: int, count: int) -> Any:
        """Returns a future for what the batch gives."""

    def wait(self, running: list[Any]) -> Iterable[Any]:
        """Those futures that are done. It waits a while for one, and may return none."""


def check_jobs(jobs: int) -> None:
    """Refuses a number of processes that is out of range."""
    if not 1 <= as_int("jobs", jobs) <= MAX_JOBS:
        raise ValueError(f"jobs must be 1 to {MAX_JOBS} (got {jobs})")


def open_workers(jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    """Connects to the Dask `scheduler` if there is one, and otherwise starts `jobs` processes."""
    check_jobs(jobs)
    if scheduler is not None:
        from gr_hqam.simulation.cluster import open_cluster

        return open_cluster(scheduler)
    return nullcontext(_InProcess()) if jobs == 1 else _open_pool(int(jobs))


class _InProcess:
    def capacity(self) -> int:
        return 1

    def submit(self, trial: Job, first: int, count: int) -> futures.Future[Any]:
        future: futures.Future[Any] = futures.Future()
        future.set_result(trial.run(first, count))
        return future

    def wait(self, running: list[Any]) -> Iterable[Any]:
        return running


class _Pool:
    def __init__(self, executor: futures.Executor, jobs: int) -> None:
        self._executor, self._jobs = executor, jobs

    def capacity(self) -> int:
        return self._jobs + 1 + self._jobs // 4  # A few to spare, so that no core waits.

    def submit(self, trial: Job, first: int, count: int) -> futures.Future[Any]:
        return self._executor.submit(trial.run, first, count)

    def wait(self, running: list[Any]) -> Iterable[Any]:
        return futures.wait(running, 0.25, futures.FIRST_COMPLETED).done


@contextmanager
def _open_pool(jobs: int) -> Iterator[Workers]:
    # Processes, since threads would queue for the GIL between kernels. Neither kind needs a
    # __main__ guard in the caller's script.
    with _fresh_processes(jobs) if _may_have_threads() else _forks(jobs) as executor:
        try:
            executor.submit(int).result()  # Forks now, before a progress bar starts its thread.
            yield _Pool(executor, jobs)
        except futures.BrokenExecutor:
            raise ChildProcessError("a worker process was killed; run the command again") from None


def _may_have_threads() -> bool:
    """A fork would inherit the locks that other threads hold, with nobody to release them."""
    return len(sys._current_frames()) > 1 or "gnuradio.gr" in sys.modules


@contextmanager
def _forks(jobs: int) -> Iterator[futures.Executor]:
    context = multiprocessing.get_context("fork")
    executor = futures.ProcessPoolExecutor(jobs, context, _serve, (os.getpid(),))
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _fresh_processes(jobs: int) -> Iterator[futures.Executor]:
    """They take longer to start than forks. Classes of a script or a notebook are sent as code."""
    optional_library("joblib", "running several jobs beside other threads")
    from joblib.externals import loky

    executor = loky.ProcessPoolExecutor(
        jobs, initializer=_serve_afresh, initargs=(os.getpid(), simd_target())
    )
    try:
        yield executor
    finally:
        executor.shutdown()


def _serve_afresh(parent: int, target: str) -> None:
    _serve(parent)
    set_simd_target(target)
    one_blas_thread()


def _serve(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends with it even after kill -9."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
