"""The paper's Table 1, as data."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import sage
from sage import Graph


class Instance:
    """A graph, with the quantities that bounds are stated in.

    Attributes
    ----------
    graph, source
        The source has the highest degree.
    n, m, log_n
        m is arcs + n, as the paper assumes m = Omega(n).
    d, weighted_d
        One more than the greatest distance from the source: in arcs, and by weight.
    shortest_d, widest_d
        One more than the most arcs that a shortest, or a widest, path from the source needs.
    max_degree, rho
        rho is the number of rounds in peeling the vertices of least degree.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.source = graph, graph.ids[graph.degrees.argmax()]
        self.n, self.m, self.log_n = graph.n, graph.n + graph.arcs, math.log2(graph.n + 1)
        self.max_degree = max(2, int(graph.degrees.max()))

    @cached_property
    def d(self) -> int:
        depth = sage.bfs(self.graph, self.source).depth
        return 1 + int(depth[depth != sage.NONE].max())

    @cached_property
    def weighted_d(self) -> float:
        distance = sage.shortest_paths(self.graph, self.source).distance
        return 1 + float(distance[distance < np.inf].max())

    @cached_property
    def shortest_d(self) -> int:
        return self._synchronous_rounds(0, np.subtract)

    @cached_property
    def widest_d(self) -> int:
        return self._synchronous_rounds(np.inf, np.minimum)

    def _synchronous_rounds(self, start: float, extend: np.ufunc) -> int:
        """Of a Bellman-Ford in which labels rise, and each round reads the last one's."""
        label, rounds = np.full(self.n, -np.inf), 0
        changed = np.array([self.graph.row(self.source)])
        label[changed] = start
        while len(changed):
            u, v, w = self._arcs_from(changed)
            offer = extend(label[u], w)
            changed, rounds = np.unique(v[offer > label[v]]), rounds + 1
            np.maximum.at(label, v, offer)
        return rounds

    @cached_property
    def rho(self) -> int:
        degree, rounds = self.graph.degrees.astype(float), 0
        while (k := degree.min()) < np.inf:
            due = np.flatnonzero(degree == k)
            while len(due):
                degree[due], heads, rounds = np.inf, self._arcs_from(due)[1], rounds + 1
                np.subtract.at(degree, heads, 1)
                due = np.unique(heads[degree[heads] <= k])
        return rounds

    @cached_property
    def _arcs(self) -> list[Any]:
        columns = map(np.concatenate, zip(*self.graph._batches(weighted=True), strict=True))
        return [self.graph.degrees.cumsum(), *columns]

    def _arcs_from(self, rows: Any) -> list[Any]:
        ends, *columns = self._arcs
        counts = self.graph.degrees[rows]
        places = np.repeat(ends[rows] - counts.cumsum(), counts) + np.arange(counts.sum())
        return [column[places] for column in columns]


@dataclass(frozen=True)
class Bound:
    """A bound, without its constant: as it is written, and as a function of an `Instance`."""

    text: str
    of: Callable[[Instance], float]


@dataclass(frozen=True)
class Row:
    """A claim for `verify` to test: no large-memory writes, and these bounds.

    Attributes
    ----------
    name : str
    run : callable
        Runs the algorithm on an `Instance`.
    work, depth : Bound
    memory : {"strict", "relaxed"}
    gbbs_work : str
        The paper's bound for GBBS with everything in large memory.
    note : str
        How the bound that is tested departs from the paper's, if it does.
    """

    name: str
    run: Callable[[Instance], object]
    work: Bound
    depth: Bound
    memory: str = "strict"
    gbbs_work: str = "omega m"
    note: str = ""


def _coloring_depth(x: Instance) -> float:
    log_degree = math.log2(x.max_degree)
    paths = min(math.sqrt(x.m), x.max_degree) + log_degree**2 * x.log_n / math.log2(x.log_n + 1)
    return x.log_n + paths * log_degree


