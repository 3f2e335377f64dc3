"""Propagation is played again by sorting. A local cluster is checked by its scores' residue."""

import numpy as np
from numpy.typing import NDArray

from ..algorithms._communities import CommunitiesResult, LocalClusterResult
from ..engine import arcs
from ..graph import Graph
from ._require import all_rows, members, require, require_by_row, require_each

_VOTES = 1 << 18  # in a run of rows, beyond those of its last


def _commonest(g: Graph, label: NDArray[np.uint32]) -> NDArray[np.uint32]:
    voters = np.cumsum(g.degrees + (arcs.degrees(g, True) if g.directed else 0))
    chosen, first = label.copy(), 0
    while first < g.n:
        last = min(g.n, 1 + int(voters.searchsorted((voters[first - 1] if first else 0) + _VOTES)))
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
        chosen[rows], first = pairs[winners].astype(np.uint32), last
    return chosen


def check_labels(g: Graph, result: CommunitiesResult) -> None:
    require_by_row(g, label=result.label)
    label, settled = all_rows(g), g.n == 0
    for _ in range(result.iterations):
        last, label = label, _commonest(g, label)
        settled = np.array_equal(last, label)
    require_each(g, result.label == label, "a label is the commonest around, at each iteration")
    require(result.converged == settled, "`converged` says whether the labels had settled")
    require(result.count == len(np.unique(label)), "`count` is the number of labels")


def check_local_cluster(g: Graph, result: LocalClusterResult) -> None:
    (order, scores), damping, size = result._sweep, result._damping, len(result.vertices)
    members(g, order, "the sweep")
    prefix = np.array_equal(result.vertices, order[:size]) and np.array_equal(
        result.score, scores[:size]
    )
    require(size and prefix, "the cluster is a prefix of the sweep")
    with np.errstate(divide="ignore"):
        density = scores / g.degrees[order]
    require(np.all(density[:-1] >= density[1:]), "the sweep is by falling score over degree")
    score, place = np.zeros(g.n), np.full(g.n, len(order))
    score[order], place[order] = scores, np.arange(len(order))
    residue, inner = -score * np.where(g.degrees, 1 / (1 - damping), 1), np.zeros(len(order) + 1)
    residue[result._seeds] += 1 / len(result._seeds)
    for u, v, _ in g._batches():
        np.add.at(residue, v, damping / (1 - damping) * score[u] / g.degrees[u])
        np.add.at(inner, np.maximum(place[u], place[v]), 1)
    slack = 1e-9 / (1 - damping)
    small = (residue >= -slack) & (residue <= result._epsilon * g.degrees + slack)
    require_each(g, small, "the scores leave a residue from 0 to epsilon times the degree")
    volume = g.degrees[order].cumsum()
    smaller = np.minimum(volume, g.arcs - volume)
    conductance = np.where(smaller, (volume - inner[:-1].cumsum()) / smaller.clip(1), np.inf)
    if smaller.any():
        require(conductance[size - 1] == conductance.min(), "no prefix has a lower conductance")
    require(
        result.conductance == (conductance.min() if smaller.any() else 0),
        "`conductance` is the cluster's",
    )
