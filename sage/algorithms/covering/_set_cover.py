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
    """A set cover. `to_dict` says of each vertex whether it is in it.

    Attributes
    ----------
    sets : uint32 array
        The rows, rising, whose neighbours cover the elements.
    uncoverable : uint32 array
        The rows, rising, of the elements that have no neighbour.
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
        summary="Few vertices whose neighbours cover all the elements.",
        returns="`sets`, `uncoverable`",
        work="m",
        depth="log³ n / ε",
        ceilings=(200, 15),
        memory=Memory(56, filtered=True),
        needs_undirected=True,
        flags={
            "epsilon": EPSILON,
            "seed": SEED,
            "elements": Flag("Repeat it for each; by default, all.", name="element", takes="ids"),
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
    """Choose few vertices whose neighbours include all the elements. None covers itself.

    The cover is within (1 + epsilon)**2 * (1 + ln(largest degree)) of the smallest.
    The bound on depth holds with high probability.

    Parameters
    ----------
    epsilon : float in (0, 1]
    elements : ids, optional
        By default, every vertex.

    Examples
    --------
    >>> g = Graph.from_edges(["s", "s", "t"], ["x", "y", "y"])
    >>> g.ids[set_cover(g, elements=["x", "y"]).sets].tolist()
    ['s']
    """
    require_undirected(g, "set_cover")
    rows = None if elements is None else g.rows(elements)
    epsilon = real("epsilon", epsilon, 0, 1, "(]")
    found, usage = call(covering.set_cover, g, epsilon, check_seed(seed), rows, **options)
    return SetCoverResult(g, usage, *found, rows)
