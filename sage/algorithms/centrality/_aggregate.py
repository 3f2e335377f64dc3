"""Folding values over each vertex's neighbours."""

from typing import Any, Unpack

from numpy.typing import ArrayLike, NDArray

from ...engine._call import Options
from ...graph import Graph, require_graph
from ...storage import _products
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary


@result
class AggregateResult(Result):
    """The array that `aggregate` computes, wrapped for the verifier and the benchmarks.

    `aggregate` itself returns just the array. To check that array, use
    `sage.verify.check_aggregate`.

    Attributes
    ----------
    values : float32 or float64 array
        The combined values of each vertex's neighbours, in the shape of the values that were given.
    """

    values: NDArray[Any]
    _given: NDArray[Any]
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
        summary="Take the sum, mean, least or greatest of the values of each vertex's neighbours.",
        returns="An array in the shape of `values`",
        work="m",
        depth="log n",
        ceilings=(6, 50),
        caveat="The bounds are for the sum of one column of values. Each further column adds as "
        "much work and memory again. With several columns or another `op`, one thread "
        "reads all of a vertex's arcs, which adds the largest degree to the depth. Floats need "
        "no copy, and so take half of the memory.",
        memory=Memory(16),
        gives_array=True,
    )
)
def aggregated(
    g: Graph,
    values: ArrayLike,
    op: str = "sum",
    weighted: bool = False,
    direction: str = "out",
    *,
    out: NDArray[Any] | None = None,
    **options: Unpack[Options],
) -> AggregateResult:
    """Combine, for each vertex, the values that its neighbours have.

    With `op="sum"`, this multiplies the adjacency matrix by `values`.

    Parameters
    ----------
    values : array of shape (n,) or (n, k)
        One number, or k numbers, for each vertex. They are indexed by the vertex's row. They are
        copied unless they are a C-contiguous array of float32 or float64, which may be mapped from
        a file.
    op : {"sum", "mean", "min", "max"}
        How to combine the values. A vertex with no neighbours gets 0 for the sum and the mean,
        `inf` for the minimum, and `-inf` for the maximum.
    weighted : bool
        Whether to multiply each value by the weight of its arc. The mean then divides by the sum of
        the weights, and is 0 if that sum is 0.
    direction : {"out", "in"}
        In a directed graph, "out" takes the vertices that a vertex points to, and "in" takes those
        that point to it.
    out : array, optional
        A C-contiguous array of float32 or float64, in the shape of `values`, to write the result
        to. If both are `numpy.memmap` arrays, they may be larger than memory.

    Returns
    -------
    array
        The combined values, in the same shape as `values`. This is `out` if that was given.
        Otherwise it is float32 if the values are, and else float64. Sums are taken in float64.

    Examples
    --------
    >>> from sage import Graph, aggregate
    >>> aggregate(Graph.from_edges([0, 1], [1, 2]), [1, 10, 100]).tolist()
    [10.0, 101.0, 10.0]
    """
    require_graph(g)
    g._id_map.expect_by_row("values", values)
    given, weighted = _products.checked_values(values, g.n), bool(weighted) and g.weighted
    found, usage = _products.fold(g, given, op, weighted, direction, options, out)
    return AggregateResult(g, usage, found, given, op, weighted, direction)


def aggregate(
    g: Graph,
    values: ArrayLike,
    op: str = "sum",
    weighted: bool = False,
    direction: str = "out",
    *,
    out: NDArray[Any] | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    return aggregated(g, values, op, weighted, direction, out=out, **options).values


aggregate.__doc__ = aggregated.__doc__
