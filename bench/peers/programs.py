"""A peer that is a folder of programs, and how such a program is timed."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Answer, Output, PeerError, run_program

_GRACE = 0.25  # seconds, for what a program does between saying that it starts and starting
_RESOLUTION = 1e-5  # seconds; GAP prints a shorter time as 0
_WORTH_FINISHING = 0.3  # seconds; calls that nobody asked for are let run if they are this short


class Programs:
    """An adapter module with `NAME`, `variants(problem, work)` and `run(program, flags, trial)`.

    A variant takes part if its program is in the folder. The folder's file `COMMIT` says which
    version the programs were built from.
    """

    def __init__(self, adapter: ModuleType, folder: Path) -> None:
        if not folder.is_dir():
            raise SystemExit(f"{folder} is not a folder of {adapter.NAME}'s programs")
        self.name: str = adapter.NAME
        self._adapter = adapter
        self._folder = folder.resolve()
        commit = folder / "COMMIT"
        self.version = commit.read_text().strip() if commit.is_file() else "(no COMMIT file)"

    def variants(self, problem: str, work: Workload) -> list[Variant]:
        offered: list[Variant] = self._adapter.variants(problem, work)
        return [variant for variant in offered if (self._folder / variant.program).is_file()]

    def run(self, variant: Variant, trial: Trial) -> Timing:
        timing: Timing = self._adapter.run(self._folder / variant.program, variant.flags, trial)
        return timing

    def close(self) -> None:
        """Nothing outlives a run."""


class Dialect(NamedTuple):
    """What a program prints, as patterns in which # stands for a number."""

    time: str  # after each call
    loaded: str | None  # just before the first call. Without this, only the timeout stops it.
    flushes: bool = False  # whether those lines leave its buffer at once
    runs_a_call: int = 1  # how often the kernel runs for each time that is printed
    own_calls: bool = False  # whether it decides for itself how many calls to make
    tick: float = 0  # If not 0, it makes one call, counts whole ticks this long, and omits a 0.

    def seconds(self, output: Output) -> list[float]:
        if not self.tick:
            return output.numbers(self.time)
        ticks = output.numbers(self.time)[0] if output.has(self.time) else 0
        return [(ticks + 0.5) * self.tick]  # It rounds down.


class _Watch:
    """Says when to stop a program: its first call is too slow, or it has made calls enough."""

    def __init__(self, dialect: Dialect, patience: float, calls: int) -> None:
        self._dialect = dialect
        self._allowed = dialect.runs_a_call * patience + _GRACE
        self._calls = calls
        self._loaded_at: float | None = None

    def __call__(self, output: Output) -> bool:
        dialect = self._dialect
        if output.has(dialect.time):
            times = output.numbers(dialect.time)
            return dialect.own_calls and len(times) >= self._calls and times[-1] > _WORTH_FINISHING
        if self._loaded_at is None:
            if dialect.loaded is not None and re.search(dialect.loaded, output.text):
                self._loaded_at = time.monotonic()
            return False
        return time.monotonic() - self._loaded_at > self._allowed


def launch(command: Sequence[object], dialect: Dialect, trial: Trial, calls: int) -> Output | None:
    """None means that its first call took longer than the trial's patience."""
    prefix = [] if dialect.flushes else ["stdbuf", "-oL"]
    timeout = trial.settings.timeout * (1 + dialect.runs_a_call * calls)  # One share is to load.
    watch = _Watch(dialect, trial.patience, calls)
    output = run_program([*prefix, *command], replace(trial.settings, timeout=timeout), stop=watch)
    return None if output.stopped and not output.has(dialect.time) else output


def least_of_each(times: list[float], calls: int) -> list[float]:
    rounds = (times[start : start + calls] for start in range(0, len(times), calls))
    return [max(_RESOLUTION, min(each)) for each in rounds]


def time_rounds(
    trial: Trial,
    dialect: Dialect,
    command: Callable[[int, int], Sequence[object]],
    answer: Callable[[Output], Answer] = lambda output: {},
) -> Timing:
    """`command(source, calls)` is launched once for each source, or once if there is no source."""
    sources = trial.sources if trial.has_source else trial.sources[:1]
    calls = trial.calls * len(trial.sources) // len(sources)
    timing = Timing()
    for source in sources:
        times: list[float] = []
        while len(times) < calls:
            missing = calls - len(times)
            output = launch(command(source, missing), dialect, trial, missing)
            if output is None and (times or timing.rounds):
                raise PeerError("timed out")
            if output is None:
                return Timing(bound=trial.patience)
            times += dialect.seconds(output)
            figures = {} if output.stopped else answer(output)
            timing.extend(Timing([], trial.keyed(figures, source), output.resident_bytes))
            trial = replace(trial, patience=trial.settings.timeout)
        timing.rounds += least_of_each(times[:calls], trial.calls)
    return timing
