"""Each distance is compared with those of a whole search, which are proved right first."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.paths._distances_between import PairDistancesResult
from ...algorithms.paths._shortest_paths import shortest_paths
from ...graph import Graph
from .. import _threads
from .._require import require, require_each
from . import _shortest_paths

ROUNDING = 1e-12  # Two shortest paths may add up to slightly different floats.


def check(g: Graph, result: PairDistancesResult) -> None:
    """The distances equal those of whole searches that pass the check for distances."""
    require(result.values.shape == result._ends[0].shape, "each pair has a distance")
    require_shortest(g, *result._ends, result.values)


def require_shortest(
    g: Graph, u: NDArray[np.uint32], v: NDArray[np.uint32], distances: NDArray[np.float64]
) -> None:
    for source in np.unique(u):
        whole = shortest_paths(g, g.ids_at([source])[0], threads=_threads.allowed.get())
        _shortest_paths.check(g, whole)
        own = u == source
        is_right = np.isclose(distances[own], whole.distance[v[own]], ROUNDING, 0)
        require_each(g, is_right, "the distance is that of a shortest path", u[own], v[own])
