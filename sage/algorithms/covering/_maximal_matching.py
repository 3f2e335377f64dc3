"""A maximal matching."""

from typing import Unpack

from ..._arguments import check_seed, choice
from ...engine._call import Options, call
from ...engine.kernels import covering
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import SEED, Algorithm, Flag, Memory, Method, declare
from .._result import EdgesResult, result
from .._summary import Summary

_METHODS = {
    "proposals": Method(),
    "filter": Method(ceilings=(60, 80), work="m", depth="log² n", memory=Memory(49, filtered=True)),
    "phases": Method(
        ceilings=(80, 4), in_paper=True, work="m", depth="log³ n", memory=Memory(51, filtered=True)
    ),
}


@result
class MatchingResult(EdgesResult):
    """A maximal matching. `to_dict` gives each matched vertex's partner, in a list.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first, rising.
    """

    def _summary(self) -> Summary:
        return {"matched_edges": len(self.edges)}


@declare(
    Algorithm(
        name="maximal_matching",
        family="covering",
        summary="Edges of which no two share a vertex.",
        returns="`edges`",
        work="m log n",
        depth="log² n + 512 min(Δ, 512)",
        ceilings=(2, 10),
        memory=Memory(17),
        needs_undirected=True,
        methods=_METHODS,
        flags={"seed": SEED, "method": Flag()},
    )
)
def maximal_matching(
    g: Graph, seed: int = 0, *, method: str = "proposals", **options: Unpack[Options]
) -> MatchingResult:
    """Find edges of which no two share a vertex, and to which none can be added.

    The bound on depth holds with high probability.

    Parameters
    ----------
    method : {"proposals", "filter", "phases"}
        "proposals" reads a few arcs of most rows. "filter" matches the edges that outrank all their
        neighbours, in rounds on a graph filter. "phases" is the paper's: it takes O(n) edges out of
        a filter at a time, and matches them by random priorities.

    Examples
    --------
    >>> maximal_matching(Graph.from_edges([0, 2], [1, 3])).edges.tolist()
    [[0, 1], [2, 3]]
    """
    require_undirected(g, "maximal_matching")
    kernel = {
        "proposals": covering.maximal_matching,
        "filter": covering.maximal_matching_filter,
        "phases": covering.maximal_matching_phases,
    }[choice("method", method, _METHODS)]
    edges, usage = call(kernel, g, check_seed(seed), **options)
    return MatchingResult(g, usage, edges)
