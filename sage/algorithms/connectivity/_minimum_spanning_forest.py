"""A minimum spanning forest."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph
from .._checks import require_one_weight, require_undirected, suits_disk_method
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import Column, result
from .._summary import Summary
from ._spanning_forest import SpanningForestResult

METHOD = Flag("The method to use. By default, a graph that is read from a disk is streamed.")
_STREAMING = Memory(61)


def methods(ceilings: tuple[float, float], depth: str) -> dict[str, Method]:
    """The methods of an algorithm that is built on the forest, given its bounds by "stream"."""
    stream = Method(memory=_STREAMING, depth=depth, ceilings=ceilings)
    return {"auto": Method(), "boruvka": Method(), "stream": stream}


def streams(g: Graph, method: str, options: Options) -> bool:
    if choice("method", method, ("auto", "boruvka", "stream")) == "auto":
        return suits_disk_method(g, _STREAMING, options.get("memory_limit"))
    return method == "stream"


@result
class MinimumForestResult(SpanningForestResult):
    """A minimum spanning forest.

    Attributes
    ----------
    edges : uint32 array of shape (number of edges, 2)
        The rows of the two ends of each edge, with the smaller row first.
    weights : float64 array
        The weight of each of those edges.
    weight : float
        The total weight of the forest.
    """

    weights: NDArray[np.float64]
    weight: float

    def _columns(self) -> list[Column]:
        return [*super()._columns(), Column("weight", self.weights)]

    def _summary(self) -> Summary:
        return super()._summary() | {"weight": self.weight}


@declare(
    Algorithm(
        name="minimum_spanning_forest",
        family="connectivity",
        summary="Find the lightest spanning tree of each component.",
        returns="`edges`, `weights`, `weight`",
        work="m log n",
        depth="log² n",
        ceilings=(15, 50),
        memory=Memory(44),
        needs_undirected=True,
        methods=methods((15, 200), "m log² n / n"),
        flags={"method": METHOD},
    )
)
def minimum_spanning_forest(
    g: Graph, method: str = "auto", **options: Unpack[Options]
) -> MinimumForestResult:
    """Find, for each connected component, the spanning tree that has the least total weight.

    Among edges of equal weight, those with smaller ids are preferred. In a directed graph, every
    arc must weigh the same as its reverse. In practice the work is close to O(m).

    Parameters
    ----------
    method : {"auto", "boruvka", "stream"}
        "boruvka" goes in rounds, each of which reads part of the graph again. "stream" reads the
        graph once, but takes more memory. "auto" streams a graph that is read from a disk, if that
        memory is free. The answer is the same.

    Examples
    --------
    >>> from sage import Graph, minimum_spanning_forest
    >>> minimum_spanning_forest(Graph.from_edges([0, 1, 2], [1, 2, 0], [4, 9, -1])).weight
    3.0
    """
    require_undirected(g, "minimum_spanning_forest")
    require_one_weight(g, "minimum_spanning_forest")
    found, usage = call(
        connectivity.minimum_spanning_forest, g, streams(g, method, options), **options
    )
    return MinimumForestResult(g, usage, *found)
