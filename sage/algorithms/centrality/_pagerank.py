"""PageRank."""

import math
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arguments import choice, integer, real
from ..._errors import InputError
from ...engine._call import Options, call, holding
from ...engine.kernels import centrality
from ...graph import Graph, require_graph
from .._declaration import (
    DAMPING,
    MAX_ITERATIONS,
    SMALL_BUDGET,
    Algorithm,
    Flag,
    Memory,
    Method,
    declare,
)
from .._result import Column, Result, result
from .._summary import Summary, top
from ._pagerank_distribution import Distribution, copied_bytes, distribution

# The kernel divides weights by the heaviest, so that must be above 0 even if they are all 0.
_LEAST_SCALE = 1e-300

_METHODS = {"accelerated": Method(), "power": Method(ceilings=(15, 50), in_paper=True)}


@result
class PageRankResult(Result):
    """PageRank scores.

    `to_dict` maps each vertex's id to its score.

    Attributes
    ----------
    score : float64 array
        Each vertex's score. The scores add up to 1.
    iterations : int
        The number of iterations that led to these scores.
    converged : bool
        Whether the last iteration changed the scores by less than `tol` in total.
    damping : float
        The damping factor that was given.
    tol : float
        The tolerance that was given.
    """

    score: NDArray[np.float64]
    iterations: int
    converged: bool
    damping: float
    tol: float
    _home: Distribution | None = None
    _start: Distribution | None = None
    _weighted: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in ("_home", "_start"):
            if state[name] is not None:
                state[name] = Distribution(*state[name])
        super().__setstate__(state)

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("score", self.score))

    def _summary(self) -> Summary:
        summary: Summary = {"weights_used": self._weighted} if self.graph.weighted else {}
        summary["iterations"] = self.iterations
        summary["converged"] = self.converged
        summary["top_scores"] = top(self.graph, self.score, "vertex", "score")
        return summary


@declare(
    Algorithm(
        name="pagerank",
        family="centrality",
        summary="Rank the vertices by PageRank.",
        returns="`score`, `iterations`, `converged`",
        work="P m",
        depth="P log n",
        ceilings=(10, 50),
        memory=Memory(16),
        budget=SMALL_BUDGET,
        methods=_METHODS,
        flags={
            "damping": DAMPING,
            "tol": Flag("Stop once an iteration changes the scores by less than this in total."),
            "max_iterations": MAX_ITERATIONS,
            "personalization": Flag(
                "Make the walk jump only to this vertex. Repeat the flag for more vertices.",
                name="personalize",
                takes="shares",
            ),
            "weighted": Flag("Follow arcs in proportion to their weights.", name="use_weights"),
            "start": Flag(
                "Start from the scores in a .parquet file that -o wrote.", takes="scores"
            ),
            "method": Flag("The method to use. The paper's is power."),
        },
    )
)
def pagerank(
    g: Graph,
    damping: float = 0.85,
    tol: float = 1e-6,
    max_iterations: int = 100,
    *,
    personalization: Mapping[Any, float] | ArrayLike | None = None,
    weighted: bool = False,
    start: PageRankResult | Mapping[Any, float] | ArrayLike | None = None,
    method: str = "accelerated",
    **options: Unpack[Options],
) -> PageRankResult:
    """Rank the vertices by the share of its time that a random walk spends at each.

    At each step, the walk either follows an arc or jumps to a random vertex. It always jumps from a
    vertex that no arc leaves.

    Parameters
    ----------
    damping : float, from 0 to 1
        The probability that the walk follows an arc, and does not jump.
    tol : float
        The call stops once an iteration changes the scores by less than this, summed over all
        vertices. The tolerance is not scaled by their number. With 0, the call runs exactly
        `max_iterations` iterations.
    max_iterations : int
        The most iterations to run. If the scores do not converge, they are those of this many plain
        power iterations.
    personalization : dict from id to number, or array indexed by row, optional
        The walk jumps to each vertex in proportion to its number. By default, all vertices are
        equally likely.
    weighted : bool
        Whether the walk chooses among arcs in proportion to their weights, which must then not be
        negative. This takes 8 n bytes more.
    start : PageRankResult, dict from id to number, or array indexed by row, optional
        The scores to start from, which saves iterations if they are near the answer. They are
        scaled to add up to 1, and rounded to float32. A result from another graph is matched to
        this one by id. By default the call starts from `personalization`.
    method : {"accelerated", "power"}
        "power" is plain power iteration, as in the Sage paper. "accelerated" meets the same `tol`
        in fewer iterations. It falls back on power iteration if `max_iterations` is too small for
        it to converge.

    Examples
    --------
    >>> from sage import Graph, pagerank
    >>> ranks = pagerank(Graph.from_edges([0], [1], directed=True))
    >>> ranks.score.round(3).tolist(), ranks.converged
    ([0.351, 0.649], True)
    >>> pagerank(ranks.graph, start=ranks).iterations
    1
    >>> pagerank(ranks.graph, personalization={0: 1}).score.round(3).tolist()
    [0.541, 0.459]
    """
    require_graph(g)
    damping = real("damping", damping, 0, 1)
    tol = real("tol", tol, 0, math.inf, "[)")
    limit = integer("max_iterations", max_iterations)
    accelerates = choice("method", method, _METHODS) == "accelerated"
    low, high, _ = g._weight_range
    if weighted and low < 0:
        raise InputError(f"weighted PageRank takes no negative weight, and found {low:g}")
    heaviest = max(high, _LEAST_SCALE) if weighted and g.weighted else 0
    earlier = start if isinstance(start, PageRankResult) else None
    held = copied_bytes(g, personalization) + (8 * g.n if earlier else copied_bytes(g, start))
    with holding(held, "a copy of personalization or start", options):
        home = distribution("personalization", g, personalization)
        first = distribution("start", g, _scores_on(g, earlier) if earlier else start) or home
        arguments = (g, damping, tol, limit, home, first, heaviest, accelerates)
        found, usage = call(centrality.pagerank, *arguments, **options)
    if found is None:
        raise InputError(
            "some vertex's out-arcs weigh less than 1e-30 of the heaviest arc, but not 0"
        )
    score, iterations, converged = found
    return PageRankResult(
        g, usage, score, iterations, converged, damping, tol, home, first, bool(weighted)
    )


def _scores_on(g: Graph, earlier: PageRankResult) -> NDArray[np.float64]:
    """The earlier scores, matched to the rows of `g` by id. A new vertex starts at 1/n."""
    ours, theirs = g._id_map, earlier.graph._id_map
    if theirs is ours:
        return earlier.score.clip(0)  # Rounding can go below 0.
    if not theirs.n or type(theirs.rising) is not type(ours.rising):
        raise InputError("start is a result on a graph that has none of these ids")
    score = np.full(g.n, 1 / max(g.n, 1))
    for rows, their_rows in ours.shared_with(theirs):
        score[rows] = earlier.score[their_rows].clip(0)
    return score
