"""Personalized PageRank near some seeds."""

import itertools
import math
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import real
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import communities
from ...graph import Graph, Id, require_graph
from .._declaration import DAMPING, Algorithm, Flag, declare
from .._result import Column, Result, result
from .._summary import TOP, Summary

_LEAST_EPSILON = 1e-300  # A smaller residue could round to itself for ever.

FLAGS = {
    "seeds": Flag("A vertex to look near. Repeat the flag for more vertices.", "source", "ids"),
    "damping": DAMPING,
    "epsilon": Flag("The precision of the scores. A smaller value reaches further."),
}


@result
class LocalPageRankResult(Result):
    """The personalized PageRank of the vertices near some seeds.

    `to_dict` maps the id of each vertex that has a score to that score.

    Attributes
    ----------
    vertices : uint32 array
        The rows of the vertices that have a score, by falling score.
    score : float64 array
        Their scores, in the same order. None is too high, so what they lack of 1 is the sum of all
        the errors. In an undirected graph, each is too low by at most `epsilon` times the degree.
    """

    vertices: NDArray[np.uint32]
    score: NDArray[np.float64]
    _seeds: NDArray[np.uint32]
    _damping: float
    _epsilon: float

    def __getitem__(self, key: Any) -> Any:
        """Return the score of the vertex that has this id, which is 0 if it was not reached."""
        return float(self.score[self.vertices == self.graph.row(key)].sum())

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.vertices, True), Column("score", self.score)]

    def _summary(self) -> Summary:
        first = itertools.islice(self._records(), TOP)
        return {
            "scored_vertices": len(self.vertices),
            "total_error": 1 - math.fsum(self.score),
            "top_scores": [{"vertex": vertex, "score": score} for vertex, score in first],
        }


@declare(
    Algorithm(
        name="local_pagerank",
        family="communities",
        summary="Score the vertices near some seeds by personalized PageRank.",
        returns="`vertices`, `score`",
        work="log n / (ε λ)",
        depth="log n / (ε λ)",
        ceilings=(1.5, 1.5),
        memory=None,
        flags=FLAGS,
    )
)
def local_pagerank(
    g: Graph,
    seeds: Id | Iterable[Id],
    damping: float = 0.85,
    epsilon: float = 1e-5,
    **options: Unpack[Options],
) -> LocalPageRankResult:
    """Estimate personalized PageRank around some vertices, reading only that part of the graph.

    The scores approach those of `pagerank` with an equal `personalization` for each seed. They
    are what `local_cluster` sorts by, and here the graph may be directed. Weights are ignored.

    Parameters
    ----------
    seeds : id or iterable of ids
        The vertices to which the random walk returns.
    damping : float, at least 0 and less than 1
        The probability that the walk follows an arc, and does not return to the seeds.
    epsilon : float, above 0
        The precision. A vertex passes its share on until less than this is left for each of its
        arcs. A smaller value reaches further, and takes longer.

    Examples
    --------
    >>> from sage import Graph, local_pagerank
    >>> g = Graph.from_edges(["a", "b", "x"], ["b", "c", "a"], directed=True)
    >>> [(id, round(score, 2)) for id, score in local_pagerank(g, "a").top(5)]
    [('a', 0.39), ('b', 0.33), ('c', 0.28)]
    """
    rows, damping, epsilon = checked_arguments(g, seeds, damping, epsilon)
    found, usage = call(communities.local_pagerank, g, rows, damping, epsilon, **options)
    return LocalPageRankResult(g, usage, *found, rows, damping, epsilon)


def checked_arguments(
    g: Graph, seeds: Id | Iterable[Id], damping: float, epsilon: float
) -> tuple[NDArray[np.uint32], float, float]:
    """The seeds' rows, in the order of their ids, and the two numbers."""
    require_graph(g)
    damping = real("damping", damping, 0, 1, "[)")
    epsilon = real("epsilon", epsilon, 0, math.inf, "()")
    rows = g._id_map.rows_of_ranks(np.unique(g._id_map.rising.rows(seeds)))
    if not len(rows):
        raise InputError("the call needs at least one seed")
    return rows, damping, max(epsilon, _LEAST_EPSILON)
