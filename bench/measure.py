"""Timing a call or a program, and reading its memory from the operating system."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

from .graphs import Workload

PAGERANK_ITERATIONS = 10
SPANNER_K = 4
CLIQUE_K = 4
PROPAGATIONS = 100
SOURCES = 8  # for sampled betweenness, and for searches from many at once
LOCAL_EPSILON = 1e-6
LONG_RUN = 2.0  # seconds; a call that takes longer is not repeated

Answer: TypeAlias = dict[str, float]
Flags: TypeAlias = tuple[object, ...]
_NUMBER = r"\s*([-+.\de]+)"
_T = TypeVar("_T")


@dataclass(frozen=True)
class Settings:
    workload: Workload
    threads: int
    rounds: int
    timeout: float


class Measurement(NamedTuple):
    seconds: float  # the median
    answer: Answer
    resident_bytes: int  # the process's peak, with its graph
    private_bytes: int | None = None  # what the call added to it


class PeerError(Exception):
    """A peer crashed or ran out of time."""


def memory_status(field: str, process: int | str = "self") -> int:
    match = re.search(rf"{field}:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text())
    return int(match[1]) * 1024 if match else 0


def time_call(call: Callable[[], _T], digest: Callable[[_T], Answer], rounds: int) -> Measurement:
    """The graph must be resident already, so that the rise in the peak is the call's own."""
    times: list[float] = []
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


class Output(NamedTuple):
    text: str
    resident_bytes: int
    private_bytes: int

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern.replace("#", _NUMBER), self.text))

    def numbers(self, pattern: str) -> list[float]:
        """Every match of a pattern in which # stands for the number."""
        found = re.findall(pattern.replace("#", _NUMBER), self.text)
        if not found:
            raise PeerError(f"printed no {pattern!r}")
        return [float(number) for number in found]


def fastest(
    launch: Callable[[int, Flags], Output], variants: list[Flags], pattern: str, rounds: int
) -> tuple[float, Output]:
    """Try a program once with each set of flags, then take the median of `rounds` with the best."""
    trials = []
    for flags in variants:
        output = launch(1, flags)
        trials.append((output.numbers(pattern)[0], flags, output))
    seconds, flags, output = min(trials, key=lambda trial: trial[0])
    if seconds < LONG_RUN:
        output = launch(rounds, flags)
    return statistics.median(output.numbers(pattern)), output


def run_program(command: list[object], settings: Settings, sample: float = 0.05) -> Output:
    """Its memory is read from /proc every `sample` seconds."""
    threads = dict.fromkeys(
        ("OMP_NUM_THREADS", "PARLAY_NUM_THREADS", "NUM_THREADS"), settings.threads
    )
    environment = os.environ | {name: str(value) for name, value in threads.items()}
    deadline, resident, private = time.monotonic() + settings.timeout, 0, 0
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            list(map(str, command)), stdout=log, stderr=log, env=environment, cwd=folder
        ) as process,
    ):
        while process.poll() is None:
            resident = max(resident, memory_status("VmHWM", process.pid))
            private = max(private, memory_status("RssAnon", process.pid))
            if time.monotonic() > deadline:
                process.kill()
                raise PeerError("timed out")
            time.sleep(sample)
        if process.returncode:
            raise PeerError(f"exited with {process.returncode}")
        log.seek(0)
        return Output(log.read(), resident, private)
