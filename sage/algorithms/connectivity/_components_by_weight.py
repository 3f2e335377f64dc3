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


@result
class ComponentsByWeightResult(Result):
    """How components join as the threshold falls. `at` and `table` read it, and not the graph.

    Its table, and `to_dict`, give each vertex the label that it takes when it first stops being its
    own. The table also has the weight at which it does, which is -inf if it never does.
    """

    _parent: NDArray[np.uint32]  # by rank, as is the next
    _weight: NDArray[np.float64]
    _joins: NDArray[np.float64]  # their weights, falling
    _largest: NDArray[np.uint32]  # after each
    _joined: NDArray[np.uint32]

    def at(self, min_weight: float) -> ComponentsResult:
        """What `connected_components` gives on the edges that weigh at least this."""
        least, ids = real("min_weight", min_weight, -math.inf, math.inf), self.graph._id_map
        label, usage = call(connectivity.labels_at, self._parent, self._weight, least)
        if ids.permutation is not None:
            label = ids.rows_of_ranks(label[self._ranks()])
        count = self.graph.n - int(self._joins_at(np.array([least]))[0])
        return ComponentsResult(self.graph, usage._replace(graphs=self._usage.graphs), label, count)

    def table(self, thresholds: ArrayLike) -> dict[str, NDArray[Any]]:
        """For each `threshold`: the `count` of components, the `largest`, and the `singletons`.

        These are columns, which `pandas.DataFrame` takes. Each threshold costs O(log n).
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
        """By bisection, since NumPy would copy an array that falls."""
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
        summary="Connected components at every threshold of weight.",
        returns="`at(w)`, `table(thresholds)`",
        work="m log n",
        depth="n",
        ceilings=(20, 150),
        caveat="One thread joins the edges of the heaviest spanning forest, in order of weight.",
        memory=Memory(44),
    )
)
def components_by_weight(g: Graph, **options: Unpack[Options]) -> ComponentsByWeightResult:
    """Find, for every w at once, the components of the edges that weigh at least w.

    They are the weak ones, if the graph is directed. An unweighted edge weighs 1.

    Examples
    --------
    >>> found = components_by_weight(Graph.from_edges([1, 2, 3], [2, 3, 4], [0.9, 0.2, 0.8]))
    >>> found.at(0.5).to_dict(), found.table([0.1, 0.5, 1])["count"].tolist()
    ({1: 1, 2: 1, 3: 3, 4: 3}, [1, 2, 4])
    """
    require_graph(g)
    found, usage = call(connectivity.components_by_weight, g, **options)
    return ComponentsByWeightResult(g, usage, *found)
