"""The quantities of a graph that bounds are stated in."""

import math
from functools import cached_property
from typing import Any

import numpy as np

import sage
from sage import Graph, InputError
from sage.graph import require_graph


class Instance:
    """A graph, with the quantities that bounds are stated in.

    Attributes
    ----------
    graph, source
        The source has the highest degree, and the smallest id in a tie.
    n, m, log_n
        m is arcs + n, as the paper assumes m = Omega(n).
    d, weighted_d
        One more than the greatest distance from the source: in arcs, and by weight.
    shortest_d, widest_d
        One more than the most arcs that a shortest, or a widest, path from the source needs.
    distinct_weights : int
    max_degree, rho
        rho is the number of rounds in peeling the vertices of least degree.
    """

    def __init__(self, graph: Graph) -> None:
        require_graph(graph)
        if not graph.arcs:
            raise InputError("a graph with no edges has no costs to compare")
        self.graph = graph
        self.source = graph.ids[graph.degrees == graph.degrees.max()].min()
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
    def distinct_weights(self) -> int:
        return len(np.unique(self._arcs[3]))

    @cached_property
    def least_weight(self) -> float:
        """Of those that are positive."""
        weights = self._arcs[3]
        return float(weights[weights > 0].min(initial=np.inf))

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
        while len(changed) and rounds <= self.n:  # which only a negative cycle passes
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
        batches = self.graph.edge_batches(rows=True, both_ways=True)
        columns = map(np.concatenate, zip(*batches, strict=True))
        return [self.graph.degrees.cumsum(), *columns]

    def _arcs_from(self, rows: Any) -> list[Any]:
        ends, *columns = self._arcs
        counts = self.graph.degrees[rows]
        places = np.repeat(ends[rows] - counts.cumsum(), counts) + np.arange(counts.sum())
        return [column[places] for column in columns]
