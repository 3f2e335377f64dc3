"""Running a Python library in a process of its own, which keeps its graphs between problems."""

import functools
import importlib
import importlib.metadata
import os
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..graphs import Workload
from ..measure import Answer, Measurement, Settings, time_call
from ..worker import LateError, Worker
from .trial import Timing, Trial, Variant

_UNTIMED_PATIENCE = 10  # times the timeout, for loading a graph and for digesting an answer


class Library:
    """An adapter module with `load(settings)` and `CASES: dict[str, Case]`.

    If a folder is given, the packages in it hide those that are installed.
    """

    def __init__(self, name: str, module: str, package: str, folder: Path | None = None) -> None:
        self.name = name
        self._module = module
        path = [str(folder.resolve()), *sys.path] if folder else sys.path
        self._problems = set(importlib.import_module(module).CASES)
        self._worker = Worker(path)
        self._setup_seconds = 0.0
        found = next(iter(importlib.metadata.distributions(name=package, path=path)), None)
        if found is None:
            raise SystemExit(f"{package} is not installed" + (f" in {folder}" if folder else ""))
        self.version = found.version

    def variants(self, problem: str, work: Workload) -> list[Variant]:
        return [Variant()] if problem in self._problems else []

    def run(self, variant: Variant, trial: Trial) -> Timing:
        timeout = trial.settings.timeout
        if not self._worker.is_running:
            self._setup_seconds = 0.0
        start = time.perf_counter()
        self._worker.ask(_UNTIMED_PATIENCE * timeout, _load, self._module, trial.settings)
        self._setup_seconds += time.perf_counter() - start
        # Stopping a call ends the worker and loses its graphs, so allow the time they took to load.
        patience = min(timeout, max(trial.patience, self._setup_seconds))
        timing = Timing()
        for source in trial.sources:
            job = (_time, self._module, trial.problem, replace(trial.settings, start=source))
            calls: list[Measurement] = []
            for _ in range(trial.calls):
                is_first = not (calls or timing.rounds)
                try:
                    calls.append(self._worker.ask(patience if is_first else timeout, *job))
                except LateError:
                    if is_first:
                        return Timing(bound=patience)
                    raise
                if calls[0].seconds > trial.patience:
                    break
            answer: Answer = {}
            if trial.checked and (trial.has_source or not timing.rounds):
                answer = self._worker.ask(_UNTIMED_PATIENCE * timeout, _digest, *job[1:3])
            seconds = min(call.seconds for call in calls)
            resident = max(call.resident_bytes for call in calls)
            private = max(call.private_bytes for call in calls)
            timing.extend(Timing([seconds], trial.keyed(answer, source), resident, private))
        return timing

    def close(self) -> None:
        self._worker.close()


# The rest runs in the worker.

_last_result: list[Any] = []


@functools.cache
def _graph(module: str, work: Workload, threads: int) -> Any:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    return importlib.import_module(module).load(Settings(work, threads, 1, 0))


def _load(module: str, settings: Settings) -> None:
    _last_result.clear()
    _graph(module, settings.workload, settings.threads)


def _time(module: str, problem: str, settings: Settings) -> Measurement:
    def keep(result: Any) -> Answer:
        _last_result.append(result)
        return {}

    _last_result.clear()
    call, _ = importlib.import_module(module).CASES[problem]
    graph = _graph(module, settings.workload, settings.threads)
    return time_call(lambda: call(graph, settings), keep, 1)


def _digest(module: str, problem: str) -> Answer:
    answer: Answer = importlib.import_module(module).CASES[problem][1](_last_result.pop())
    return answer
