"""A NetworkX graph, as the backend holds it."""

from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import sage


class Converted:
    """A NetworkX graph whose nodes may be of any type. A node's row is its place in the graph."""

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
            weights = None if weight is None else np.array(weights_of(self.original, weight), float)
            self._graphs[weight] = sage.Graph.from_edges(
                ends[:, 0], ends[:, 1], weights, self.is_directed(), len(self.nodes)
            )
        return self._graphs[weight]

    def row(self, node: Any, role: str = "Source") -> int:
        if node not in self.original:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
        return self.rows[node]

    def named(self, rows: NDArray[Any]) -> list[Any]:
        return [self.nodes[row] for row in rows.tolist()]

    def by_node(self, values: NDArray[Any]) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def nearest_first(self, distance: NDArray[Any], reached: NDArray[Any]) -> dict[Any, Any]:
        rows = np.flatnonzero(reached)[distance[reached].argsort(kind="stable")]
        return dict(zip(self.named(rows), distance[rows].tolist(), strict=True))


def weights_of(graph: Any, weight: Any) -> list[Any]:
    return [value for *_, value in graph.edges(data=weight, default=1)]
