"""GBBS: a folder with its programs, under the names that its build gives them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import sage

from ..graphs import Workload
from ..measure import (
    CLIQUE_K,
    PAGERANK_ITERATIONS,
    SPANNER_K,
    Flags,
    Measurement,
    Output,
    PeerError,
    Settings,
    fastest,
    run_program,
)


class _Program(NamedTuple):
    name: str
    answer: dict[str, str]  # a pattern for each figure that it prints
    variants: tuple[Flags, ...] = ((),)
    weighted: bool = False


_PROGRAMS = {
    "bfs": _Program("BFS", {"reached": "Reachable:#"}),
    "weighted-bfs": _Program("wBFS", {"farthest": "max dist =#"}, weighted=True),
    "bellman-ford": _Program("BellmanFord", {"farthest": "max dist =#"}, weighted=True),
    "widest-path": _Program("SSWidestPath", {"widest": "max dist =#"}, weighted=True),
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
    "pagerank": _Program("PageRank", {}, (("-iters", PAGERANK_ITERATIONS, "-eps", 0),)),
}
PROGRAMS = {problem: f"{program.name}_main" for problem, program in _PROGRAMS.items()}


def _distinct_widths(work: Workload) -> int:
    """Each takes it at least a round."""
    width = sage.widest_path(work.graph(), work.source).width
    return len(np.unique(width[np.isfinite(width)]))


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work, (_, patterns, variants, weighted) = settings.workload, _PROGRAMS[problem]

    def launch(rounds: int, flags: Flags) -> Output:
        common = ["-b", "-rounds", rounds, "-src", work.source, *["-s"] * (not work.directed)]
        common += ["-stats"] * (problem != "triangle-count")
        return run_program([program, *common, *flags, work.gbbs(weighted)], settings)

    seconds, output = fastest(launch, list(variants), r"\x23 Running Time:#", settings.rounds)
    if problem == "widest-path" and output.numbers("n rounds =#")[0] < _distinct_widths(work):
        raise PeerError("stopped early")  # as it does where the weights are large
    # It prints the spanner's size only if it was built for debugging.
    printed = {key: text for key, text in patterns.items() if output.has(text)}
    answer = {key: output.numbers(text)[-1] for key, text in printed.items()}
    if "density" in answer:  # arcs over vertices
        answer["density"] /= 2
    if "uncut edges" in answer:  # the arcs that are cut
        answer["uncut edges"] = work.graph().m - answer["uncut edges"] / 2
    return Measurement(seconds, answer, output.resident_bytes)
