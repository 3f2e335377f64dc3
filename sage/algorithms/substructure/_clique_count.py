"""Counting cliques."""

from typing import Any, Unpack

import numpy as np

from ..._arguments import choice, integer
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected, suits_disk_method
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_PRUNING = Memory(63, filtered=True)
_METHODS = {
    "auto": Method(),
    "direct": Method(),
    "pruned": Method(memory=_PRUNING, ceilings=(0.04, 0.06)),
}


@result
class CliqueResult(Result):
    """The number of cliques of one size.

    Attributes
    ----------
    count : int
        The exact number of cliques. An exported table holds it as text if it does not fit in 64
        bits.
    k : int
        The number of vertices in each clique.
    """

    count: int
    k: int

    def to_dict(self) -> dict[Any, Any]:
        """Return `{"cliques": count}`."""
        return {"cliques": self.count}

    def _columns(self) -> list[Column]:
        fits = self.count <= np.iinfo(np.uint64).max
        return [Column("cliques", np.array([self.count if fits else str(self.count)]))]

    def _summary(self) -> Summary:
        return {"k": self.k, "cliques": self.count}


@declare(
    Algorithm(
        name="clique_count",
        family="substructure",
        summary="Count the cliques of k vertices.",
        returns="`count`",
        work="m^(k/2)",
        depth="m^((k-1)/2)",
        ceilings=(0.02, 0.06),
        memory=Memory(41, filtered=True),
        needs_undirected=True,
        methods=_METHODS,
        flags={
            "k": Flag("The number of vertices in a clique."),
            "method": Flag("The method to use. By default, it is pruned on a disk."),
        },
    )
)
def clique_count(
    g: Graph, k: int, method: str = "auto", **options: Unpack[Options]
) -> CliqueResult:
    """Count the cliques of k vertices. A clique is a set in which every two are neighbours.

    Cliques that overlap are counted together, by a technique called pivoting, so on most real
    graphs the time hardly depends on k. Where many vertices are joined densely but irregularly,
    each step up in k may take tens of times longer.

    Parameters
    ----------
    k : int, at least 1
        The number of vertices in a clique.
    method : {"auto", "direct", "pruned"}
        "direct" searches around every vertex. "pruned" first counts the triangles, in a few scans,
        and searches only where it has found one. "auto" prunes a graph that is read from a disk,
        if the memory is free.

    Raises
    ------
    InputError
        If the count exceeds `2**128 - 2`. Any smaller count is exact.

    Examples
    --------
    >>> import numpy as np
    >>> from sage import Graph, clique_count
    >>> clique_count(Graph.from_edges(*np.triu_indices(6, 1)), 4).count
    15
    """
    require_undirected(g, "clique_count")
    k = integer("k", k, 1)
    prunes = choice("method", method, _METHODS) == "pruned"
    if method == "auto":
        prunes = suits_disk_method(g, _PRUNING, options.get("memory_limit"))
    count, usage = call(substructure.clique_count, g, k, prunes, **options)
    if count is None:
        raise InputError(
            f"the number of cliques of {k} vertices overflows: "
            "clique_count's limit is 2**128 - 2, which is about 3.4e38"
        )
    return CliqueResult(g, usage, count, k)
