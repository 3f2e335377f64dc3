"""GBBS: a folder with its programs, under the names that its build gives them."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sage

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import (
    CLIQUE_K,
    PAGERANK_LIMIT,
    PAGERANK_TOLERANCE,
    SPANNER_K,
    Answer,
    Flags,
    Output,
    PeerError,
)
from .programs import Dialect, time_rounds

NAME = "GBBS"
_DIALECT = Dialect(r"\x23 Running Time:#", r"\x23 Application", flushes=True)


class _Program(NamedTuple):
    name: str
    answer: dict[str, str]  # a pattern for each figure that it prints
    variants: tuple[Flags, ...] = ((),)
    weighted: bool = False


_PROGRAMS = {
    "bfs": _Program("BFS", {"reached": "Reachable:#"}),
    "weighted-bfs": _Program("wBFS", {"farthest": "max dist =#"}, weighted=True),
    "bellman-ford": _Program("BellmanFord", {"farthest": "max dist =#"}, weighted=True),
    "widest-path": _Program("SSWidestPath", {"widest": "max dist =#"}, ((), ("-bf",)), True),
    "betweenness": _Program("SSBetweennessCentrality", {}, ((), ("-fa",))),
    "spanner": _Program("Spanner", {"spanner edges": "Spanner size =#"}, (("-k", SPANNER_K),)),
    "low-diameter-decomposition": _Program(
        "LowDiameterDecomposition", {"uncut edges": "intercluster edges =#"}, ((), ("-permute",))
    ),
    "connected-components": _Program(
        "Connectivity", {"components": "n_cc =#"}, ((), ("-permute",))
    ),
    "spanning-forest": _Program("SpanningForest", {}),  # it returns too many edges
    "biconnected-components": _Program("Biconnectivity", {}),
    "maximal-independent-set": _Program(
        "MaximalIndependentSet", {"independent vertices": "Set size:#"}, ((), ("-specfor",))
    ),
    "maximal-matching": _Program("MaximalMatching", {"matched edges": "matching size =#"}),
    "coloring": _Program("GraphColoring", {"colours": "num_colors =#"}),
    "set-cover": _Program(
        "ApproximateSetCover", {"sets": r"\|cover\|:#", "uncoverable": "Num_uncovered =#"}
    ),
    "core-numbers": _Program("KCore", {"largest core": "k_{max} =#"}),  # -fa gives wrong cores
    "densest-subgraph": _Program("DensestSubgraph", {"density": "Subgraph is:#"}),
    "triangle-count": _Program("Triangle", {"triangles": "Num triangles =#"}),
    "strongly-connected-components": _Program("StronglyConnectedComponents", {}),
    "minimum-spanning-forest": _Program(
        "MinimumSpanningForest",
        {"forest edges": "output mst:#", "weight": "total weight =#"},
        weighted=True,
    ),
    "clique-count": _Program(
        "Clique",
        {"cliques": r"\ncount:#"},
        tuple(
            ("-k", CLIQUE_K, "--directType", order, "--parallelType", "VERT")
            for order in ("DEGREE", "GOODRICHPSZONA")
        ),
    ),
    "label-propagation": _Program("LabelPropagation", {}),
    "pagerank": _Program("PageRank", {"top score": "max_pr =#"}),
}


def variants(problem: str, work: Workload) -> list[Variant]:
    if problem not in _PROGRAMS:
        return []
    program = _PROGRAMS[problem]
    return [Variant(f"{program.name}_main", flags) for flags in program.variants]


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    return run_reading(program, flags, trial, lambda path: ("-b", path))


def run_reading(
    program: Path, flags: Flags, trial: Trial, file_flags: Callable[[Path], Flags]
) -> Timing:
    problem, work = trial.problem, trial.settings.workload
    dialect = _DIALECT
    # It reads no directed binary file with weights, but its Bellman-Ford follows only out-arcs.
    if not work.directed or problem == "bellman-ford":
        flags += ("-s",)
    if problem == "pagerank":
        flags += ("-iters", PAGERANK_LIMIT, "-eps", PAGERANK_TOLERANCE * work.undrained_score())
    if trial.checked and problem != "triangle-count":
        flags += ("-stats",)
        if problem == "low-diameter-decomposition":  # Its slow statistics come before its time.
            dialect = dialect._replace(loaded=None)

    def command(source: int, calls: int) -> list[object]:
        path = work.gbbs(_PROGRAMS[problem].weighted)
        return [program, "-rounds", calls, "-src", source, *flags, *file_flags(path)]

    def answer(output: Output) -> Answer:
        if problem == "widest-path" and "-bf" not in flags:
            _require_every_width(output, work)
        return _figures(output, problem, work)

    return time_rounds(trial, dialect, command, answer)


def _require_every_width(output: Output, work: Workload) -> None:
    """Each width takes it at least a round, but it stops early where the weights are large."""
    width = sage.widest_path(work.graph(), int(output.numbers("-src =#")[0])).width
    if output.numbers("n rounds =#")[0] < len(np.unique(width[np.isfinite(width)])):
        raise PeerError("stopped early")


def _figures(output: Output, problem: str, work: Workload) -> Answer:
    """It prints some only with `-stats`, and the spanner's size only if built for debugging."""
    patterns = _PROGRAMS[problem].answer
    found = {key: output.numbers(text)[-1] for key, text in patterns.items() if output.has(text)}
    if "density" in found:  # It is in arcs over vertices.
        found["density"] /= 2
    if "uncut edges" in found:  # It counts the arcs that are cut.
        found["uncut edges"] = work.graph().m - found["uncut edges"] / 2
    if "top score" in found:
        found = {} if work.directed else {"top score": found["top score"] / work.undrained_score()}
    return found
