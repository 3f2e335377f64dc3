"""Pieces of the summaries that results give to the command."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..graph import NONE, Graph

# A value is a scalar, a dict of scalars, or a list of dicts that is shown as a table.
Summary: TypeAlias = dict[str, Any]

TOP = 10  # A table in a summary has this many lines, so that the whole fits on a screen.
_STEP = 1 << 14


def best_lines(
    values: NDArray[Any],
    k: int,
    rank: Callable[[NDArray[Any]], NDArray[Any]],
    smallest: bool = False,
) -> NDArray[np.int64]:
    """Where the k largest or smallest values are, in order. Ties go to the line of lower `rank`.

    It leaves out what stands for no value, which is NONE or a float that is not finite.
    """

    def ranked(lines: NDArray[Any]) -> NDArray[np.int64]:
        ranks = rank(lines).astype(np.int64)
        order = np.lexsort((ranks if smallest else ~ranks, values[lines]))
        return np.asarray(lines[order[:: 1 if smallest else -1][:k]], np.int64)

    best, step = np.empty(0, np.int64), max(_STEP, k)
    for start in range(0, len(values) if k else 0, step):
        part = values[start : start + step]
        kept = part != NONE if part.dtype == np.uint32 else np.isfinite(part)
        if len(best) == k:
            tied = np.flatnonzero(part == (last := values[best[-1]]))
            kept &= part < last if smallest else part > last
            kept[tied] = rank(start + tied) < rank(best[-1:])
        best = ranked(np.append(best, start + np.flatnonzero(kept)))
    return best


def top(g: Graph, values: NDArray[Any], key: str, name: str) -> list[Summary]:
    """The largest values, each with the id of its vertex. Ties go to the smaller id."""
    rows = best_lines(values, TOP, g._id_map.ranks_of_rows)
    ids = g.ids_at(rows).tolist()
    return [{key: id, name: value} for id, value in zip(ids, values[rows].tolist(), strict=True)]


def largest_classes(g: Graph, label: NDArray[np.uint32]) -> list[Summary]:
    largest = top(g, np.bincount(label), "label", "vertices")
    return [each for each in largest if each["vertices"]]
