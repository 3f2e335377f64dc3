"""The distances between many pairs of vertices."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import Graph, Id
from .._checks import heaviest_weight
from .._declaration import Algorithm, declare
from .._pairs import PairsResult, pairs_of
from .._result import result
from ._path_between import CAVEAT, require_no_overflow


@result
class PairDistancesResult(PairsResult):
    """The distances between some pairs of vertices.

    Attributes
    ----------
    values : float64 array
        The distance for each pair, or `inf` if there is no path.
    """


@declare(
    Algorithm(
        name="distances_between",
        family="paths",
        summary="Find the distance between each of many pairs of vertices.",
        returns="An array with a distance for each pair",
        work="s m log n",
        depth="m log n",
        ceilings=(8, 8),
        caveat=f"{CAVEAT} The threads share the pairs, and take about 128 n bytes at most.",
        memory=None,
        gives_array=True,
    )
)
def measured_between(
    g: Graph, sources: Id | Iterable[Id], targets: Id | Iterable[Id], **options: Unpack[Options]
) -> PairDistancesResult:
    """Find the distance from each `sources[i]` to `targets[i]`, as an array of float64.

    Each pair is searched as by `path_between`, and the threads share the pairs. A distance is `inf`
    if there is no path. From one vertex to very many, `shortest_paths` is quicker.

    Parameters
    ----------
    sources, targets : iterable of ids
        The two ends of each pair. One of them may be a single id, which is then in every pair.

    Examples
    --------
    >>> from sage import Graph, distances_between
    >>> g = Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
    >>> distances_between(g, ["a", "a"], ["c", "x"]).tolist()
    [2.0, inf]
    """
    heaviest_weight(g, "distances_between")
    ends = pairs_of(g, sources=sources, targets=targets)
    distances, usage = call(paths.distances_between, g, *ends, g.weighted, **options)
    require_no_overflow(g, *ends, distances, options)
    return PairDistancesResult(g, usage, distances, ends)


def distances_between(
    g: Graph, sources: Id | Iterable[Id], targets: Id | Iterable[Id], **options: Unpack[Options]
) -> NDArray[np.float64]:
    return measured_between(g, sources, targets, **options).values


distances_between.__doc__ = measured_between.__doc__
