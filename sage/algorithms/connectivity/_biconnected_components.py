"""Biconnected components."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, UnknownVertexError
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...engine.layouts import arcs
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary
from ._connected_components import METHOD, beta_for, methods


@result
class BiconnectedResult(Result):
    """A partition of the edges into blocks, which are the biconnected components.

    The result does not store a label for each edge, so its size depends only on the number of
    vertices. `label` looks an edge's block up.

    Attributes
    ----------
    count : int
        The number of blocks. A bridge is a block by itself, and a vertex without edges is in no
        block.
    articulation_points : uint32 array
        The rows, in rising order, of the vertices whose removal would split a connected component.
    bridges : uint32 array of shape (number of bridges, 2)
        The edges whose removal would split a connected component. Each is given as the rows of its
        ends, with the smaller row first.
    """

    count: int
    articulation_points: NDArray[np.uint32]
    bridges: NDArray[np.uint32]
    _parent: NDArray[np.uint32]  # the vertex from which each one's block hangs
    _block: NDArray[np.uint32]  # the block in which each vertex is not that one

    def label(self, u: Any, v: Any) -> Any:
        """Return the block that an edge belongs to, as a number from 0 to `count - 1`.

        Parameters
        ----------
        u, v : id or array of ids
            The ends of the edge. With arrays, the call returns an array with a label for each edge.

        Raises
        ------
        InputError
            If the graph has no such edge.
        """
        tails, heads = self.graph.rows(u), self.graph.rows(v)
        if len(tails) != len(heads) and np.ndim(u) and np.ndim(v):
            raise InputError(f"u has {len(tails)} entries, but v has {len(heads)}")
        tails, heads = (end.copy() for end in np.broadcast_arrays(tails, heads))
        present = arcs.exist(self.graph, tails, heads)
        if not present.all():
            absent = present.argmin()
            a, b = self.graph.ids_at([tails[absent], heads[absent]]).tolist()
            raise InputError(f"the graph has no edge between {a!r} and {b!r}")
        labels = self._labels(tails, heads)
        return labels if np.ndim(u) or np.ndim(v) else int(labels[0])

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from each edge, as a pair of ids, to the number of its block."""
        return {(u, v): label for u, v, label in self._records()}

    def __getitem__(self, key: Any) -> Any:
        """Return the number of the block of an edge, which is given as a pair of ids."""
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"blocks are made of edges, so give a pair of ids, not {key!r}")
        u, v = self.graph.rows(key).reshape(2, 1)
        if not arcs.exist(self.graph, u, v)[0]:
            raise UnknownVertexError(f"the graph has no edge {key!r}")
        return int(self._labels(u, v)[0])

    def _labels(self, u: NDArray[np.uint32], v: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._block[np.where(self._parent[v] == u, v, u)]

    def _table(self, u: NDArray[np.uint32], v: NDArray[np.uint32]) -> list[Column]:
        return self._by_edge(u, v, Column("label", self._labels(u, v)))

    def _columns(self) -> list[Column]:
        return self._table(self._block[:0], self._block[:0])

    def _parts(self) -> Iterator[list[Column]]:
        for u, v, _ in self.graph.edge_batches(rows=True, both_ways=True, weights=False):
            once = u < v  # A directed graph that is mirrored has each edge twice, too.
            yield self._table(u[once], v[once])

    def _summary(self) -> Summary:
        return {
            "blocks": self.count,
            "articulation_points": len(self.articulation_points),
            "bridges": len(self.bridges),
        }


@declare(
    Algorithm(
        name="biconnected_components",
        family="connectivity",
        summary="Find the biconnected components, articulation points and bridges.",
        returns="`count`, `articulation_points`, `bridges`, `label(u, v)`",
        work="m log n",
        depth="d log n + n",
        ceilings=(20, 40),
        memory=Memory(46),
        needs_undirected=True,
        methods=methods(
            ldd=Memory(53, filtered=True), ceilings=(200, 80), depth="d log n + log³ n"
        ),
        flags={"method": METHOD},
    )
)
def biconnected_components(
    g: Graph, method: str = "union-find", **options: Unpack[Options]
) -> BiconnectedResult:
    """Find the biconnected components, the articulation points and the bridges.

    A biconnected component, or block, is a maximal set of edges that stays connected when any one
    vertex is removed. The call finds connected components twice along the way.

    Parameters
    ----------
    method : {"union-find", "ldd"}
        The method that finds connected components, as `connected_components` describes. "ldd" is
        the Sage paper's, and deletes edges through a graph filter. "union-find" needs no filter,
        and reads the graph fewer times.

    Examples
    --------
    >>> from sage import Graph, biconnected_components
    >>> blocks = biconnected_components(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> blocks.count, blocks.articulation_points.tolist(), blocks.bridges.tolist()
    (2, [2], [[2, 3]])
    >>> blocks.label(0, 1) == blocks.label(2, 0) != blocks.label(2, 3)
    True
    """
    require_undirected(g, "biconnected_components")
    found, usage = call(connectivity.biconnected_components, g, beta_for(method), **options)
    return BiconnectedResult(g, usage, *found)
