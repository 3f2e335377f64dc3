"""A spanner, built on a low-diameter decomposition."""

import math
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, real
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import SEED, Algorithm, Flag, Memory, declare
from .._result import EdgesResult, result
from .._summary import Summary

_LARGEST_K = 2**32  # No path has more arcs than this, so a larger stretch would mean nothing.


@result
class SpannerResult(EdgesResult):
    """A subgraph that keeps distances to within a factor. `to_dict` gives neighbours in it.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first.
    stretch : int
        No distance, in arcs, grows by more than this factor.
    """

    stretch: int
    _parent: NDArray[np.uint32]

    def _summary(self) -> Summary:
        return {"spanner_edges": len(self.edges), "stretch": self.stretch}


@declare(
    Algorithm(
        name="spanner",
        family="connectivity",
        summary="Few edges that stretch distances by O(k).",
        returns="`edges`, `stretch`",
        work="m",
        depth="k log n",
        ceilings=(50, 300),
        memory=Memory(30),
        needs_undirected=True,
        flags={"k": Flag("By default, log2(n)."), "seed": SEED},
    )
)
def spanner(
    g: Graph, k: float | None = None, seed: int = 0, **options: Unpack[Options]
) -> SpannerResult:
    """Find O(n**(1 + 1/k)) edges, in expectation, that stretch distances by O(k).

    Weights are not used, and the edges may vary among valid ones. The memory below is for the
    default k. A small k takes up to 40 bytes for each edge that it keeps.

    Parameters
    ----------
    k : number, at least 1
        By default log2(n), which keeps O(n) edges.

    Examples
    --------
    >>> g = Graph.from_edges(*np.triu_indices(100, 1))
    >>> g.m, len(spanner(g).edges) < 500
    (4950, True)
    """
    require_undirected(g, "spanner")
    k = math.ceil(math.log2(max(g.n, 2))) if k is None else real("k", k, 1, _LARGEST_K)
    found, usage = call(connectivity.spanner, g, k, check_seed(seed), **options)
    return SpannerResult(g, usage, *found)
