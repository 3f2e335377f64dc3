"""The NetworkX backend: `nx.pagerank(G, backend="sage")`, where the meaning is the same."""

import functools
import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import sage


class Converted:
    """A NetworkX graph whose nodes, of any type, are rows in their own order."""

    __networkx_backend__ = "sage"

    def __init__(self, original: Any) -> None:
        self.original, self.nodes = original, list(original)
        self.rows = {node: row for row, node in enumerate(self.nodes)}
        self.__networkx_cache__: dict[Any, Any] = {}
        self._graphs: dict[Any, sage.Graph] = {}

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def graph(self, weight: Any = None) -> sage.Graph:
        if weight not in self._graphs:
            ends = np.array(
                [(self.rows[u], self.rows[v]) for u, v in self.original.edges()], int
            ).reshape(-1, 2)
            weights = None if weight is None else np.array(_weights(self.original, weight), float)
            self._graphs[weight] = sage.Graph.from_edges(
                ends[:, 0], ends[:, 1], weights, self.is_directed(), len(self.nodes)
            )
        return self._graphs[weight]

    def row(self, node: Any, error: type[Exception] = nx.NodeNotFound) -> int:
        if node not in self.original:
            raise error(
                f"Source {node} is not in G"
                if error is nx.NodeNotFound
                else f"The node {node} is not in the graph."
            )
        return self.rows[node]

    def named(self, rows: NDArray[Any]) -> list[Any]:
        return [self.nodes[row] for row in rows.tolist()]

    def by_node(self, values: NDArray[Any]) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def nearest_first(self, distance: NDArray[Any], reached: NDArray[Any]) -> dict[Any, Any]:
        rows = np.flatnonzero(reached)[distance[reached].argsort(kind="stable")]
        return dict(zip(self.named(rows), distance[rows].tolist(), strict=True))


def _weights(graph: Any, weight: Any) -> list[Any]:
    return [value for *_, value in graph.edges(data=weight, default=1)]


def _require_nodes(graph: Converted) -> None:
    if not graph.nodes:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")


def _components(G: Converted) -> Iterator[set[Any]]:
    label = sage.connected_components(G.graph()).label
    order = label.argsort(kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if G.nodes else []
    return (set(G.named(part)) for part in parts)


def _count_components(G: Converted) -> int:
    return sage.connected_components(G.graph()).count


def _is_connected(G: Converted) -> bool:
    _require_nodes(G)
    return _count_components(G) == 1


def _reached(G: Converted, row: int) -> set[Any]:
    return set(G.named(np.flatnonzero(sage.bfs(G.graph(), row).depth != sage.NONE)))


def _hops(G: Converted, source: Any, cutoff: Any = None) -> dict[Any, int]:
    limit = None if cutoff is None or cutoff >= len(G.nodes) else max(0, math.ceil(cutoff))
    depth = sage.bfs(G.graph(), G.row(source), limit).depth
    return G.nearest_first(depth, depth != sage.NONE)


def _distances(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> dict[Any, Any]:
    g = G.graph(weight)
    distance = sage.shortest_paths(
        g, G.row(source), None if cutoff is None else max(cutoff, 0)
    ).distance
    if (distance == -np.inf).any():
        raise nx.NetworkXUnbounded("Negative cycle detected.")
    reached = distance < np.inf
    if cutoff is not None and cutoff < 0:
        return {source: 0}
    whole = g._weight_range.integral and np.abs(distance[reached]).max() < 2**53
    return G.nearest_first(
        np.where(reached, distance, 0).astype(np.int64 if whole else float), reached
    )


def _pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    *_: Any,
    **__: Any,
) -> dict[Any, float]:
    ranks = sage.pagerank(G.graph(), alpha, tol * len(G.nodes), max_iter)
    if G.nodes and not ranks.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(ranks.score)


def _betweenness(
    G: Converted, k: None = None, normalized: bool = True, *_: Any, **__: Any
) -> dict[Any, float]:
    n = len(G.nodes)
    scale = max((n - 1) * (n - 2), 1) if normalized else 2 - G.is_directed()
    return G.by_node(sage.betweenness(G.graph(), np.arange(n)).score / scale)


def _blocks(G: Converted) -> Iterator[set[Any]]:
    found = sage.biconnected_components(G.graph())
    blocks: list[set[Any]] = [set() for _ in range(found.count)]
    for (u, v), label in found.to_dict().items():
        blocks[label] |= {G.nodes[u], G.nodes[v]}
    return iter(blocks)


def _transitivity(G: Converted) -> float:
    degrees = G.graph().degrees.astype(float)
    triangles = sage.triangle_count(G.graph()).count
    return 6 * triangles / float(degrees @ (degrees - 1)) if triangles else 0


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "connected_components": _components,
    "weakly_connected_components": _components,
    "number_connected_components": _count_components,
    "number_weakly_connected_components": _count_components,
    "is_connected": _is_connected,
    "is_weakly_connected": _is_connected,
    "node_connected_component": lambda G, n: _reached(G, G.rows[n]),
    "descendants": lambda G, source: _reached(G, G.row(source, nx.NetworkXError)) - {source},
    "has_path": lambda G, source, target: (
        G.row(target) is not None and target in _reached(G, G.row(source))
    ),
    "single_source_shortest_path_length": _hops,
    "single_source_dijkstra_path_length": _distances,
    "single_source_bellman_ford_path_length": lambda G, source, weight="weight": _distances(
        G, source, None, weight
    ),
    "pagerank": _pagerank,
    "betweenness_centrality": _betweenness,
    "core_number": lambda G: G.by_node(sage.core_numbers(G.graph()).core),
    "articulation_points": lambda G: iter(
        G.named(sage.biconnected_components(G.graph()).articulation_points)
    ),
    "biconnected_components": _blocks,
    "is_biconnected": lambda G: (
        sage.biconnected_components(G.graph()).count == 1 == _count_components(G)
    ),
    "has_bridges": lambda G, root=None: len(sage.biconnected_components(G.graph()).bridges) > 0,
    "transitivity": _transitivity,
}
_UNSUPPORTED = ("personalization", "nstart", "dangling", "k", "root")
_LOOPS_MATTER = (
    "pagerank",
    "core_number",
    "biconnected_components",
    "is_biconnected",
    "articulation_points",
)
_REPEATS_DO_NOT = ("connected", "descendants", "has_path", "single_source")


