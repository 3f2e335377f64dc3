"""Every default call on two cores that it shares with a busy process, against one thread there."""

import argparse
import contextlib
import functools
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator

import sage

from ..measure import PeerError
from ..worker import Worker
from . import calls
from .finding import SETUP_SECONDS, Finding

GRAPHS = ("grid", "kron")  # One takes many short rounds, and the other a few long ones.

_ALLOWED = 1.5  # times the time on one thread
_CORES = 2
_LEAST_CALLS = 2
_LEAST_SECONDS = 0.3  # of calls in all, which spans many of the scheduler's time slices
_KRON_SMALLER_BY = 5  # scales, since it has many more arcs a vertex and very many cliques
_SPIN = "import os, sys\nwhile os.getppid() == int(sys.argv[1]): sum(range(100_000))"


@contextlib.contextmanager
def _beside_a_busy_process() -> Iterator[None]:
    """Processes started within share its cores. It ends by itself if this process is killed."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:_CORES])
    with subprocess.Popen([sys.executable, "-c", _SPIN, str(os.getpid())]) as process:
        try:
            yield
        finally:
            process.kill()
            os.sched_setaffinity(0, allowed)


def findings(options: argparse.Namespace, worker: Worker) -> Iterator[Finding]:
    worker.close()  # The next one starts on the two cores, and takes two threads by default.
    with _beside_a_busy_process():
        for graph in options.busy_graphs:
            for name in options.calls:
                flags = f"--calls {name} --busy-graphs {graph} --busy-scale {options.busy_scale}"
                try:
                    worker.ask(SETUP_SECONDS, _load, graph, options.busy_scale)
                    default, one = worker.ask(
                        2 * _LEAST_CALLS * options.timeout, _times, name, graph, options.busy_scale
                    )
                    figures = f"{default:.4f} s, which is {default / one:.2f} times one thread's"
                    yield Finding(flags, default / (_ALLOWED * one), figures)
                except PeerError as error:
                    yield Finding(flags, math.inf, str(error))
    worker.close()


# The rest runs in the worker.


@functools.lru_cache(maxsize=1)
def _graph(graph: str, scale: int) -> sage.Graph:
    if graph == "grid":
        return sage.generate.grid(math.isqrt(2**scale), weights=(1, 20))
    return sage.generate.kronecker(max(1, scale - _KRON_SMALLER_BY), weights=(1, 20))


def _load(graph: str, scale: int) -> None:
    _graph(graph, scale)


def _times(name: str, graph: str, scale: int) -> tuple[float, float]:
    """The mean seconds by default and on one thread. The two take turns, and pauses count."""
    g = _graph(graph, scale)
    source = int(g.degrees.argmax())

    def seconds(**options: int) -> float:
        start = time.perf_counter()
        calls.call(name, g, source, **options)
        return time.perf_counter() - start

    default = one = 0.0
    count = 0
    while count < _LEAST_CALLS or default + one < _LEAST_SECONDS:
        one += seconds(threads=1)
        default += seconds()
        count += 1
    return default / count, one / count
