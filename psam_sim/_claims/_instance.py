"""The quantities of a graph that bounds are stated in."""

import math
from functools import cached_property
from typing import Any

import numpy as np

import sage
from sage import Graph, InputError
from sage.graph import require_graph


class Instance:
    """A graph, together with the quantities in which bounds on its costs are stated.

    `verify` passes an `Instance` to each `Row` and `Bound`. The quantities that need a search of
    the graph are worked out on first use. Some of them hold every arc (one direction of an edge) in
    memory, so an `Instance` is meant for test graphs.

    Parameters
    ----------
    graph : sage.Graph
        The graph, which must have at least one edge.

    Attributes
    ----------
    graph : sage.Graph
        The graph that was given.
    source : int or str
        The id of the vertex that searches start from. It has the highest degree, and the smallest
        id among those that do.
    n : int
        The number of vertices.
    m : int
        The number of arcs plus n. The paper assumes at least as many arcs as vertices, and adding n
        makes its bounds hold for sparser graphs too.
    log_n : float
        The base-2 logarithm of n + 1.
    max_degree : int
        The highest degree, or 2 if that is less.
    """

    def __init__(self, graph: Graph) -> None:
        require_graph(graph)
        if not graph.arcs:
            raise InputError("a graph with no edges has no costs to compare")
        self.graph = graph
        self.source = graph.ids[graph.degrees == graph.degrees.max()].min()
        self.n, self.m, self.log_n = graph.n, graph.n + graph.arcs, math.log2(graph.n + 1)
        self.max_degree = max(2, int(graph.degrees.max()))
        self._iterations: dict[object, int] = {}  # of each call's latest run on this graph

    @cached_property
    def d(self) -> int:
        """One more than the greatest distance from the source, counted in arcs."""
        depth = sage.bfs(self.graph, self.source).depth
        return 1 + int(depth[depth != sage.NONE].max())

    @cached_property
    def weighted_d(self) -> float:
        """One more than the greatest distance from the source, by the weights."""
        distance = sage.shortest_paths(self.graph, self.source).distance
        return 1 + float(distance[distance < np.inf].max())

    @cached_property
    def distinct_weights(self) -> int:
        """The number of different weights."""
        return len(np.unique(self._arcs[3]))

    @cached_property
    def least_weight(self) -> float:
        """The least positive weight, or infinity if no weight is positive."""
        weights = self._arcs[3]
        return float(weights[weights > 0].min(initial=np.inf))

    @cached_property
    def shortest_d(self) -> int:
        """One more than the most arcs that a shortest path from the source needs."""
        return self._synchronous_rounds(0, np.subtract)

    @cached_property
    def widest_d(self) -> int:
        """One more than the most arcs that a widest path from the source needs."""
        return self._synchronous_rounds(np.inf, np.minimum)

    def _synchronous_rounds(self, start: float, extend: np.ufunc) -> int:
        """Count the rounds of a Bellman-Ford in which each round reads the last one's labels.

        Labels rise, so a distance is negated. `extend` gives the label that an arc offers.
        """
        label, rounds = np.full(self.n, -np.inf), 0
        changed = np.array([self.graph.row(self.source)])
        label[changed] = start
        while len(changed) and rounds <= self.n:  # Only a negative cycle needs more rounds.
            u, v, w = self._arcs_from(changed)
            offer = extend(label[u], w)
            changed, rounds = np.unique(v[offer > label[v]]), rounds + 1
            np.maximum.at(label, v, offer)
        return rounds

    @cached_property
    def rho(self) -> int:
        """The rounds that it takes to empty the graph by removing the vertices of least degree."""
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
