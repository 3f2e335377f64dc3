"""PageRank."""

import math
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arguments import choice, integer, real
from ..._errors import InputError
from ...engine._call import Options, call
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
from ._pagerank_distribution import Distribution, distribution

# The kernel divides weights by the heaviest, so that must be above 0 even if they are all 0.
_LEAST_SCALE = 1e-300

_METHODS = {"accelerated": Method(), "power": Method(ceilings=(15, 50), in_paper=True)}


@result
class PageRankResult(Result):
    """PageRank scores. `to_dict` gives each vertex's.

    Attributes
    ----------
    score : float64 array
        Sums to 1.
    iterations : int
    converged : bool
        Whether the last iteration changed the scores by less than `tol`, in the L1 norm.
    damping, tol
        As given.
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
        summary="PageRank.",
        returns="`score`, `iterations`, `converged`",
        work="P m",
        depth="P log n",
        ceilings=(10, 50),
        memory=Memory(16),
        budget=SMALL_BUDGET,
        methods=_METHODS,
        flags={
            "damping": DAMPING,
            "tol": Flag("Stop at this L1 change."),
            "max_iterations": MAX_ITERATIONS,
            "personalization": Flag(
                "Teleport only here. Repeat it for more.", name="personalize", takes="shares"
            ),
            "weighted": Flag("Follow arcs in proportion to their weights.", name="use_weights"),
            "start": Flag("Start from scores that -o wrote as .parquet.", takes="scores"),
            "method": Flag(),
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
    """Rank vertices by the time that a random walk spends at each.

    A walk that reaches a vertex with no out-arcs teleports.

    Parameters
    ----------
    damping : float in [0, 1]
    tol : float
        Stop once an iteration changes the scores by less than this in total, whatever n is.
        0 runs exactly `max_iterations`.
    max_iterations : int
        If the scores do not converge, they are those of this many power iterations.
    personalization : {id: number}, or numbers by row
        Where a walk teleports to, in proportion. By default, to any vertex alike.
    weighted : bool
        Follow arcs in proportion to their weights, which must not be negative. It takes
        8 n bytes more.
    start : an earlier result, {id: number}, or numbers by row
        A warm start, in place of `personalization`. It is scaled to a sum of 1, and rounded to
        float32. A result on another graph is matched by id.
    method : {"accelerated", "power"}
        Both meet `tol` in the same sense. The first needs fewer iterations, and is the paper's
        plain power iteration wherever `max_iterations` is too small for it to converge.

    Examples
    --------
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
    home = distribution("personalization", g, personalization)
    given = _scores_on(g, start) if isinstance(start, PageRankResult) else start
    first = distribution("start", g, given) or home
    low, high, _ = g._weight_range
    if weighted and low < 0:
        raise InputError(f"weighted PageRank takes no negative weight, and found {low:g}")
    heaviest = max(high, _LEAST_SCALE) if weighted and g.weighted else 0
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
    """A vertex that is new in `g` starts at 1/n."""
    theirs, score = earlier.graph, earlier.score
    if theirs._id_map is not g._id_map:
        known = theirs._id_map.rising.all()
        same_kind = (known.dtype == object) == (g.ids.dtype == object)
        if not (theirs.n and same_kind):
            raise InputError("start is a result on a graph that has none of these ids")
        ranks = known.searchsorted(g.ids) % theirs.n
        matched = score[theirs._id_map.rows_of_ranks(ranks)]
        score = np.where(known[ranks] == g.ids, matched, 1 / max(g.n, 1))
    return score if score.min(initial=0) == 0 else score.clip(0)  # rounding may pass 0
