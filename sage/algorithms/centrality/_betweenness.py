"""Betweenness centrality."""

import functools
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, choice, integer
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import centrality
from ...graph import Graph, Id, require_graph
from .._checks import suits_disk_method
from .._declaration import SEED, SOURCES, USE_WEIGHTS, Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._sources import fold_kernel, fold_parts
from .._summary import Summary, top
from ._betweenness_weighted import weighted_part, weighted_scores

_KEEPING = Memory(63)
_METHODS = {
    "auto": Method(),
    "rows": Method(),
    "kept": Method(memory=_KEEPING, depth="s d (log n + Δ)", ceilings=(60, 40)),
}


@result
class BetweennessResult(Result):
    """Betweenness scores, summed over some sources.

    `to_dict` maps each vertex's id to its score.

    Attributes
    ----------
    score : float64 array
        For each vertex, the fraction of the shortest paths from a source to a target that go
        through it, summed over every source and every target. In an undirected graph a pair may be
        counted from both of its ends, and the sum is not halved unless `normalized` was given.
    """

    score: NDArray[np.float64]
    _sources: NDArray[np.uint32]
    _weighted: bool = False
    _normalized: bool | None = None
    _drawn: bool = False

    def _scale(self) -> NDArray[np.float64] | float:
        """The factor by which `normalized` multiplies the sums.

        A source adds nothing to its own score, so one that was drawn has one sample fewer than the
        other vertices.
        """
        n, k = self.graph.n, len(self._sources)
        if self._normalized is None or n < 3:
            return 1.0
        scale = 1 / ((n - 1) * (n - 2)) if self._normalized else 1 / (2 - self.graph.directed)
        if not self._drawn:
            return scale
        scales = np.full(n, scale * (n - 1) / k)
        scales[self._sources] = scale * (n - 1) / max(k - 1, 1)
        return scales

    @property
    def sources(self) -> NDArray[np.uint32]:
        """The rows of the sources that were given, or that were drawn at random."""
        return self._sources

    @property
    def estimate(self) -> NDArray[np.float64]:
        """The scores, scaled up to estimate what using all n vertices as sources would give.

        The estimate is unbiased if the sources were drawn at random.
        """
        if self._drawn and self._normalized is not None:
            return self.score
        return self.score * (self.graph.n / max(len(self._sources), 1))

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("score", self.score))

    def _summary(self) -> Summary:
        return {
            "weights_used": self._weighted,
            "top_scores": top(self.graph, self.score, "vertex", "score"),
        }


@declare(
    Algorithm(
        name="betweenness",
        family="centrality",
        summary="Score the vertices by the shortest paths that go through them.",
        returns="`score`, `estimate`",
        work="s m",
        depth="s d log n",
        ceilings=(60, 200),
        memory=Memory(45),
        methods=_METHODS,
        flags={
            "sources": SOURCES,
            "samples": Flag("Draw this many sources at random, instead of --source."),
            "seed": SEED,
            "weighted": USE_WEIGHTS,
            "normalized": Flag("Scale the scores as NetworkX does."),
            "method": Flag("The method to use. On a disk, it may be kept."),
        },
        variants={
            "weighted": Method(
                work="s m log r",
                depth="s (r + h) (log n + Δ)",
                ceilings=(20, 40),
                memory=Memory(44),
            )
        },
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
    weighted: bool = False,
    normalized: bool | None = None,
    method: str = "auto",
    **options: Unpack[Options],
) -> BetweennessResult:
    """Score each vertex by how many of the shortest paths from some sources go through it.

    This is Brandes's algorithm, which takes one search for each source. Give `g.ids` as the sources
    for the exact betweenness centrality. On a large graph, give `samples` instead, and read the
    result's `estimate`.

    Parameters
    ----------
    sources : id or iterable of ids, optional
        The vertices that the paths start from. Give either this or `samples`.
    samples : int, optional
        The number of distinct sources to draw at random. If the graph has fewer vertices, all of
        them are used.
    seed : int
        The seed with which the samples are drawn.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        If this is given, the sources are shared among its workers, as `map_sources` describes.
    weighted : bool
        Whether to take the weights, which must then be positive, as lengths. As in NetworkX, two
        paths tie only if their lengths are equal when added up from the source in float64. So 0.1 +
        0.2 does not tie with 0.3. Scale the weights to integers if it should.
    normalized : bool, optional
        By default the scores are plain sums. True or False scales them as NetworkX does when it is
        given the same value. With `samples` they match its `betweenness_centrality`. With `sources`
        they match its `betweenness_centrality_subset`, with every vertex as a target.
    method : {"auto", "rows", "kept"}
        "rows" reads the graph again for each step along the shortest paths, and for each step
        back. "kept" copies the edges of those paths to DRAM, as far as they fit, and walks on the
        copy. "auto" does that if the graph is read from a disk and the memory is free, unless the
        call is unweighted and most arcs lie in long lists, which "rows" reads without waste. The
        scores differ only by rounding.

    Examples
    --------
    >>> from sage import Graph, betweenness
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
    weighted = bool(weighted) and g.weighted
    if weighted and g.arcs and g._weight_range.low <= 0:
        raise InputError(
            f"weighted betweenness needs positive weights, and found {g._weight_range.low:g}; "
            "g.filter(min_weight=...) leaves the others out"
        )
    keeps = choice("method", method, _METHODS) == "kept"
    if method == "auto" and suits_disk_method(g, _KEEPING, options.get("memory_limit")):
        keeps = weighted or not (g._home.pager and g._home.pager.long_rows)
    score = np.zeros(0 if executor is None else g.n)

    def take(_: slice, part: NDArray[np.float64]) -> None:
        np.add(score, part, score)

    if executor is None and (weighted or keeps):
        score, usage = weighted_scores(g, rows, weighted, keeps, options)
    elif executor is None:
        score, usage = call(centrality.betweenness, g, rows, **options)
    elif weighted or keeps:
        quiet = options | Options(progress=None)
        task = functools.partial(weighted_part, weighted=weighted, keeps=keeps, options=quiet)
        usage = fold_parts(task, g, rows, take, executor, options)
    else:
        usage = fold_kernel(centrality.betweenness, (g, rows), take, executor, options)
    said = None if normalized is None else bool(normalized)
    found = BetweennessResult(g, usage, score, rows, weighted, said, sources is None)
    if said is not None:
        score *= found._scale()
    return found
