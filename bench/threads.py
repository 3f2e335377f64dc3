"""How each problem uses threads: its real speed-up here, and a modelled one on many cores."""

import argparse
import functools
import statistics
import timeit
from collections import defaultdict
from dataclasses import replace

import psam_sim
import sage
from psam_sim._speedup import timed_loops

from . import ours
from .measure import LONG_RUN, Settings
from .options import add_workload_options, workloads
from .report import table_of_columns, with_mean

_CROWD = 4  # threads on each core
_NANOSECOND = 1e-9
_COLUMNS = ("real", "crowded", "check", "timed", "modelled")
_OTHERS = (
    "shortest-paths", "strongly-connected-components", "minimum-spanning-forest", "clustering",
    "label-propagation", "leiden", "hyperball", "components-by-weight", "aggregate",
    "weighted-betweenness", "multi-source-bfs",
)  # fmt: skip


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


def _figures(
    problem: str, g: sage.Graph, settings: Settings, many: int, columns: list[str]
) -> dict[str, float]:
    def call(threads: int) -> functools.partial[object]:
        return functools.partial(ours.CASES[problem][0], g, replace(settings, threads=threads))

    found = {}
    call(settings.threads)()  # which also makes the call's arguments, so that they are not timed
    if {"real", "crowded", "check"} & {*columns}:
        found["real"], found["crowded"] = _ratios(problem, g, settings)
    if "check" in columns:
        cost = psam_sim.measure(call(settings.threads), pieces=True)
        found["check"] = cost.speedup() / found["real"]
    if "timed" in columns:  # An interruption lengthens a piece, so the best round is the truest.
        speedups = []
        for _ in range(settings.rounds):
            loops = timed_loops(call(many), many)
            speedups.append(loops.speedup(many, _NANOSECOND))
            if loops.seconds(1, _NANOSECOND) > LONG_RUN:
                break
        found["timed"] = max(speedups)
    if "modelled" in columns:
        found["modelled"] = psam_sim.measure(call(many), pieces=True).speedup()
    return found


def _small_call() -> float:
    g = sage.Graph.from_edges([v // 3 for v in range(78)], [7 * v % 34 for v in range(78)], n=34)
    return min(timeit.repeat(lambda: sage.bfs(g, 0), number=1000)) / 1000


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench threads", description=__doc__)
    add_workload_options(parser)
    add = parser.add_argument
    add("--problems", nargs="+", choices=ours.CASES, default=ours.PROBLEMS)
    add("--others", action="store_true", help="also the whole-graph calls that the paper lacks")
    add("--tiled-arcs", type=int, default=0, help="the size of a tiled graph, in place of --scale")
    add("--many", type=int, default=96, help="the threads of the timed and modelled columns (96)")
    add(
        "--columns", nargs="+", choices=_COLUMNS, default=_COLUMNS,
        help="the real speed-up; the slowdown with four times the threads; the model's speed-up "
        "over the real one; and the speed-up on --many threads from timed or from counted pieces",
    )  # fmt: skip
    options = parser.parse_args()
    problems = [*options.problems, *(_OTHERS if options.others else ())]
    for work in workloads(options):
        settings = Settings(work, options.threads, options.rounds, 0)
        g, figures = ours.load(settings), defaultdict[str, dict[str, float]](dict)
        for problem in ours.suited(problems, work):
            found = _figures(problem, g, settings, options.many, options.columns)
            for name, value in found.items():
                figures[name][problem] = value
        columns = ([name, *with_mean(figures[name], problems)] for name in options.columns)
        print(table_of_columns([work.name, *problems, "Geometric mean"], *columns), flush=True)
        if figures["check"]:
            error = statistics.median(abs(ratio - 1) for ratio in figures["check"].values())
            print(f"The model's median error at {options.threads} threads is {error:.0%}.\n")
    print(f"BFS on 34 vertices: {_small_call() * 1e6:.0f} microseconds a call")
    return 0
