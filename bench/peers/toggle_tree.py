"""Toggle Tree: a folder with its drivers, each named for its two folders, as `BFS-ToT+VGC` is.

A driver cannot be told where to start. It takes the vertices in a fixed random order, and passes
over those that reach little of the graph. So the contest takes its sources from `draws`.
"""

import os
from dataclasses import replace
from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Answer, Flags, Output, PeerError, Settings, run_program
from .programs import Dialect, launch, time_rounds

NAME = "Toggle Tree"
_SEARCHES = ("BFS-ToT", "BFS-ToT+VGC")
_DISTANCES = ("WeightedBFS-ToT_IM", "WeightedBFS-ToT_IS", "BellmanFord-ToT")
_PROGRAMS = {  # the programs, and the figure that their greatest result is
    "bfs": (_SEARCHES, "deepest"),
    "weighted-bfs": (_DISTANCES, "farthest"),
    "shortest-paths": (_DISTANCES, "farthest"),
    "bellman-ford": (("BellmanFord-ToT",), "farthest"),
    "core-numbers": (("KCore-ToT+VGC", "KCore-ToT", "KCore-ToT+VGC+SPL"), "largest core"),
    "coloring": (("Coloring-ToT",), "colours"),
}
_LEAST_REACH = 0.1  # of the vertices, or a driver passes over the source
_DRAW_SECONDS = 600  # far more than a few searches take
_SOURCE = "source:#"
_SEARCH_DIALECT = Dialect("time =#", "Rounds:", runs_a_call=2)  # It warms up from each source.
_DIALECT = Dialect("(?:Warmup:|time =)#", "Rounds:")  # Its one warm-up counts as a call.

# The sources that a driver is known to take on each graph, in its order.
_drawn: dict[Workload, list[int]] = {}


def variants(problem: str, work: Workload) -> list[Variant]:
    if problem not in _PROGRAMS or (work.directed and problem == "bfs"):
        return []
    return [Variant(program) for program in _PROGRAMS[problem][0]]


def draws(folder: Path, work: Workload, count: int) -> list[int]:
    """The first sources that its drivers take, if they can be learnt."""
    program = folder.resolve() / _SEARCHES[0]
    if work.directed or not program.is_file() or work.largest_component().mean() < _LEAST_REACH:
        return []
    settings = Settings(work, len(os.sched_getaffinity(0)), 1, _DRAW_SECONDS)
    output = run_program([program, _file(work, False), count], settings)
    found = [int(source) for source in output.numbers(_SOURCE)]
    _drawn[work] = max(found, _drawn.get(work, []), key=len)
    return found


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    work, figure = trial.settings.workload, _PROGRAMS[trial.problem][1]
    path = _file(work, figure == "farthest")

    def answer(output: Output) -> Answer:
        """Its colours start from 0 and may skip a value, so their count is an upper bound."""
        return {figure: output.numbers("Maximum Res :#")[0] + (figure == "colours")}

    if not trial.has_source:
        return time_rounds(trial, _DIALECT, lambda _, calls: [program, path, calls - 1], answer)

    order = _drawn.get(replace(work, negative=False), [])
    if not set(trial.sources) <= set(order):
        raise PeerError("starts from other sources")
    count = 1 + max(map(order.index, trial.sources))
    timing = Timing()
    launches: list[list[float]] = []
    for _ in range(max(1, trial.calls - 1)):  # The others' first call in a round is their warm-up.
        output = launch([program, path, count], _SEARCH_DIALECT, trial, count)
        if output is None:
            return Timing(bound=trial.patience)
        if output.numbers(_SOURCE) != order[:count]:
            raise PeerError("starts from other sources")
        times = output.numbers(_SEARCH_DIALECT.time)
        launches.append([times[order.index(source)] for source in trial.sources])
        timing = Timing([], trial.keyed(answer(output), order[count - 1]), output.resident_bytes)
        trial = replace(trial, patience=trial.settings.timeout)
    timing.rounds = [min(times) for times in zip(*launches, strict=True)]
    return timing


def _file(work: Workload, weighted: bool) -> Path:
    """GBBS's file, under a name that stops a driver from building in-arcs. Only BFS reads those."""
    target = work.gbbs(weighted)
    link = target.with_name(f"{work.name}_sym{target.name.removeprefix(work.name)}")
    if not link.is_symlink():
        link.symlink_to(target.name)
    return link
