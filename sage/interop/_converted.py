"""A graph as the backend holds it: one of NetworkX's, or one of Sage's own."""

from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import sage

from .._lazy import cached_property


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

    def has(self, node: Any) -> bool:
        return node in self.original

    def place_of(self, node: Any) -> int:
        """The row of a node, or KeyError."""
        return self.rows[node]

    def induced(self, rows: NDArray[Any]) -> Any:
        """A NetworkX graph of some nodes and the edges between them."""
        return self.original.subgraph(self.named(rows)).copy()

    def edge_data(self, u: Any, v: Any, weight: float) -> Any:
        return self.original[u][v]

    def without_edges(self) -> Any:
        graph = self.original.__class__()
        graph.graph.update(self.original.graph)
        graph.add_nodes_from(self.original.nodes.items())
        return graph

    def row(self, node: Any, role: str = "Source") -> int:
        if not self.has(node):
            raise nx.NodeNotFound(f"{role} {node} is not in G")
        return self.place_of(node)

    def named(self, rows: NDArray[Any]) -> list[Any]:
        return [self.nodes[row] for row in rows.tolist()]

    def by_node(self, values: NDArray[Any]) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def __len__(self) -> int:
        return len(self.nodes)


class Native(Converted):
    """A Sage graph, whose nodes are its ids and whose weights are the attribute "weight"."""

    def __init__(self, original: sage.Graph) -> None:
        self.original = original

    @cached_property
    def nodes(self) -> list[Any]:  # type: ignore[override]
        return list(self.original.ids.tolist())

    def __len__(self) -> int:
        return int(self.original.n)

    def graph(self, weight: Any = None) -> sage.Graph:
        view: sage.Graph = self.original._by_rows(weight == "weight")
        return view

    def place_of(self, node: Any) -> int:
        return int(self.original.row(node))

    def induced(self, rows: NDArray[Any]) -> Any:
        return self.original.subgraph(self.original.ids_at(rows)).to_networkx()

    def edge_data(self, u: Any, v: Any, weight: float) -> Any:
        return {"weight": weight} if self.original.weighted else {}

    def without_edges(self) -> Any:
        return nx.empty_graph(self.nodes, nx.DiGraph if self.is_directed() else nx.Graph)

    def named(self, rows: NDArray[Any]) -> list[Any]:
        return list(self.original.ids_at(rows).tolist())


def weights_of(graph: Any, weight: Any) -> list[Any]:
    return [value for *_, value in graph.edges(data=weight, default=1)]
