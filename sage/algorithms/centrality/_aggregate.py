"""Folding values over each vertex's neighbours."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine._call import Options
from ...graph import Graph, require_graph
from ...storage import _products
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary


@result
class AggregateResult(Result):
    """What `aggregate` returns as `values`, with what its verifier and the benchmarks need."""

    values: NDArray[np.float64]
    _given: NDArray[np.float64]
    _op: str
    _weighted: bool
    _direction: str

    def _columns(self) -> list[Column]:
        if self.values.ndim == 1:
            return self._by_vertex(Column("value", self.values))
        return self._by_vertex(*(Column(f"value_{i}", x) for i, x in enumerate(self.values.T)))

    def _summary(self) -> Summary:
        return {"op": self._op, "values": self.values.size}


@declare(
    Algorithm(
        name="aggregate",
        family="centrality",
        summary="The sum, mean, least or greatest of each vertex's neighbours' values.",
        returns="An array like `values`",
        work="m",
        depth="log n",
        ceilings=(6, 50),
        caveat="These are for the sum of one column. Each column adds as much work and memory, and "
        "otherwise a row is one thread's work, which adds Δ to the depth.",
        memory=Memory(8),
        gives_array=True,
    )
)
def aggregated(
    g: Graph,
    values: ArrayLike,
    op: str = "sum",
    weighted: bool = False,
    direction: str = "out",
    **options: Unpack[Options],
) -> AggregateResult:
    """For each vertex, combine the values of its neighbours. The sum is a product with the matrix.

    Parameters
    ----------
    values : array by row, of shape (n,) or (n, k)
        The result has the same shape, in float64. Values of another type or order are copied.
    op : {"sum", "mean", "min", "max"}
        A vertex with no neighbours gets 0, 0, inf and -inf.
    weighted : bool
        Multiply each value by its arc's weight. The mean then divides by the sum of the weights,
        and is 0 if that is.
    direction : {"out", "in"}
        Take the heads of a vertex's arcs, or the tails of those that enter it.

    Examples
    --------
    >>> aggregate(Graph.from_edges([0, 1], [1, 2]), [1, 10, 100]).tolist()
    [10.0, 101.0, 10.0]
    """
    require_graph(g)
    g._id_map.expect_by_row("values", values)
    given, weighted = _products.checked_values(values, g.n), bool(weighted) and g.weighted
    found, usage = _products.fold(g, given, op, weighted, direction, options)
    return AggregateResult(g, usage, found, given, op, weighted, direction)


def aggregate(
    g: Graph,
    values: ArrayLike,
    op: str = "sum",
    weighted: bool = False,
    direction: str = "out",
    **options: Unpack[Options],
) -> NDArray[np.float64]:
    return aggregated(g, values, op, weighted, direction, **options).values


aggregate.__doc__ = aggregated.__doc__
