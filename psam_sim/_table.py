"""The paper's Table 1, as data."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import sage

from ._instance import Instance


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
        lambda x: sage.weighted_bfs(x.graph, x.source, "buckets"),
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
        lambda x: sage.pagerank(x.graph, 0.85, 0, 1, method="power"),
        _M,
        _LOG,
        gbbs_work="m + omega n",
    ),
    Row(
        "pagerank",
        lambda x: sage.pagerank(x.graph, 0.85, 0, _ITERATIONS, method="power"),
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
