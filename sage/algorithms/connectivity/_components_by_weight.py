"""Connected components at every threshold of weight."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arguments import real
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph, require_graph
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import TOP, Summary
from ._connected_components import ComponentsResult
from ._minimum_spanning_forest import METHOD, methods, streams


@result
class ComponentsByWeightResult(Result):
    """A record of how the components merge as the threshold of weight falls.

    The methods `at` and `table` answer from this record, without reading the graph again.

    Above every weight, each vertex is a component by itself and is its own label. `to_dict` maps
    each vertex's id to the first other label that it takes as the threshold falls. The table of
    `to_arrow` also has the weight at which that happens. A vertex that always keeps its own label
    has a weight of `-inf`.
    """

    _parent: NDArray[np.uint32]  # this and _weight are indexed by each id's place in sorted order
    _weight: NDArray[np.float64]
    _joins: NDArray[np.float64]  # the weight at which each join happens, falling
    _largest: NDArray[np.uint32]  # the size of the largest component after each join
    _joined: NDArray[np.uint32]  # the number of vertices that are not alone after each join

    def at(self, min_weight: float) -> ComponentsResult:
        """Return the connected components of the edges that weigh at least `min_weight`.

        Parameters
        ----------
        min_weight : float
            The threshold.

        Returns
        -------
        ComponentsResult
            What `connected_components` would return for just those edges.
        """
        least, ids = real("min_weight", min_weight, -math.inf, math.inf), self.graph._id_map
        label, usage = call(connectivity.labels_at, self._parent, self._weight, least)
        if ids.permutation is not None:
            label = ids.rows_of_ranks(label[self._ranks()])
        count = self.graph.n - int(self._joins_at(np.array([least]))[0])
        return ComponentsResult(self.graph, usage._replace(graphs=self._usage.graphs), label, count)

    def table(self, thresholds: ArrayLike) -> dict[str, NDArray[Any]]:
        """Summarise the components at each of several thresholds.

        Each threshold takes only O(log n) time.

        Parameters
        ----------
        thresholds : sequence of float
            The least weight that an edge must have, for each line of the table.

        Returns
        -------
        dict of arrays
            The columns of the table, in a form that `pandas.DataFrame` accepts. They are the
            "threshold", the "count" of components, the size of the "largest", and the number of
            "singletons", which are components of one vertex.
        """
        try:
            least = np.array(thresholds, np.float64, ndmin=1)
        except (TypeError, ValueError):
            least = np.array([math.nan])
        if least.ndim != 1 or np.isnan(least).any():
            raise InputError(f"thresholds must be a sequence of numbers, not {thresholds!r:.60}")
        joins, n = self._joins_at(least), self.graph.n
        largest, joined = np.full(len(least), min(n, 1)), np.zeros(len(least), np.int64)
        some = joins > 0
        largest[some], joined[some] = self._largest[joins[some] - 1], self._joined[joins[some] - 1]
        return {
            "threshold": least,
            "count": n - joins,
            "largest": largest,
            "singletons": n - joined,
        }

    def _joins_at(self, least: NDArray[np.float64]) -> NDArray[np.int64]:
        """The number of joins at each threshold. NumPy's search would copy the falling array."""
        low, high = np.zeros(len(least), np.int64), np.full(len(least), len(self._joins))
        while (is_open := low < high).any():
            middle = np.minimum((low + high) // 2, len(self._joins) - 1)
            is_joined = self._joins[middle] >= least
            low = np.where(is_open & is_joined, middle + 1, low)
            high = np.where(is_open & ~is_joined, middle, high)
        return low

    def _ranks(self) -> NDArray[np.uint32]:
        return self.graph._id_map.ranks_of_rows(np.arange(self.graph.n, dtype=np.uint32))

    def _columns(self) -> list[Column]:
        ranks = self._ranks()
        label = self.graph._id_map.rows_of_ranks(self._parent[ranks])
        return self._by_vertex(Column("label", label, True), Column("weight", self._weight[ranks]))

    def _summary(self) -> Summary:
        places = np.linspace(0, len(self._joins) - 1, min(TOP, len(self._joins))).astype(int)
        table = self.table(np.unique(self._joins[places])[::-1])
        lines = zip(*(column.tolist() for column in table.values()), strict=True)
        return {
            "components_of_all_edges": self.graph.n - len(self._joins),
            "some_thresholds": [dict(zip(table, line, strict=True)) for line in lines],
        }


@declare(
    Algorithm(
        name="components_by_weight",
        family="connectivity",
        summary="Find the connected components at every threshold of weight.",
        returns="`at(min_weight)`, `table(thresholds)`",
        work="m log n",
        depth="√n log n",
        ceilings=(20, 150),
        memory=Memory(44),
        methods=methods((30, 150), "√n log n + m log² n / n"),
        flags={"method": METHOD},
    )
)
def components_by_weight(
    g: Graph, method: str = "auto", **options: Unpack[Options]
) -> ComponentsByWeightResult:
    """Find the connected components at every threshold of weight, in one call.

    At a threshold w, only the edges that weigh at least w join their ends. This suits edges whose
    weights are similarities, when you want to compare several thresholds. The direction of the
    edges is ignored, and an unweighted edge weighs 1.

    Parameters
    ----------
    method : {"auto", "boruvka", "stream"}
        The method that finds the heaviest spanning forest, as `minimum_spanning_forest` describes.

    Examples
    --------
    >>> from sage import Graph, components_by_weight
    >>> found = components_by_weight(Graph.from_edges([1, 2, 3], [2, 3, 4], [0.9, 0.2, 0.8]))
    >>> found.at(0.5).to_dict(), found.table([0.1, 0.5, 1])["count"].tolist()
    ({1: 1, 2: 1, 3: 3, 4: 3}, [1, 2, 4])
    """
    require_graph(g)
    found, usage = call(
        connectivity.components_by_weight, g, streams(g, method, options), **options
    )
    return ComponentsByWeightResult(g, usage, *found)
