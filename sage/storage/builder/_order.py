"""Choosing the order of a graph's rows."""

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine.kernels import communities
from ...engine.layouts.adjacency import Adjacency
from ..ids._ids import Ids
from ._workspace import Workspace

ORDERS = ("id", "degree", "locality")

# Renumbering holds this many arrays of rows at once: old and new, their ranks, and two packed.
_ROW_ARRAYS = 6


def check_order(order: str | None) -> None:
    if order is not None:
        choice("order", order, ORDERS)


def may_move_rows(ids: Ids | None, order: str | None) -> bool:
    """Whether that order may differ from the present one.

    Ids that are not yet known will be sorted.
    """
    if order == "id":
        return ids is not None and ids.permutation is not None
    return order is not None


def old_rows(
    ids: Ids, adjacency: Adjacency, order: str | None, workspace: Workspace
) -> NDArray[np.uint32] | None:
    """For each row in the new order, the row that its vertex comes from. None means no change."""
    if not may_move_rows(ids, order):
        return None
    workspace.allowance.require(4 * _ROW_ARRAYS * ids.n, f"renumbering {ids.n:,} vertices")
    if order == "degree":
        return workspace.run(communities.degree_order, adjacency, ids.permutation)
    if order == "locality":
        return workspace.run(communities.locality_order, adjacency)
    return ids.rows_of_ranks(np.arange(ids.n, dtype=np.uint32))
