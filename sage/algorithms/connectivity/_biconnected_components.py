"""Biconnected components."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine import arcs
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary
from ._connected_components import METHOD, beta_for, methods


@result
class BiconnectedResult(Result):
    """The edges' partition into blocks, in O(n) memory. `to_dict` gives each edge's label.

    Attributes
    ----------
    count : int
        The blocks. A bridge is one; an isolated vertex is in none.
    articulation_points : uint32 array
        Rows, rising.
    bridges : uint32 array, count x 2
        Rows, the smaller first.
    """

    count: int
    articulation_points: NDArray[np.uint32]
    bridges: NDArray[np.uint32]
    _parent: NDArray[np.uint32]
    _block: NDArray[np.uint32]  # of the edge to the parent

    def label(self, u: Any, v: Any) -> Any:
        """The block, from 0 to count - 1, of the edge between two ids; or of each, for arrays."""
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
        return {(u, v): label for u, v, label in self._records()}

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
        summary="Blocks, articulation points and bridges.",
        returns="`count`, `articulation_points`, `bridges`, `label(u, v)`",
        work="m log n",
        depth="d log n + n",
        ceilings=(20, 40),
        memory=Memory(45, filtered=True),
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
    """Find the blocks, articulation points and bridges.

    It runs `connected_components` twice, by `method`.

    Examples
    --------
    >>> blocks = biconnected_components(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> blocks.count, blocks.articulation_points.tolist(), blocks.bridges.tolist()
    (2, [2], [[2, 3]])
    >>> blocks.label(0, 1) == blocks.label(2, 0) != blocks.label(2, 3)
    True
    """
    require_undirected(g, "biconnected_components")
    found, usage = call(connectivity.biconnected_components, g, beta_for(method), **options)
    return BiconnectedResult(g, usage, *found)
