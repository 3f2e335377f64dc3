"""How alike the neighbours of pairs of vertices are."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import neighborhoods
from ...graph import Graph, Id, require_graph
from .._declaration import Algorithm, declare
from .._pairs import PairsResult, pairs_of
from .._result import result

MEASURES = ("common", "jaccard", "adamic-adar")  # in the order of the kernel's Measure


@result
class SimilarityResult(PairsResult):
    """The similarity of some pairs of vertices.

    Attributes
    ----------
    values : float64 array
        The similarity of each pair.
    """

    _measure: str


@declare(
    Algorithm(
        name="similarity",
        family="neighborhoods",
        summary="Score pairs of vertices by the neighbours that they share.",
        returns="An array with a score for each pair",
        work="s Δ",
        depth="Δ + log n",
        ceilings=(25, 12),
        memory=None,
        gives_array=True,
    )
)
def scored_pairs(
    g: Graph,
    u: Id | Iterable[Id],
    v: Id | Iterable[Id],
    measure: str = "jaccard",
    **options: Unpack[Options],
) -> SimilarityResult:
    """Score each pair `u[i]`, `v[i]` by the neighbours that they share, as an array of float64.

    Such scores are used to predict links. Weights are ignored. In a directed graph, a vertex's
    neighbours are those that it points to. Use `Graph.reverse` for those that point to it.

    Parameters
    ----------
    u, v : iterable of ids
        The two vertices of each pair. One of them may be a single id, which is then in every pair.
    measure : {"jaccard", "common", "adamic-adar"}
        "common" counts the shared neighbours. "jaccard" divides that by the number of vertices that
        are neighbours of either, and is 0 if there are none. "adamic-adar" adds 1 / ln d for each
        shared neighbour, where d vertices have it as a neighbour, and nothing if d is 1.

    Examples
    --------
    >>> from sage import Graph, similarity
    >>> g = Graph.from_edges(["a", "a", "b"], ["x", "y", "y"])
    >>> similarity(g, "a", ["b", "x"], "jaccard").tolist()
    [0.5, 0.0]
    """
    require_graph(g)
    kind, ends = MEASURES.index(choice("measure", measure, MEASURES)), pairs_of(g, u=u, v=v)
    scores, usage = call(neighborhoods.similarity, g, *ends, kind, **options)
    return SimilarityResult(g, usage, scores, ends, measure)


def similarity(
    g: Graph,
    u: Id | Iterable[Id],
    v: Id | Iterable[Id],
    measure: str = "jaccard",
    **options: Unpack[Options],
) -> NDArray[np.float64]:
    return scored_pairs(g, u, v, measure, **options).values


similarity.__doc__ = scored_pairs.__doc__
