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

from ._converted import Converted


def _require_nodes(graph: Converted) -> None:
    if not graph.nodes:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")


def _classes(G: Converted, label: NDArray[np.uint32]) -> Iterator[set[Any]]:
    order = label.argsort(kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if G.nodes else []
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


def _reached(G: Converted, row: int) -> set[Any]:
    return set(G.named(np.flatnonzero(sage.bfs(G.graph(), row).depth != sage.NONE)))


def _descendants(G: Converted, source: Any) -> set[Any]:
    if source not in G.original:
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    return _reached(G, G.rows[source]) - {source}


def _has_path(G: Converted, source: Any, target: Any) -> bool:
    start, end = G.row(source), G.row(target, "Target")
    return bool(sage.bfs(G.graph(), start).depth[end] != sage.NONE)


def _hops(G: Converted, source: Any, cutoff: Any = None) -> dict[Any, int]:
    limit = None if cutoff is None or cutoff >= len(G.nodes) else max(0, math.ceil(cutoff))
    depth = sage.bfs(G.graph(), G.row(source), limit).depth
    return G.nearest_first(depth, depth != sage.NONE)


def _distances(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> dict[Any, Any]:
    g, limit = G.graph(weight), None if cutoff is None else max(cutoff, 0)
    distance = sage.shortest_paths(g, G.row(source), limit).distance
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
        tol * len(G.nodes),
        max_iter,
        personalization=home,
        weighted=True,
        start=np.ones(len(home)) if start is None and home is not None else start,
        method="power",  # NetworkX's tolerance grows with n, so its answer is a particular iterate.
    )
    if G.nodes and not ranks.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(ranks.score)


def _betweenness(G: Converted, normalized: bool = True, weight: Any = None) -> dict[Any, float]:
    rows = np.arange(len(G.nodes))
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
    if nodes is not None and nodes in G.original:
        return values[G.rows[nodes]].item()
    return {node: values[G.rows[node]].item() for node in G.original.nbunch_iter(nodes)}


def _average_clustering(G: Converted, nodes: Any = None, count_zeros: bool = True) -> float:
    values = _some(G, sage.clustering(G.graph()).coefficient, nodes).values()
    kept = [value for value in values if value or count_zeros]
    return float(sum(kept) / len(kept))


def _minimum_tree(G: Converted, weight: Any = "weight") -> Any:
    tree, ends = G.original.__class__(), sage.minimum_spanning_forest(G.graph(weight)).edges.T
    tree.graph.update(G.original.graph)
    tree.add_nodes_from(G.original.nodes.items())
    tree.add_edges_from((u, v, G.original[u][v]) for u, v in zip(*map(G.named, ends), strict=True))
    return tree


def _closeness(G: Converted, u: Any = None, wf_improved: bool = True) -> Any:
    rows = np.arange(len(G.nodes)) if u is None else [G.row(u)]
    found = sage.multi_source_bfs(G.graph(), rows)
    values = (found.reached - 1) / found.total_depth.clip(1)
    if wf_improved:
        values *= (found.reached - 1) / max(len(G.nodes) - 1, 1)
    return G.by_node(values) if u is None else values.item()


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "connected_components": _components,
    "weakly_connected_components": _components,
    "number_connected_components": _count_components,
    "number_weakly_connected_components": _count_components,
    "is_connected": _is_connected,
    "is_weakly_connected": _is_connected,
    "node_connected_component": lambda G, n: _reached(G, G.rows[n]),
    "descendants": _descendants,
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
