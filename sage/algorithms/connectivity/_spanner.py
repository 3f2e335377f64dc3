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
    """A subset of the edges that preserves all distances to within a factor.

    Attributes
    ----------
    edges : uint32 array of shape (number of edges, 2)
        The rows of the two ends of each edge, with the smaller row first.
    stretch : int
        No distance, counted in arcs, is more than this many times longer in the spanner than in the
        graph.
    """

    stretch: int
    _parent: NDArray[np.uint32]

    def _summary(self) -> Summary:
        return {"spanner_edges": len(self.edges), "stretch": self.stretch}


@declare(
    Algorithm(
        name="spanner",
        family="connectivity",
        summary="Find few edges that preserve all distances to within a factor of O(k).",
        returns="`edges`, `stretch`",
        work="m",
        depth="k log n",
        ceilings=(50, 300),
        memory=Memory(30),
        needs_undirected=True,
        flags={
            "k": Flag(
                "A larger value keeps fewer edges. By default it is log2 of the number of vertices."
            ),
            "seed": SEED,
        },
    )
)
def spanner(
    g: Graph, k: float | None = None, seed: int = 0, **options: Unpack[Options]
) -> SpannerResult:
    """Find a small subset of the edges in which no distance grows by more than a factor O(k).

    The expected number of edges is O(n^(1 + 1/k)). Weights are ignored, and the edges may differ
    from run to run. The memory that is stated below is for the default k. With a small k, the call
    takes up to 40 bytes for each edge that it keeps.

    Parameters
    ----------
    k : float, at least 1, optional
        A larger value keeps fewer edges, and stretches the distances more. By default it is
        log2(n), rounded up, which keeps O(n) edges.
    seed : int
        The seed of the random choices.

    Examples
    --------
    >>> import numpy as np
    >>> from sage import Graph, spanner
    >>> g = Graph.from_edges(*np.triu_indices(100, 1))
    >>> g.m, len(spanner(g).edges) < 500
    (4950, True)
    """
    require_undirected(g, "spanner")
    k = math.ceil(math.log2(max(g.n, 2))) if k is None else real("k", k, 1, _LARGEST_K)
    found, usage = call(connectivity.spanner, g, k, check_seed(seed), **options)
    return SpannerResult(g, usage, *found)
