"""An approximate set cover."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, real
from ...engine._call import Options, call
from ...engine.kernels import covering
from ...graph import Graph, Id
from .._checks import require_undirected
from .._declaration import EPSILON, SEED, Algorithm, Flag, Memory, declare
from .._result import Column, VerticesResult, result
from .._summary import Summary


@result
class SetCoverResult(VerticesResult):
    """A set cover.

    Attributes
    ----------
    sets : uint32 array
        The rows, in rising order, of the chosen vertices. Their neighbours include every element
        that can be covered.
    uncoverable : uint32 array
        The rows, in rising order, of the elements that have no neighbour and so cannot be covered.
    """

    sets: NDArray[np.uint32]
    uncoverable: NDArray[np.uint32]
    _elements: NDArray[np.uint32] | None

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.sets, True)]

    def _summary(self) -> Summary:
        return {"sets": len(self.sets), "uncoverable": len(self.uncoverable)}


@declare(
    Algorithm(
        name="set_cover",
        family="covering",
        summary="Choose few vertices whose neighbours include all the elements.",
        returns="`sets`, `uncoverable`",
        work="m",
        depth="log³ n / ε",
        ceilings=(200, 15),
        memory=Memory(56, filtered=True),
        needs_undirected=True,
        flags={
            "epsilon": EPSILON,
            "seed": SEED,
            "elements": Flag(
                "A vertex to cover. Repeat the flag for more. By default, all vertices are "
                "covered.",
                name="element",
                takes="ids",
            ),
        },
    )
)
def set_cover(
    g: Graph,
    epsilon: float = 0.01,
    seed: int = 0,
    elements: Id | Iterable[Id] | None = None,
    **options: Unpack[Options],
) -> SetCoverResult:
    """Choose few vertices whose neighbours, taken together, include all the elements.

    Each vertex stands for the set of its neighbours, so a vertex does not cover itself. The cover
    is at most `(1 + epsilon)**2 * (1 + ln(largest degree))` times as large as the smallest one. The
    bound on depth holds with high probability.

    Parameters
    ----------
    epsilon : float, above 0 and at most 1
        A smaller value gives a tighter guarantee, and takes more rounds.
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.
    elements : id or iterable of ids, optional
        The vertices that must be covered. By default, all of them must.

    Examples
    --------
    >>> from sage import Graph, set_cover
    >>> g = Graph.from_edges(["s", "s", "t"], ["x", "y", "y"])
    >>> g.ids[set_cover(g, elements=["x", "y"]).sets].tolist()
    ['s']
    """
    require_undirected(g, "set_cover")
    rows = None if elements is None else g.rows(elements)
    epsilon = real("epsilon", epsilon, 0, 1, "(]")
    found, usage = call(covering.set_cover, g, epsilon, check_seed(seed), rows, **options)
    return SetCoverResult(g, usage, *found, rows)
