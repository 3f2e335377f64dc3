"""A greedy colouring."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed
from ...engine._call import Options, call
from ...engine.kernels import covering
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import SEED, Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary


@result
class ColoringResult(Result):
    """A colouring of the vertices in which no two neighbours have the same colour.

    `to_dict` maps each vertex's id to its colour.

    Attributes
    ----------
    color : uint32 array
        Each vertex's colour, as a number from 0 to `count - 1`.
    count : int
        The number of colours. It is at most the largest degree plus one.
    """

    color: NDArray[np.uint32]
    count: int

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("color", self.color))

    def _summary(self) -> Summary:
        return {"colors": self.count}


@declare(
    Algorithm(
        name="coloring",
        family="covering",
        summary="Colour the vertices so that no two neighbours have the same colour.",
        returns="`color`, `count`",
        work="m",
        depth="log n + L log Δ",
        ceilings=(30, 100),
        memory=Memory(14),
        needs_undirected=True,
        flags={"seed": SEED},
    )
)
def coloring(g: Graph, seed: int = 0, **options: Unpack[Options]) -> ColoringResult:
    """Colour the vertices so that no two neighbours have the same colour.

    The method is greedy, and colours the vertices of high degree first. It may use more colours
    than are necessary.

    Parameters
    ----------
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.

    Examples
    --------
    >>> from sage import Graph, coloring
    >>> coloring(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).count
    3
    """
    require_undirected(g, "coloring")
    found, usage = call(covering.coloring, g, check_seed(seed), **options)
    return ColoringResult(g, usage, *found)
