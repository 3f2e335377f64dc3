"""Pieces of the summaries that results give to the command."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph

# A value is a scalar, a dict of scalars, or a list of dicts that is shown as a table.
Summary: TypeAlias = dict[str, Any]

TOP = 10  # A table in a summary has this many lines, so that the whole fits on a screen.


def top(g: Graph, values: NDArray[Any], key: str, name: str) -> list[Summary]:
    """The largest values, each with the id of its vertex. Ties go to the smaller id."""
    cut = np.partition(values, -TOP)[-TOP] if len(values) > TOP else -np.inf
    above = np.flatnonzero(values > cut)
    tied = g._id_map.ranks_of_rows(np.flatnonzero(values == cut))
    tied = np.partition(tied, TOP)[:TOP] if len(tied) > TOP else tied
    ranks = np.concatenate([g._id_map.ranks_of_rows(above), tied])
    rows = g._id_map.rows_of_ranks(np.sort(ranks))
    falling = np.argsort(-values[rows].astype(float), kind="stable")
    rows = rows[falling[:TOP]]
    ids = g.ids_at(rows).tolist()
    return [{key: id, name: value} for id, value in zip(ids, values[rows].tolist(), strict=True)]


def largest_classes(g: Graph, label: NDArray[np.uint32]) -> list[Summary]:
    largest = top(g, np.bincount(label), "label", "vertices")
    return [each for each in largest if each["vertices"]]
