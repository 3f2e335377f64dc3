"""Betweenness centrality."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import integer
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import centrality
from ...graph import Graph, Id, require_graph
from .._checks import check_seed
from .._declaration import SEED, SOURCES, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._sources import fold_kernel
from .._summary import Summary, top


@result
class BetweennessResult(Result):
    """Betweenness from some sources. `to_dict` gives each vertex's score.

    Attributes
    ----------
    score : float64 array
        Over each source and each target, the fraction of shortest paths that pass through the
        vertex, summed. It is not normalized, nor halved for an undirected graph.
    """

    score: NDArray[np.float64]
    _sources: NDArray[np.uint32]

    @property
    def sources(self) -> NDArray[np.uint32]:
        """The rows that were given, or drawn."""
        return self._sources

    @property
    def estimate(self) -> NDArray[np.float64]:
        """The score scaled to all n sources, which is unbiased if they were drawn at random."""
        return self.score * (self.graph.n / max(len(self._sources), 1))

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("score", self.score))

    def _summary(self) -> Summary:
        return {"top_scores": top(self.graph, self.score, "vertex", "score")}


@declare(
    Algorithm(
        name="betweenness",
        family="centrality",
        summary="Betweenness centrality from some sources.",
        returns="`score`, `estimate`",
        work="s m",
        depth="s d log n",
        ceilings=(60, 200),
        memory=Memory(45),
        flags={"sources": SOURCES, "samples": Flag("Or draw this many sources."), "seed": SEED},
        either=("sources", "samples"),
    )
)
def betweenness(
    g: Graph,
    sources: Id | Iterable[Id] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    executor: Any = None,
    **options: Unpack[Options],
) -> BetweennessResult:
    """Sum Brandes's dependencies over one source or many; `g.ids` gives the exact centrality.

    Weights are not used.

    Parameters
    ----------
    sources : id or ids
    samples : int
        In place of `sources`: draw this many distinct ones by `seed`, or all if there are fewer.
    executor : optional
        Shares out the sources, as in `map_sources`.

    Examples
    --------
    >>> g = Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3])
    >>> betweenness(g, 0).score.tolist(), float(betweenness(g, samples=2).estimate.sum())
    ([0.0, 0.5, 0.5, 0.0], 4.0)
    """
    require_graph(g)
    if (sources is None) == (samples is None):
        raise InputError("betweenness takes either sources or samples=")
    if sources is None:
        count = min(integer("samples", samples, 1), g.n)
        rng = np.random.default_rng(check_seed(seed))
        drawn = rng.choice(g.n, count, replace=False)
        rows = g._id_map.rows_of_ranks(np.sort(drawn).astype(np.uint32))
    else:
        rows = g.rows(sources)
    if executor is None:
        score, usage = call(centrality.betweenness, g, rows, **options)
    else:
        score = np.zeros(g.n)
        usage = fold_kernel(
            centrality.betweenness,
            (g, rows),
            lambda _, part: np.add(score, part, score),
            executor,
            options,
        )
    return BetweennessResult(g, usage, score, rows)
