"""What the calls on many pairs of vertices share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from ..graph import Graph
from ._result import Column, Result, result
from ._summary import Summary


@result
class PairsResult(Result):
    """The base of the results that have a number for each of some pairs of vertices."""

    values: NDArray[np.float64]
    _ends: tuple[NDArray[np.uint32], NDArray[np.uint32]]

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from each pair of ids to its value."""
        return {(u, v): value for u, v, value in self._records()}

    def __getitem__(self, key: Any) -> Any:
        """Return the value of a pair of ids."""
        return self.to_dict()[key]

    def _columns(self) -> list[Column]:
        u, v = self._ends
        return [Column("source", u, True), Column("target", v, True), Column("value", self.values)]

    def _summary(self) -> Summary:
        return {"pairs": len(self.values)}


def pairs_of(g: Graph, **ends: Any) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The rows of two lists of ids. One id, not in a list, is paired with each of the others."""
    (first, u), (second, v) = ((name, g.rows(ids)) for name, ids in ends.items())
    are_single = [isinstance(ids, str) or not np.iterable(ids) for ids in ends.values()]
    if len(u) != len(v) and not any(are_single):
        raise InputError(f"{first} has {len(u):,} ids, but {second} has {len(v):,}")
    count = len(v) if are_single[0] else len(u)
    return np.broadcast_to(u, count).copy(), np.broadcast_to(v, count).copy()
