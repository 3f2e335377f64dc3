"""Communities by the Leiden method."""

import math
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, choice, integer, real
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import communities
from ...graph import Graph
from .._checks import require_one_weight, require_undirected
from .._declaration import SEED, USE_WEIGHTS, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, largest_classes

_TOTAL_BITS = 61  # Weights become integers, whose sum over all arcs has at most this many bits.
_MOST_POWER = 1000  # of two by which they are scaled, which keeps it within a float's range


@result
class LeidenResult(Result):
    """A partition into connected communities. `to_dict` gives each vertex's label, as an id.

    Attributes
    ----------
    label : uint32 array
        The row of the smallest id in each vertex's community.
    count : int
    modularity : float
        At the resolution that was asked for; or at 1, if the quality was "cpm".
    """

    label: NDArray[np.uint32]
    count: int
    modularity: float
    _resolution: float  # of that modularity
    _weighted: bool

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))

    def _summary(self) -> Summary:
        return {
            "communities": self.count,
            "modularity": self.modularity,
            "weights_used": self._weighted,
            "largest_communities": largest_classes(self.graph, self.label),
        }


@declare(
    Algorithm(
        name="leiden",
        family="communities",
        summary="Connected communities of high modularity, by the Leiden method.",
        returns="`label`, `count`, `modularity`",
        work="m log n",
        depth="m log n",
        ceilings=(40, 15),
        caveat="These are for the usual O(log n) levels. Each node of a level is one thread's "
        "work, so the depth is that of the largest community.",
        memory=Memory(48),
        needs_undirected=True,
        flags={
            "resolution": Flag("Higher gives smaller communities."),
            "quality": Flag("modularity, or cpm for the constant Potts model."),
            "weighted": USE_WEIGHTS,
            "seed": SEED,
            "iterations": Flag("Each starts from the last one's answer."),
        },
    )
)
def leiden(
    g: Graph,
    resolution: float = 1.0,
    quality: str = "modularity",
    weighted: bool = False,
    seed: int = 0,
    *,
    iterations: int = 2,
    **options: Unpack[Options],
) -> LeidenResult:
    """Find communities, each of them connected. A seed gives one answer at any number of threads.

    Parameters
    ----------
    resolution : float
        Higher gives smaller communities. For "cpm" it is the least density of a community, in
        weight for each pair of vertices, and so should be well below the weight of an edge.
    quality : {"modularity", "cpm"}
        What to raise: modularity, or the constant Potts model.
    weighted : bool
        Use the weights, which must not be negative.
    iterations : int
        Each starts from the last one's answer, and gains less than it.

    Examples
    --------
    >>> found = leiden(Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3]))
    >>> found.label.tolist(), round(found.modularity, 3)
    ([0, 0, 0, 3, 3, 3], 0.357)
    """
    require_undirected(g, "leiden")
    resolution = real("resolution", resolution, 0, math.inf, "[)")
    by_size = choice("quality", quality, ("modularity", "cpm")) == "cpm"
    weighted = bool(weighted) and g.weighted
    arguments = (
        _unit(g) if weighted else 0.0,
        check_seed(seed),
        integer("iterations", iterations, 1),
    )
    found, usage = call(communities.leiden, g, resolution, by_size, *arguments, **options)
    label, strengths, inside = found
    stated, total = 1.0 if by_size else resolution, int(strengths.sum())
    modularity = inside / total - stated * np.square(strengths / total).sum() if total else 0
    return LeidenResult(g, usage, label, len(strengths), float(modularity), stated, weighted)


def _unit(g: Graph) -> float:
    """A power of two, so that integer weights stay exact."""
    require_one_weight(g, "leiden")
    low, high, _ = g._weight_range
    if low < 0:
        raise InputError(f"leiden takes no negative weight, and found {low:g}")
    return 2.0 ** min(_TOTAL_BITS - g.arcs.bit_length() - math.frexp(high)[1], _MOST_POWER)