def _is_exact(weight: Any, terms: int) -> bool:
    """Whether Sage would add up `terms` such weights as Python does."""
    kinds: Any = (int, np.integer, float)
    return isinstance(weight, kinds) and bool(abs(weight) < 2**53 / terms)


def _objection(name: str, G: Any, given: dict[str, Any]) -> str | None:
    """Why Sage's answer could differ from NetworkX's."""
    if used := [key for key in _UNSUPPORTED if given.get(key) is not None] + ["endpoints"] * bool(
        given.get("endpoints")
    ):
        return f"{used[0]} is not supported"
    if G.is_multigraph() and (
        "biconnected" in name or not any(word in name for word in _REPEATS_DO_NOT)
    ):
        return "parallel edges would be merged"
    if G.is_directed() and name in ("core_number", "transitivity"):
        return "the graph is directed"
    if name in _LOOPS_MATTER and any(u in neighbours for u, neighbours in G.adjacency()):
        return "self-loops would be dropped"
    if name == "pagerank" and not (0 <= given["alpha"] <= 1 and given["tol"] >= 0):
        return "alpha or tol is out of range"
    if (weight := given.get("weight")) is None:
        return None
    if callable(weight) or name == "betweenness_centrality":
        return "this weight is not supported"
    weights = _weights(G, weight)
    if not all(_is_exact(w, len(G)) for w in weights):
        return "the weights are not all floats or small integers"
    if name == "pagerank" and (len(set(weights)) > 1 or min(weights, default=1) <= 0):
        return "PageRank does not use weights; pass weight=None"
    negative = [u == v for u, v, w in G.edges(data=weight, default=1) if w < 0]
    return "a weight is negative" if any(negative) or (negative and "dijkstra" in name) else None


@functools.cache
def _signature(name: str) -> inspect.Signature:
    return inspect.signature(getattr(nx, name).orig_func)


class Backend:
    """What NetworkX's dispatcher calls."""

    @staticmethod
    def convert_from_nx(graph: Any, **_: Any) -> Converted:
        return graph if isinstance(graph, Converted) else Converted(graph)

    @staticmethod
    def convert_to_nx(value: Any, *, name: str | None = None) -> Any:
        return value.original if isinstance(value, Converted) else value

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        if name not in _FUNCTIONS:
            return False
        bound = _signature(name).bind(*args, **kwargs)
        bound.apply_defaults()
        return (
            _objection(name, Backend.convert_to_nx(bound.arguments["G"]), bound.arguments) or True
        )


for _name, _function in _FUNCTIONS.items():
    setattr(Backend, _name, staticmethod(_function))
