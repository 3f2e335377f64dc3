"""Stating invariants, so that a broken one is named with a vertex or an arc that breaks it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import VerificationError
from ..graph import Graph


def require(holds: object, invariant: str) -> None:
    if not holds:
        raise VerificationError(f"{invariant}: not so")


def require_each(g: Graph, holds: NDArray[Any], invariant: str, *rows: NDArray[Any]) -> None:
    """`holds` is by row; or by entry of one array of rows, or of the two ends of some arcs."""
    if not holds.all():
        i = int(holds.argmin())
        ids = g._contents.ids.at(np.array([end[i] for end in rows] or [i])).tolist()
        where = f"vertex {ids[0]!r}" if len(ids) == 1 else f"the edge from {ids[0]!r} to {ids[1]!r}"
        raise VerificationError(f"{invariant}: not so for {where}")


def require_by_row(g: Graph, **arrays: NDArray[Any]) -> None:
    for name, array in arrays.items():
        require(array.shape == (g.n,), f"{name} has one entry for each vertex")


def all_rows(g: Graph) -> NDArray[np.uint32]:
    return np.arange(g.n, dtype=np.uint32)
