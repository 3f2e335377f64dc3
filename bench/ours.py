"""Sage: the public call, on a mapped file, with default options."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import sage
from sage._public import ALGORITHMS
from sage.algorithms._declaration import FILTER_BUDGET, THREADS_BUDGET, Algorithm

from .graphs import Workload
from .measure import (
    CLIQUE_K,
    CLIQUES,
    LOCAL_EPSILON,
    PAGERANK_ITERATIONS,
    PROPAGATIONS,
    SOURCES,
    SPANNER_K,
    Answer,
    Case,
    Settings,
    second_score,
)

# The cases that run an algorithm of another name.
_VARIANTS = {
    "personalized-pagerank": "pagerank",
    "weighted-pagerank": "pagerank",
    "sampled-betweenness": "betweenness",
    "weighted-betweenness": "betweenness",
} | dict.fromkeys(CLIQUES, "clique-count")
_THREAD_BYTES = 256 << 10  # Each thread may take this much, for its stack and its buffers.
_FIXED_BUDGET = 4 << 20  # This allows for rounding to huge pages.


def _declared(problem: str) -> Algorithm:
    name = _VARIANTS.get(problem, problem).replace("-", "_")
    (algorithm,) = (each for each in ALGORITHMS if each.name == name)
    return algorithm


def suited(problems: Iterable[str], work: Workload) -> list[str]:
    """On a directed graph, those that need an undirected one are left out."""
    return [each for each in problems if not (work.directed and _declared(each).needs_undirected)]


def budget(problem: str, g: sage.Graph, threads: int) -> int:
    """The private bytes that a call may take, as docs/algorithms.md states them."""
    algorithm = _declared(problem)
    allowed = float(
        (algorithm.budget + THREADS_BUDGET) * g.n + threads * _THREAD_BYTES + _FIXED_BUDGET
    )
    if algorithm.memory is not None and algorithm.memory.filtered:
        allowed += FILTER_BUDGET * g.arcs
    return int(allowed) + _asked_for(problem, g)


def declared_bytes(problem: str, g: sage.Graph) -> int:
    """The private bytes that a call is expected to take, which is within its budget."""
    memory = _declared(problem).memory
    return (memory.expected_bytes(g) if memory else 0) + _asked_for(problem, g)


def _asked_for(problem: str, g: sage.Graph) -> int:
    """The bytes of the depths from many sources, which are extra to the declared memory."""
    return 4 * SOURCES * g.n if problem == "multi-source-bfs" else 0


def repeatable_fields(result: sage.Result) -> dict[str, Any]:
    """The public fields of a result, but for those that may vary from run to run."""
    public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    return {name: value for name, value in public.items() if name not in ("graph", "parent")}


def load(settings: Settings) -> sage.Graph:
    return sage.open(settings.workload.sgr(), check="full")  # which makes it resident


def _depths(result: sage.BFSResult) -> Answer:
    depths = result.depth[result.depth != sage.NONE]
    return {"reached": result.reached, "deepest": depths.max(), "sum of depths": int(depths.sum())}


def _distances(result: sage.DistanceResult) -> Answer:
    found = result.distance[result.distance < np.inf]
    return {"reached": len(found), "farthest": found.max(), "sum of distances": found.sum()}


def _widths(result: sage.WidthResult) -> Answer:
    return {"widest": result.width[result.width < np.inf].max()}


def _dependencies(result: sage.BetweennessResult) -> Answer:
    return second_score(result.score)


def _uncut(result: sage.DecompositionResult) -> Answer:
    label = result.label
    batches = result.graph.edge_batches(rows=True, both_ways=True, weights=False)
    return {"uncut edges": sum(int((label[u] == label[v]).sum()) for u, v, _ in batches) / 2}


@functools.lru_cache(1)
def _ones(n: int) -> Any:
    return np.ones(n)


def _case(problem: str, digest: Callable[[Any], Answer], *arguments: object) -> tuple[str, Case]:
    """`...` among the arguments stands for the source."""
    function = getattr(sage, problem.replace("-", "_"))

    def call(g: sage.Graph, settings: Settings) -> object:
        given = (settings.source if each is ... else each for each in arguments)
        return function(g, *given, threads=settings.threads)

    return problem, (call, digest)


CASES: dict[str, Case] = dict(
    [
        _case("bfs", _depths, ...),
        _case("weighted-bfs", _distances, ...),
        _case("bellman-ford", _distances, ...),
        _case("shortest-paths", _distances, ...),
        _case("widest-path", _widths, ...),
        _case("betweenness", _dependencies, ...),
        _case("spanner", lambda r: {"spanner edges": len(r.edges)}, SPANNER_K),
        _case("low-diameter-decomposition", _uncut),
        _case("connected-components", lambda r: {"components": r.count}),
        _case("spanning-forest", lambda r: {"forest edges": len(r.edges)}),
        _case("biconnected-components", lambda r: {"blocks": r.count}),
        _case("maximal-independent-set", lambda r: {"independent vertices": len(r.vertices)}),
        _case("maximal-matching", lambda r: {"matched edges": len(r.edges)}),
        _case("coloring", lambda r: {"colours": r.count}),
        _case("set-cover", lambda r: {"sets": len(r.sets), "uncoverable": len(r.uncoverable)}),
        _case(
            "core-numbers", lambda r: {"largest core": r.core.max(), "sum of cores": r.core.sum()}
        ),
        _case("densest-subgraph", lambda r: {"density": r.density}),
        _case("triangle-count", lambda r: {"triangles": r.count}),
        _case("pagerank", lambda r: {"top score": r.score.max()}, 0.85, 0, PAGERANK_ITERATIONS),
    ]
)
# The paper's 18 problems. On these integer weights, shortest-paths would repeat weighted-bfs.
PROBLEMS = [problem for problem in CASES if problem != "shortest-paths"]

# The problems that are not in the paper.
CASES |= [
    _case("strongly-connected-components", lambda r: {"components": r.count}),
    _case("minimum-spanning-forest", lambda r: {"weight": r.weight, "forest edges": len(r.edges)}),
    _case("clustering", lambda r: {"sum of coefficients": r.coefficient.sum()}),
    _case("clique-count", lambda r: {"cliques": r.count}, CLIQUE_K),
    _case("label-propagation", lambda r: {}, PROPAGATIONS),
    _case("leiden", lambda r: {}),
    _case("hyperball", lambda r: {}),
    _case("components-by-weight", lambda r: {}),
]
CASES |= {
    "aggregate": (
        lambda g, s: _declared("aggregate").face(g, _ones(g.n), threads=s.threads),
        lambda r: {},
    ),
    "weighted-betweenness": (
        lambda g, s: sage.betweenness(g, s.source, weighted=True, threads=s.threads),
        lambda r: {},
    ),
    "personalized-pagerank": (
        lambda g, s: sage.pagerank(
            g, tol=1e-10, personalization={s.workload.source: 1}, threads=s.threads
        ),
        lambda r: {"top score": r.score.max()},
    ),
    "weighted-pagerank": (
        lambda g, s: sage.pagerank(g, tol=1e-10, weighted=True, threads=s.threads),
        lambda r: {"top score": r.score.max()},
    ),
    "local-cluster": (
        lambda g, s: sage.local_cluster(
            g, s.workload.sources[0], epsilon=LOCAL_EPSILON, threads=s.threads
        ),
        lambda r: {},
    ),
    "sampled-betweenness": (
        lambda g, s: sage.betweenness(g, s.workload.sources[:SOURCES], threads=s.threads),
        _dependencies,
    ),
    "multi-source-bfs": (
        lambda g, s: sage.multi_source_bfs(
            g, s.workload.sources[:SOURCES], depths=True, threads=s.threads
        ),
        lambda r: {"sum of depths": r.total_depth.sum()},
    ),
}
