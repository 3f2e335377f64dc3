"""Running a Python library in a process of its own, which keeps its graph between problems."""

import functools
import importlib
import multiprocessing
import os
from collections.abc import Callable
from multiprocessing.pool import Pool
from typing import Any, TypeAlias

from .measure import Answer, Measurement, PeerError, Settings, time_call

# What to time, given the library's graph and the settings; and the answer in what that returns.
Case: TypeAlias = tuple[Callable[[Any, Settings], Any], Callable[[Any], Answer]]


class Library:
    """An adapter module with `load(settings)` and `CASES: dict[str, Case]`."""

    def __init__(self, name: str, module: str) -> None:
        self.name, self._module = name, module
        self._pool: Pool | None = None
        self.problems = set(importlib.import_module(module).CASES)

    def run(self, problem: str, settings: Settings) -> Measurement:
        if self._pool is None:
            os.environ["OMP_NUM_THREADS"] = str(settings.threads)
            self._pool = multiprocessing.get_context("spawn").Pool(1)
        try:
            self._pool.apply_async(_load, (self._module, settings)).get(10 * settings.timeout)
            job = self._pool.apply_async(_run, (self._module, problem, settings))
            return job.get(settings.timeout)
        except multiprocessing.TimeoutError:
            self.close()
            raise PeerError("timed out") from None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()
            self._pool = None


@functools.cache
def _graph(module: str, settings: Settings) -> Any:
    return importlib.import_module(module).load(settings)


def _load(module: str, settings: Settings) -> None:
    _graph(module, settings)


def _run(module: str, problem: str, settings: Settings) -> Measurement:
    call, digest = importlib.import_module(module).CASES[problem]
    graph = _graph(module, settings)
    return time_call(lambda: call(graph, settings), digest, settings.rounds)
