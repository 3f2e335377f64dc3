"""How each problem uses threads: speed-up, oversubscription, and counted work over depth."""

import argparse
import statistics
import timeit
from dataclasses import replace

import psam_sim
import sage

from . import ours
from .graphs import Workload
from .measure import LONG_RUN, Settings
from .options import add_workload_options, workloads
from .report import table_of_columns, with_mean

_CROWD = 4  # threads on each core


def _ratios(problem: str, g: sage.Graph, settings: Settings) -> tuple[float, float]:
    """The speed-up over one thread, and the slowdown with _CROWD times as many threads.

    The three thread counts take turns, so that noise falls on all alike.
    """
    counts, speedups, costs = (1, settings.threads, _CROWD * settings.threads), [], []
    for _ in range(settings.rounds):
        runs = (ours.CASES[problem][0](g, replace(settings, threads=count)) for count in counts)
        one, some, crowd = (run.seconds for run in runs)
        speedups.append(one / some)
        costs.append(crowd / some)
        if some > LONG_RUN:
            break
    return statistics.median(speedups), statistics.median(costs)


def _parallelism(problem: str, work: Workload, threads: int) -> float:
    cost = psam_sim.measure(ours.CASES[problem][0], work.graph(), Settings(work, threads, 1, 0))
    return cost.work(1) / cost.depth


def _small_call() -> float:
    g = sage.Graph.from_edges([v // 3 for v in range(78)], [7 * v % 34 for v in range(78)], n=34)
    return min(timeit.repeat(lambda: sage.bfs(g, 0), number=1000)) / 1000


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench threads", description=__doc__)
    add_workload_options(parser)
    parser.add_argument("--problems", nargs="+", choices=ours.CASES, default=ours.PROBLEMS)
    parser.add_argument("--counted-scale", type=int, default=17, help="for work over depth (17)")
    options, columns = parser.parse_args(), []
    for work in workloads(options):
        settings, small = Settings(work, options.threads, options.rounds, 0), options.counted_scale
        g = ours.load(settings)
        speedups, costs, counted = {}, {}, {}
        for problem in (problems := ours.suited(options.problems, work)):
            speedups[problem], costs[problem] = _ratios(problem, g, settings)
        for problem in problems:
            counted[problem] = _parallelism(problem, replace(work, scale=small), 1)
        for name, values, form in (
            ("speed-up", speedups, ".2f"),
            ("crowded", costs, ".2f"),
            ("work / depth", counted, ",.0f"),
        ):
            figures = with_mean(values, options.problems, form)
            columns.append([f"{work.family}: {name}", *figures])
    print(table_of_columns(["", *options.problems, "Geometric mean"], *columns))
    print(f"BFS on 34 vertices: {_small_call() * 1e6:.0f} microseconds a call")
    return 0
