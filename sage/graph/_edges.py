"""The methods of Graph that hand its edges to the caller or to another library."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import integer
from ..engine._call import Options, call, check_options, natively
from ..engine.kernels import views
from ..storage import _exports, _products
from ..storage._exports import EdgeBatch
from ._base import GraphBase, Id

BATCH = 2**18
"""The number of edges in a batch. It hides the cost of a NumPy call, and takes only a few MiB."""


class NeighborLists(NamedTuple):
    offsets: NDArray[np.int64]
    rows: NDArray[np.uint32]
    weights: NDArray[np.float64] | None


class Edges(GraphBase):
    def neighbors(self, id: Id) -> NDArray[Any]:
        """Return an array of the ids, in rising order, of the vertices that a vertex points to.

        Parameters
        ----------
        id : int or str
            The id of the vertex. In an undirected graph, it points to all of its neighbours.
        """
        row = np.array([self.row(id)], np.uint32)
        ranks = self._id_map.ranks_of_rows(
            natively(views.neighbor_lists, self, row, False, threads=1)[1]
        )
        return self._id_map.rising.at(np.sort(ranks) if self.reordered else ranks)

    def neighbor_lists(
        self,
        ids: Id | Iterable[Id] | ArrayLike,
        *,
        rows: bool = False,
        weights: bool = True,
        **options: Unpack[Options],
    ) -> NeighborLists:
        """Return the neighbours of many vertices at once, as arrays.

        Only these vertices' edges are read, and a disk is asked for them together. With this call,
        an algorithm that works from a frontier can be written in NumPy alone.

        Parameters
        ----------
        ids : id or iterable of ids
            The vertices. In a directed graph, their neighbours are those that they point to. Call
            this on `reverse()` for those that point to them.
        rows : bool
            Whether the vertices are given as rows, such as those that this call returns.
        weights : bool
            Whether to read the weights.
        **options
            `threads`, `progress` and `memory_limit`, as for an algorithm.

        Returns
        -------
        offsets, rows, weights : named tuple of arrays
            The neighbours of the i-th vertex have the rows `rows[offsets[i]:offsets[i + 1]]`, in
            rising order. `weights` has the float64 weight of the edge to each, which is 1 in an
            unweighted graph, or it is None if the weights were not read.

        Examples
        --------
        >>> from sage import Graph
        >>> g = Graph.from_edges(["a", "a", "b"], ["b", "c", "c"], [5, 6, 7], directed=True)
        >>> offsets, rows, weights = g.neighbor_lists(["b", "a"])
        >>> offsets.tolist(), g.ids_at(rows).tolist(), weights.tolist()
        ([0, 1, 3], ['c', 'b', 'c'], [7.0, 5.0, 6.0])
        """
        given: Any = ids
        listed = self._id_map.checked_rows(given).ravel() if rows else self.rows(given)
        return NeighborLists(*call(views.neighbor_lists, self, listed, bool(weights), **options)[0])

    def edge_batches(
        self,
        size: int = BATCH,
        *,
        rows: bool = False,
        both_ways: bool = False,
        weights: bool = True,
    ) -> Iterator[EdgeBatch]:
        """Iterate over the edges in batches, using a bounded amount of memory.

        Each edge comes once, and the edges are sorted by `u` and then by `v`. For an undirected
        edge, `u` is less than `v`. The edges of a `reordered` graph are sorted by the rows of their
        ends, and not by the ids.

        Parameters
        ----------
        size : int
            The most edges in a batch. One vertex's edges may be spread over several batches. No
            batch is empty.
        rows : bool
            Whether to give `u` and `v` as uint32 rows, which can index a result's arrays. By
            default they are ids.
        both_ways : bool
            Whether to give each undirected edge twice, once in each direction.
        weights : bool
            Whether to read the weights. If this is False, `w` is None.

        Yields
        ------
        u, v, w : tuple of arrays
            Edge i of the batch goes from `u[i]` to `v[i]` and weighs `w[i]`. The weights are
            float64, and are all 1 if the graph is unweighted.

        Examples
        --------
        >>> from sage import Graph
        >>> g = Graph.from_edges(["a", "c"], ["b", "b"], [5, 7])
        >>> [(u.tolist(), v.tolist(), w.tolist()) for u, v, w in g.edge_batches()]
        [(['a', 'b'], ['b', 'c'], [5.0, 7.0])]
        """
        size = integer("size", size, 1)
        one_way = not (self.directed or both_ways)
        batches = _exports.in_rows(self._adjacency, self.n, size, one_way, bool(weights))
        return batches if rows else _exports.in_ids(batches, self._id_map, one_way)

    def to_scipy(self) -> Any:
        """Copy the graph into a SciPy `csr_array` of float64, which is its adjacency matrix.

        Entry `[i, j]` is the weight of the arc from the vertex in row i to the vertex in row j. The
        copy holds every edge in DRAM. `as_operator` multiplies by the matrix without a copy.
        """
        return _exports.to_scipy(self.edge_batches(rows=True, both_ways=True), self.degrees)

    def to_networkx(self) -> Any:
        """Copy the graph into a NetworkX `Graph`, or a `DiGraph` if it is directed.

        The nodes are the ids, and any weights become the edge attribute "weight". The copy holds
        every edge in DRAM.
        """
        batches = self.edge_batches(rows=True, weights=self.weighted)
        return _exports.to_networkx(batches, self.ids, self.directed)

    def as_operator(self, weighted: bool = False, **options: Unpack[Options]) -> Any:
        """Return the adjacency matrix as a SciPy `LinearOperator` that reads the graph in place.

        SciPy's iterative solvers can then work on a graph that is larger than DRAM. Their vectors
        are indexed by row. Each product does the same work as `sage.aggregate`.

        Parameters
        ----------
        weighted : bool
            Whether the entries of the matrix are the weights. By default each arc's entry is 1.
        **options
            `threads`, `progress` and `memory_limit` apply to each product, as they do to an
            algorithm.
        """
        check_options(**options)
        return _products.as_operator(self, bool(weighted) and self.weighted, options)
