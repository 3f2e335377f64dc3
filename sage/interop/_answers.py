"""NetworkX's functions, with its arguments and its forms of answer, on Sage's algorithms.

Each takes only the parameters that it obeys, under NetworkX's names for them.
"""

import math
from collections.abc import Callable, Iterator
from graphlib import TopologicalSorter
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import sage

from ._converted import Converted, Native


def _require_nodes(graph: Converted) -> None:
    if not len(graph):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")


def _classes(G: Converted, label: NDArray[np.uint32]) -> Iterator[set[Any]]:
    order = label.argsort(kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if len(G) else []
    return (set(G.named(part)) for part in parts)


def _components(G: Converted) -> Iterator[set[Any]]:
    return _classes(G, sage.connected_components(G.graph()).label)


def _strong_components(G: Converted) -> Iterator[set[Any]]:
    """Each comes after those that it reaches, as NetworkX's do."""
    label = sage.strongly_connected_components(G.graph()).label
    parts = dict(zip(np.unique(label).tolist(), _classes(G, label), strict=True))
    reaches: dict[int, set[int]] = {part: set() for part in parts}
    for u, v, _ in G.graph().edge_batches(rows=True, weights=False):
        for tail, head in np.column_stack([label[u], label[v]])[label[u] != label[v]].tolist():
            reaches[tail].add(head)
    return (parts[part] for part in TopologicalSorter(reaches).static_order())


def _count_strong(G: Converted) -> int:
    return sage.strongly_connected_components(G.graph()).count


def _is_strong(G: Converted) -> bool:
    _require_nodes(G)
    return _count_strong(G) == 1


def _count_components(G: Converted) -> int:
    return sage.connected_components(G.graph()).count


def _is_connected(G: Converted) -> bool:
    _require_nodes(G)
    return _count_components(G) == 1


def _reached(G: Converted, row: int, g: sage.Graph | None = None) -> set[Any]:
    return set(_nearest_first(G, sage.bfs(g or G.graph(), row, len(G))))


def _nearest_first(G: Converted, found: Any, kind: type | None = None) -> dict[Any, Any]:
    rows, values = (column.values for column in found._ranked_columns()[:2])
    order = values.argsort(kind="stable")
    return dict(
        zip(G.named(rows[order]), values[order].astype(kind or values.dtype).tolist(), strict=True)
    )


def _relatives(G: Converted, source: Any, g: sage.Graph) -> set[Any]:
    if not G.has(source):
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    return _reached(G, G.place_of(source), g) - {source}


def _has_path(G: Converted, source: Any, target: Any) -> bool:
    ends = G.row(source), G.row(target, "Target")
    return sage.path_between(G.graph(), *ends).distance < math.inf


def _length_and_path(
    G: Converted, source: Any, target: Any, weight: Any = "weight"
) -> tuple[Any, list[Any]]:
    g = G.graph(weight)
    found = sage.path_between(g, G.row(source), G.row(target, "Target"))
    if found.distance == math.inf:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    is_whole = g._stored_weight_range.integral and found.distance < 2**53
    return int(found.distance) if is_whole else found.distance, G.named(found._rows)


def _path(G: Converted, source: Any, target: Any, weight: Any = None) -> list[Any]:
    return _length_and_path(G, source, target, weight)[1]


def _length(G: Converted, source: Any, target: Any, weight: Any = None) -> Any:
    return _length_and_path(G, source, target, weight)[0]


def _lengths(G: Converted, source: Any, target: Any, weight: Any = None) -> Any:
    if target is not None:
        return _length(G, source, target, weight)
    return _hops(G, source) if weight is None else _distances(G, source, None, weight)


def _hops(G: Converted, source: Any, cutoff: Any = None) -> dict[Any, int]:
    limit = len(G) if cutoff is None or cutoff >= len(G) else max(0, math.ceil(cutoff))
    return _nearest_first(G, sage.bfs(G.graph(), G.row(source), limit))


def _distances(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> dict[Any, Any]:
    g, limit = G.graph(weight), None if cutoff is None else max(cutoff, 0)
    found = sage.shortest_paths(g, G.row(source), limit)
    distance = np.asarray(found._ranked_columns()[1].values)
    if (distance == -np.inf).any():
        raise nx.NetworkXUnbounded("Negative cycle detected.")
    if cutoff is not None and cutoff < 0:
        return {source: 0}
    is_whole = g._stored_weight_range.integral and np.abs(distance).max() < 2**53
    return _nearest_first(G, found, np.int64 if is_whole else None)


def _ego_graph(
    G: Converted, n: Any, radius: Any = 1, center: bool = True, distance: Any = None
) -> Any:
    near = _hops(G, n, radius) if distance is None else _distances(G, n, radius, distance)
    return G.induced(np.array([G.place_of(node) for node in near if center or node != n], int))


def _core(G: Converted, k: int | None, keeps: Callable[[Any, Any], Any]) -> Any:
    core = sage.core_numbers(G.graph()).core.astype(np.int64)
    return G.induced(np.flatnonzero(keeps(core, max(core.tolist()) if k is None else k)))


def _predicted(measure: str) -> Callable[..., Iterator[tuple[Any, Any, float]]]:
    def predict(G: Converted, ebunch: Any) -> Iterator[tuple[Any, Any, float]]:
        pairs = list(ebunch)
        u, v = (
            np.array([(G.row(u, "Node"), G.row(v, "Node")) for u, v in pairs], int).reshape(-1, 2).T
        )
        scores = sage.similarity(G.graph(), u, v, measure).tolist()
        return ((u, v, score) for (u, v), score in zip(pairs, scores, strict=True))

    return predict


def _pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Any = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Any = None,
    weight: Any = "weight",
) -> dict[Any, float]:
    home, start = (
        None if given is None else np.array([given.get(node, 0) for node in G.nodes], float)
        for given in (personalization, nstart)
    )
    ranks = sage.pagerank(
        G.graph(weight),
        alpha,
        tol * len(G),
        max_iter,
        personalization=home,
        weighted=True,
        start=np.ones(len(home)) if start is None and home is not None else start,
        method="power",  # NetworkX's tolerance grows with n, so its answer is a particular iterate.
    )
    if len(G) and not ranks.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(ranks.score)


def _betweenness(G: Converted, normalized: bool = True, weight: Any = None) -> dict[Any, float]:
    rows = np.arange(len(G))
    found = sage.betweenness(G.graph(weight), rows, weighted=True, normalized=bool(normalized))
    return G.by_node(found.score)


def _leiden(
    G: Converted,
    weight: Any = "weight",
    resolution: float = 1,
    seed: Any = None,
) -> list[set[Any]]:
    """NetworkX has turned the seed into a generator by now."""
    number = seed if isinstance(seed, int) else 0 if seed is None else seed.randint(0, 2**31)
    return list(
        _classes(G, sage.leiden(G.graph(weight), resolution, weighted=True, seed=number).label)
    )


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


def _some(G: Converted, values: NDArray[Any], nodes: Any) -> Any:
    """The value of one node, or a dict for several or all, as NetworkX reads `nodes`."""
    if nodes is None:
        return G.by_node(values)
    if G.has(nodes):
        return values[G.place_of(nodes)].item()
    listed = filter(G.has, nodes) if isinstance(G, Native) else G.original.nbunch_iter(nodes)
    return {node: values[G.place_of(node)].item() for node in listed}


def _average_clustering(G: Converted, nodes: Any = None, count_zeros: bool = True) -> float:
    values = _some(G, sage.clustering(G.graph()).coefficient, nodes).values()
    kept = [value for value in values if value or count_zeros]
    return float(sum(kept) / len(kept))


def _minimum_tree(G: Converted, weight: Any = "weight") -> Any:
    tree, found = G.without_edges(), sage.minimum_spanning_forest(G.graph(weight))
    edges = zip(*map(G.named, found.edges.T), found.weights.tolist(), strict=True)
    tree.add_edges_from((u, v, G.edge_data(u, v, w)) for u, v, w in edges)
    return tree


def _closeness(G: Converted, u: Any = None, wf_improved: bool = True) -> Any:
    rows = np.arange(len(G)) if u is None else [G.row(u)]
    found = sage.multi_source_bfs(G.graph(), rows)
    values = (found.reached - 1) / found.total_depth.clip(1)
    if wf_improved:
        values *= (found.reached - 1) / max(len(G) - 1, 1)
    return G.by_node(values) if u is None else values.item()


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "connected_components": _components,
    "weakly_connected_components": _components,
    "number_connected_components": _count_components,
    "number_weakly_connected_components": _count_components,
    "is_connected": _is_connected,
    "is_weakly_connected": _is_connected,
    "node_connected_component": lambda G, n: _reached(G, G.place_of(n)),
    "descendants": lambda G, source: _relatives(G, source, G.graph()),
    "ancestors": lambda G, source: _relatives(G, source, G.graph().reverse()),
    "shortest_path": _path,
    "dijkstra_path": _path,
    "bidirectional_shortest_path": _path,
    "shortest_path_length": _lengths,
    "dijkstra_path_length": _length,
    "bidirectional_dijkstra": _length_and_path,
    "ego_graph": _ego_graph,
    "k_core": lambda G, k=None: _core(G, k, np.greater_equal),
    "k_shell": lambda G, k=None: _core(G, k, np.equal),
    "jaccard_coefficient": _predicted("jaccard"),
    "adamic_adar_index": _predicted("adamic-adar"),
    "has_path": _has_path,
    "single_source_shortest_path_length": _hops,
    "single_source_dijkstra_path_length": _distances,
    "single_source_bellman_ford_path_length": lambda G, source, weight="weight": _distances(
        G, source, None, weight
    ),
    "pagerank": _pagerank,
    "betweenness_centrality": _betweenness,
    "leiden_communities": _leiden,
    "core_number": lambda G: G.by_node(sage.core_numbers(G.graph()).core),
    "articulation_points": lambda G: iter(
        G.named(sage.biconnected_components(G.graph()).articulation_points)
    ),
    "biconnected_components": _blocks,
    "is_biconnected": lambda G: (
        sage.biconnected_components(G.graph()).count == 1 == _count_components(G)
    ),
    "has_bridges": lambda G: len(sage.biconnected_components(G.graph()).bridges) > 0,
    "transitivity": _transitivity,
    "strongly_connected_components": _strong_components,
    "number_strongly_connected_components": _count_strong,
    "is_strongly_connected": _is_strong,
    "minimum_spanning_tree": _minimum_tree,
    "triangles": lambda G, nodes=None: _some(G, sage.clustering(G.graph()).triangles, nodes),
    "clustering": lambda G, nodes=None: _some(G, sage.clustering(G.graph()).coefficient, nodes),
    "average_clustering": _average_clustering,
    "closeness_centrality": _closeness,
}
