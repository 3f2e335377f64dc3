"""GBBS: a folder with its programs, under the names that its build gives them."""

import statistics
from pathlib import Path
from typing import NamedTuple

from ..measure import PAGERANK_ITERATIONS, Measurement, Settings, run_program


class _Program(NamedTuple):
    name: str
    answer: dict[str, str]  # a pattern for each figure that it prints
    flags: tuple[object, ...] = ()
    weighted: bool = False


_PROGRAMS = {
    "bfs": _Program("BFS", {"reached": "Reachable:#"}),
    "connected-components": _Program("Connectivity", {"components": "n_cc =#"}, ("-stats",)),
    "pagerank": _Program("PageRank", {}, ("-iters", PAGERANK_ITERATIONS, "-eps", 0)),
}
PROGRAMS = {problem: f"{program.name}_main" for problem, program in _PROGRAMS.items()}


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work, (_, patterns, flags, weighted) = settings.workload, _PROGRAMS[problem]
    common = ["-s", "-b", "-rounds", settings.rounds, "-src", work.source]
    output = run_program([program, *common, *flags, work.gbbs(weighted)], settings)
    answer = {name: output.numbers(pattern)[-1] for name, pattern in patterns.items()}
    seconds = statistics.median(output.numbers("Running Time:#"))
    return Measurement(seconds, answer, output.resident_bytes)
