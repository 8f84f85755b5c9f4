"""Batches on a dask.distributed cluster."""

import hashlib
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from gr_hqam._kernels import version
from gr_hqam.channel.fading import Channel
from gr_hqam.core.algorithms import ALGORITHM_VERSIONS
from gr_hqam.core.optional import optional_library
from gr_hqam.simulation.trial import Job

CONNECT_SECONDS = 10


@cache
def arithmetic_fingerprint() -> str:
    """Differs where counts would: with other algorithms, or without fused multiply-add."""
    y, _ = Channel(m=0.7).send(np.ones(64))
    versions = repr(ALGORITHM_VERSIONS).encode()
    return hashlib.blake2b(y.tobytes() + versions, digest_size=8).hexdigest()


def _make_task() -> Callable[..., Any]:
    # A nested function travels as code, so the scheduler needs no gr-hqam, and a worker can check
    # its own version before it unpickles anything.
    def run_batch(wanted_version: str, wanted_arithmetic: str, job: bytes | None) -> Any:
        import importlib
        import pickle

        import distributed

        worker = f"worker {distributed.get_worker().address}"
        try:
            found = importlib.import_module("gr_hqam").__version__
        except ImportError as error:
            raise ValueError(f"{worker} cannot import gr-hqam ({error})") from None
        if found != wanted_version:
            raise ValueError(f"{worker} runs gr-hqam {found}, but this is {wanted_version}")
        cluster = importlib.import_module("gr_hqam.simulation.cluster")
        if cluster.arithmetic_fingerprint() != wanted_arithmetic:
            raise ValueError(
                f"{worker} would count differently: it has other algorithms, or only one of the "
                "two CPUs has fused multiply-add"
            )
        if job is None:
            return None
        trial, first, count = pickle.loads(job)
        return trial.run(first, count)

    return run_batch


class _Cluster:
    def __init__(self, client: Any, distributed: Any) -> None:
        self._client, self._distributed = client, distributed
        self._task = _make_task()
        self._threads, self._counted_at = 0, -np.inf
        # Every batch checks again, for the workers that join later.
        checks = [
            client.submit(
                self._task,
                version,
                arithmetic_fingerprint(),
                None,
                workers=[address],
                allow_other_workers=True,
                pure=False,
            )
            for address in client.nthreads()
        ]
        client.gather(checks)

    def capacity(self) -> int:
        if time.monotonic() - self._counted_at > 1:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return max(2 * self._threads, 1)

    def submit(self, trial: Job, first: int, count: int) -> Any:
        job = pickle.dumps((trial, first, count))
        return self._client.submit(self._task, version, arithmetic_fingerprint(), job, pure=False)

    def wait(self, running: list[Any]) -> Iterable[Any]:
        if self._client.status != "running":
            raise CancelledError
        try:
            done: set[Any] = self._distributed.wait(running, 0.25, "FIRST_COMPLETED").done
        except self._distributed.TimeoutError:
            return ()
        return done


@contextmanager
def open_cluster(address: str) -> Iterator[_Cluster]:
    distributed = optional_library("distributed", "scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=True)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address} ({error})") from None
    try:
        yield _Cluster(client, distributed)
    except (CancelledError, distributed.KilledWorker, distributed.comm.CommClosedError):
        raise ConnectionError(f"the cluster at {address} was lost; run the command again") from None
    finally:
        client.close()
