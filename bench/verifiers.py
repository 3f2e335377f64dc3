"""Time the verifiers of BFS, components and PageRank against twice the run plus one read."""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial

import sage

from . import ours
from .device import direct_read_seconds
from .measure import PAGERANK_ITERATIONS, Settings
from .options import add_workload_options, workloads
from .report import table

_CALLS: dict[str, Callable[[sage.Graph, Settings], sage.Result]] = {
    "BFS": ours.CASES["bfs"][0],
    "Components": ours.CASES["connected-components"][0],
    "PageRank, converged": lambda g, settings: sage.pagerank(g, threads=settings.threads),
    f"PageRank, {PAGERANK_ITERATIONS} iterations": ours.CASES["pagerank"][0],
}


def _round(call: Callable[[], sage.Result], settings: Settings) -> tuple[float, ...]:
    """The seconds of a run, of its check and of a read; and the check's share of its allowance."""
    start = time.perf_counter()
    result = call()
    ran = time.perf_counter()
    sage.verify.check(result.graph, result, threads=settings.threads)
    run, check = ran - start, time.perf_counter() - ran
    read = direct_read_seconds(settings.workload.sgr())
    return run, check, read, check / (2 * run + read)


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench verifiers", description=__doc__)
    add_workload_options(parser)
    options, rows, worst = parser.parse_args(), [], 0.0
    for work in workloads(options):
        settings = Settings(work, options.threads, options.rounds, 0)
        g = ours.load(settings)
        _ = work.source  # which is chosen on first use, and must not be timed
        for name, call in _CALLS.items():
            rounds = [_round(partial(call, g, settings), settings) for _ in range(options.rounds)]
            *seconds, ratio = map(statistics.median, zip(*rounds, strict=True))
            rows.append([work.name, name, *(f"{each:.3f}" for each in seconds), f"{ratio:.2f}"])
            worst = max(worst, ratio)
    header = ["Graph", "Problem", "Run, s", "Verify, s", "Read, s", "Verify / (2 runs + read)"]
    print(table(header, rows))
    print(f"The worst is {worst:.2f}, and the aim is at most 1.")
    return worst > 1
