"""The propagation is repeated in NumPy, by sorting the votes."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.communities._label_propagation import CommunitiesResult
from ...engine.layouts import arcs
from ...graph import BATCH, Graph
from .._require import all_rows, require, require_by_row, require_each


def check(g: Graph, result: CommunitiesResult) -> None:
    """The result equals what another algorithm computes."""
    require_by_row(g, label=result.label)
    label = g._id_map.ranks_of_rows(all_rows(g))  # so that a tie goes to the smallest id
    settled = g.n == 0
    for _ in range(result.iterations):
        last, label = label, _commonest(g, label)
        settled = np.array_equal(last, label)
    label = g._id_map.rows_of_ranks(label)
    require_each(g, result.label == label, "a label is the commonest around, at each iteration")
    require(result.converged == settled, "`converged` says whether the labels had settled")
    require(result.count == len(np.unique(label)), "`count` is the number of labels")


def _commonest(g: Graph, label: NDArray[np.uint32]) -> NDArray[np.uint32]:
    voters = np.cumsum(g.degrees + (arcs.degrees(g, True) if g.directed else 0))
    chosen = label.copy()
    first = 0
    while first < g.n:
        # Take a run of rows that has a batch of votes, beyond those of its last row.
        earlier = voters[first - 1] if first else 0
        last = min(g.n, 1 + int(voters.searchsorted(earlier + BATCH)))
        votes = [
            u.astype(np.uint64) << np.uint64(32) | label[v]
            for incoming in range(1 + g.directed)
            for u, v, _ in arcs.batches(g, first, last, False, bool(incoming))
        ]
        pairs, counts = np.unique(
            np.concatenate([np.empty(0, np.uint64), *votes]), return_counts=True
        )
        pairs = pairs[np.argsort(-counts, kind="stable")]
        rows, winners = np.unique(pairs >> np.uint64(32), return_index=True)
        chosen[rows] = pairs[winners].astype(np.uint32)
        first = last
    return chosen
