"""A shortest path between two vertices."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import Graph, Id
from .._checks import heaviest_weight
from .._declaration import SOURCE, Algorithm, Flag, declare
from .._result import Column, Result, result
from .._summary import Summary

CAVEAT = (
    "One thread searches for each pair. The bounds are for a search that covers the whole graph, "
    "and the work and the memory grow only with the part that it does cover."
)


@result
class PathResult(Result):
    """A shortest path between two vertices.

    `to_dict` maps the id of each vertex on the path to its distance from the source.

    Attributes
    ----------
    distance : float
        The total weight of the path, or its number of edges if the graph is unweighted. It is `inf`
        if there is no path.
    source, target : int or str
        The ids that were given.
    """

    distance: float
    source: Id
    target: Id
    _rows: NDArray[np.uint32]
    _distances: NDArray[np.float64]

    @property
    def path(self) -> list[Any]:
        """The ids along the path, with both ends. It is empty if there is no path."""
        return list(self.graph.ids_at(self._rows).tolist())

    def _columns(self) -> list[Column]:
        return [Column("vertex", self._rows, True), Column("distance", self._distances)]

    def _summary(self) -> Summary:
        summary: Summary = {
            "source": self.source,
            "target": self.target,
            "found": bool(len(self._rows)),
        }
        steps = [{"vertex": vertex, "distance": distance} for vertex, distance in self._records()]
        return summary | ({"distance": self.distance, "path": steps} if steps else {})


@declare(
    Algorithm(
        name="path_between",
        family="paths",
        summary="Find a shortest path between two vertices, searching from both ends.",
        returns="`distance`, `path`",
        work="m log n",
        depth="m log n",
        ceilings=(4, 4),
        caveat=CAVEAT,
        memory=None,
        flags={"source": SOURCE, "target": Flag("The id of the vertex to reach.", takes="id")},
    )
)
def path_between(g: Graph, source: Id, target: Id, **options: Unpack[Options]) -> PathResult:
    """Find a shortest path from one vertex to another, reading only the graph around the two.

    It searches from both ends until the searches meet. The weights are the lengths, and must not
    be negative. In an unweighted graph, every edge has length 1.

    Parameters
    ----------
    source, target : int or str
        The ids of the vertices at which the path starts and ends.

    Examples
    --------
    >>> from sage import Graph, path_between
    >>> g = Graph.from_edges(["a", "b", "a"], ["b", "c", "c"], [0.5, 0.25, 2])
    >>> found = path_between(g, "a", "c")
    >>> found.distance, found.path
    (0.75, ['a', 'b', 'c'])
    """
    heaviest_weight(g, "path_between")
    ends = g.row(source), g.row(target)
    (rows, distances), usage = call(paths.path_between, g, *ends, g.weighted, **options)
    distance = float(distances[-1]) if len(rows) else math.inf
    u, v = np.array([ends], np.uint32).T
    require_no_overflow(g, u, v, np.array([distance]), options)
    return PathResult(g, usage, distance, source, target, rows, distances)


def require_no_overflow(
    g: Graph,
    u: NDArray[np.uint32],
    v: NDArray[np.uint32],
    distances: NDArray[np.float64],
    options: Options,
) -> None:
    """A sum that overflowed would look like a pair that has no path."""
    if math.isinf(heaviest_weight(g, "") * g.n):
        lost = np.isinf(distances)
        hops, _ = call(paths.distances_between, g, u[lost], v[lost], False, **options)
        if np.isfinite(hops).any():
            raise InputError(
                "the distances may exceed the range of float64; scale the weights down"
            )
