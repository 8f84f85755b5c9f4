"""Runs sources once each, side by side, and keeps what they give so that a run can resume."""

import hashlib
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gr_hqam._kernels import version
from gr_hqam.core import results
from gr_hqam.core.algorithms import versions_of
from gr_hqam.core.runtime import one_blas_thread
from gr_hqam.core.text_files import read_json
from gr_hqam.simulation.workers import open_workers
from gr_hqam.studies.reproduce.findings import Effort
from gr_hqam.studies.reproduce.series import Table
from gr_hqam.studies.reproduce.sources import Calculation, Source


@dataclass(frozen=True)
class _Task:
    source: Source
    quick: bool

    def run(self, first: int, count: int) -> Table:
        return self.source.compute(Effort(self.quick, 1, None))


class Workspace:
    """The tables of sources. With `effort.work`, each also has a file in that folder."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self._tables: dict[str, Table] = {}

    def table(self, source: Source) -> Table:
        """Returns the numbers of a source, and makes them if that has not been done."""
        if source.recipe(self.effort) not in self._tables:
            self.fill([source])
        return self._tables[source.recipe(self.effort)]

    def fill(
        self, sources: Iterable[Source], progress: Callable[[float], None] | None = None
    ) -> None:
        """Makes every table that is missing."""
        wanted = {source.recipe(self.effort): source for source in sources}

        def keep(source: Source, table: Table) -> None:
            self._tables[source.recipe(self.effort)] = table
            if progress:
                progress(len(wanted.keys() & self._tables.keys()) / len(wanted))

        missing = [source for recipe, source in wanted.items() if recipe not in self._tables]
        calculated = []
        for source in (source for source in missing if not source.resumes):
            if table := self._saved(source):
                keep(source, table)
            else:
                calculated.append(source)
        if calculated:
            self._calculate(calculated, keep)
        for source in (source for source in missing if source.resumes):
            keep(source, source.compute(self.effort, self.path_of(source)))

    def path_of(self, source: Source) -> Path | None:
        """Returns a source's file. Its name changes with all that the numbers depend on."""
        if self.effort.work is None:
            return None
        identity = [source.recipe(self.effort), version, versions_of(*source.algorithms)]
        if isinstance(source, Calculation):
            identity.append(inspect.getsource(source.function))
        digest = hashlib.blake2b(repr(identity).encode(), digest_size=10).hexdigest()
        return self.effort.work / f"{digest}.json"

    def _saved(self, source: Source) -> Table | None:
        path = self.path_of(source)
        try:
            table: Table | None = read_json(path).get("table") if path else None
        except (OSError, ValueError):
            return None
        return table

    def _calculate(self, sources: list[Source], keep: Callable[[Source, Table], None]) -> None:
        parts = [source.parts() for source in sources]
        waiting = [(k, n) for k, each in enumerate(parts) for n in range(len(each))][::-1]
        done: list[dict[int, Table]] = [{} for _ in sources]
        running: dict[Any, tuple[int, int]] = {}
        with one_blas_thread(), open_workers(self.effort.jobs, self.effort.scheduler) as workers:
            while waiting or running:
                while waiting and len(running) < workers.capacity():
                    k, n = waiting.pop()
                    running[workers.submit(_Task(parts[k][n], self.effort.quick), 0, 1)] = (k, n)
                for future in workers.wait(list(running)):
                    k, n = running.pop(future)
                    done[k][n] = future.result()
                    if len(done[k]) == len(parts[k]):
                        table = _joined([done[k][n] for n in sorted(done[k])])
                        self._save(sources[k], table)
                        keep(sources[k], table)

    def _save(self, source: Source, table: Table) -> None:
        if path := self.path_of(source):
            results.save({"recipe": source.recipe(self.effort), "table": table}, path)


def _joined(tables: list[Table]) -> Table:
    return {name: [float(each) for table in tables for each in table[name]] for name in tables[0]}
