"""Timing a call or a program, and reading its memory from the operating system."""

import contextlib
import os
import re
import select
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .graphs import Workload

PAGERANK_ITERATIONS = 10  # where Sage is compared with itself
PAGERANK_TOLERANCE = 1e-6  # in the contest, on the L1 change of a sweep
PAGERANK_LIMIT = 200  # sweeps, which is over twice what power iteration can need for that
SPANNER_K = 4
CLIQUE_K = 4
CLIQUES = {f"{k}-cliques": k for k in range(4, 11)}
PROPAGATIONS = 100
SOURCES = 8  # for sampled betweenness, and for searches from many at once
LOCAL_EPSILON = 1e-6
LONG_RUN = 2.0  # seconds; a call that takes longer is not repeated

Answer: TypeAlias = dict[str, float]
Flags: TypeAlias = tuple[object, ...]
_NUMBER = r"\s*([-+]?[.\d]+(?:e[-+]?\d+)?)"
_T = TypeVar("_T")


@dataclass(frozen=True)
class Settings:
    workload: Workload
    threads: int
    rounds: int
    timeout: float
    start: int | None = None  # a source to use in place of the workload's

    @property
    def source(self) -> int:
        return self.workload.source if self.start is None else self.start


# What to time, given a library's graph and the settings; and the answer in what that returns.
Case: TypeAlias = tuple[Callable[[Any, Settings], Any], Callable[[Any], Answer]]


class Measurement(NamedTuple):
    seconds: float  # the median
    answer: Answer
    resident_bytes: int  # the process's peak, with its graph
    private_bytes: int  # what the call added to it


class PeerError(Exception):
    """A peer crashed or ran out of time."""


def second_score(scores: ArrayLike) -> Answer:
    """The second highest score over the highest, which does not depend on how they are scaled."""
    second, first = np.partition(scores, -2)[-2:]
    return {"second score": second / first}


def memory_status(field: str, process: int | str = "self") -> int:
    match = re.search(rf"{field}:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text())
    return int(match[1]) * 1024 if match else 0


def time_call(call: Callable[[], _T], digest: Callable[[_T], Answer], rounds: int) -> Measurement:
    """The graph must be resident already, so that the rise in the peak is the call's own."""
    times: list[float] = []
    if memory := sys.modules.get("sage.engine.memory"):
        memory.free_spare_blocks()  # or the call would take them without raising the peak
    before = memory_status("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    while True:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        if len(times) == rounds or times[0] > LONG_RUN:
            peak = memory_status("VmHWM")
            return Measurement(statistics.median(times), digest(result), peak, peak - before)
        del result


def medians(rounds: int, *calls: Callable[[], object]) -> list[float]:
    """The calls take turns, so that noise falls on all alike."""

    def seconds(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    times = [[seconds(call) for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


class Output(NamedTuple):
    text: str
    resident_bytes: int
    private_bytes: int
    stopped: bool = False

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern.replace("#", _NUMBER), self.text))

    def numbers(self, pattern: str) -> list[float]:
        """Every match of a pattern in which # stands for the number."""
        found = re.findall(pattern.replace("#", _NUMBER), self.text)
        if not found:
            raise PeerError(f"printed no {pattern!r}")
        return [float(number) for number in found]


def run_program(
    command: list[object],
    settings: Settings,
    sample: float = 0.05,
    stop: Callable[[Output], bool] = lambda output: False,
) -> Output:
    """Every `sample` seconds its memory is read, and `stop` is shown what it has printed."""
    threads = dict.fromkeys(
        ("OMP_NUM_THREADS", "PARLAY_NUM_THREADS", "NUM_THREADS"), str(settings.threads)
    )
    deadline, resident, private = time.monotonic() + settings.timeout, 0, 0
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        log = Path(folder, "log")
        inner = Path(folder, "inner")  # Some programs write files in the folder above their own.
        inner.mkdir()
        with log.open("wb") as file:
            process = subprocess.Popen(
                list(map(str, command)),
                stdout=file,
                stderr=file,
                env=os.environ | threads,
                cwd=inner,
            )
        stack.callback(process.wait)
        stack.callback(process.kill)
        ended = os.pidfd_open(process.pid)
        stack.callback(os.close, ended)
        while not select.select([ended], [], [], sample)[0]:
            resident = max(resident, memory_status("VmHWM", process.pid))
            private = max(private, memory_status("RssAnon", process.pid))
            output = Output(log.read_text(errors="replace"), resident, private, stopped=True)
            if stop(output):
                return output
            if time.monotonic() > deadline:
                raise PeerError("timed out")
        if process.wait():
            raise PeerError(f"exited with {process.returncode}")
        return Output(log.read_text(errors="replace"), resident, private)