_M = Bound("m", lambda x: x.m)
_LOG = Bound("log n", lambda x: x.log_n)
_LOG2, _LOG3 = Bound("log^2 n", lambda x: x.log_n**2), Bound("log^3 n", lambda x: x.log_n**3)
_D_LOG = Bound("d log n", lambda x: x.d * x.log_n)
_WEIGHTED_D_LOG = Bound("d log n", lambda x: x.weighted_d * x.log_n)
_ITERATIONS = 5
_EPSILON = "run at epsilon = 0.25: the bounds hide factors of 1 / epsilon"

TABLE_1 = (
    Row("bfs", lambda x: sage.bfs(x.graph, x.source), _M, _D_LOG),
    Row(
        "weighted-bfs",
        lambda x: sage.weighted_bfs(x.graph, x.source),
        _M,
        _WEIGHTED_D_LOG,
        note="d is the weighted diameter",
    ),
    Row(
        "bellman-ford",
        lambda x: sage.bellman_ford(x.graph, x.source, "rounds"),
        Bound("d m", lambda x: x.shortest_d * x.m),
        Bound("d log n", lambda x: x.shortest_d * x.log_n),
        gbbs_work="omega d m",
        note="d counts the arcs of shortest paths",
    ),
    Row(
        "widest-path",
        lambda x: sage.widest_path(x.graph, x.source, "bellman-ford"),
        Bound("d m", lambda x: x.widest_d * x.m),
        Bound("d log n", lambda x: x.widest_d * x.log_n),
        gbbs_work="omega d m",
        note="d counts the arcs of widest paths, which can be far more than the diameter",
    ),
    Row("betweenness", lambda x: sage.betweenness(x.graph, x.source), _M, _D_LOG),
    Row("spanner", lambda x: sage.spanner(x.graph), _M, Bound("k log n, k = log n", _LOG2.of)),
    Row(
        "low-diameter-decomposition", lambda x: sage.low_diameter_decomposition(x.graph), _M, _LOG2
    ),
    Row("connected-components", lambda x: sage.connected_components(x.graph, "ldd"), _M, _LOG3),
    Row("spanning-forest", lambda x: sage.spanning_forest(x.graph, "ldd"), _M, _LOG3),
    Row(
        "coloring", lambda x: sage.coloring(x.graph), _M, Bound("log n + L log D", _coloring_depth)
    ),
    Row("maximal-independent-set", lambda x: sage.maximal_independent_set(x.graph), _M, _LOG2),
    Row(
        "biconnected-components",
        lambda x: sage.biconnected_components(x.graph, "ldd"),
        _M,
        Bound("d log n + log^3 n", lambda x: x.d * x.log_n + x.log_n**3),
        "relaxed",
    ),
    Row("set-cover", lambda x: sage.set_cover(x.graph, 0.25), _M, _LOG3, "relaxed", note=_EPSILON),
    Row(
        "triangle-count",
        lambda x: sage.triangle_count(x.graph, "filter"),
        Bound("m min(D, sqrt m)", lambda x: x.m * min(x.max_degree, x.m**0.5)),
        Bound("log n + min(D, sqrt m)", lambda x: x.log_n + min(x.max_degree, x.m**0.5)),
        "relaxed",
        "omega m + m^1.5",
        "the table has m^1.5 and log n; intersections are serial here, as in the paper's own code",
    ),
    Row(
        "maximal-matching",
        lambda x: sage.maximal_matching(x.graph, method="filter"),
        _M,
        _LOG3,
        "relaxed",
    ),
    Row(
        "pagerank-iteration",
        lambda x: sage.pagerank(x.graph, 0.85, 0, 1),
        _M,
        _LOG,
        gbbs_work="m + omega n",
    ),
    Row(
        "pagerank",
        lambda x: sage.pagerank(x.graph, 0.85, 0, _ITERATIONS),
        Bound("P m", lambda x: _ITERATIONS * x.m),
        Bound("P log n", lambda x: _ITERATIONS * x.log_n),
        gbbs_work="P (m + omega n)",
    ),
    Row(
        "core-numbers",
        lambda x: sage.core_numbers(x.graph, "buckets"),
        _M,
        Bound("rho log n", lambda x: x.rho * x.log_n),
    ),
    Row(
        "densest-subgraph", lambda x: sage.densest_subgraph(x.graph, 0.25), _M, _LOG2, note=_EPSILON
    ),
)
