"""Counting cliques."""

from typing import Any, Unpack

import numpy as np

from ..._arguments import integer
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary


@result
class CliqueResult(Result):
    """A count of cliques. `to_dict` gives {"cliques": count}.

    Attributes
    ----------
    count : int
        It is exact. A table holds it as text if it does not fit in 64 bits.
    k
        As given.
    """

    count: int
    k: int

    def to_dict(self) -> dict[Any, Any]:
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
        summary="The number of cliques of k vertices.",
        returns="`count`",
        work="m^(k/2)",
        depth="m^((k-1)/2)",
        ceilings=(0.02, 0.06),
        memory=Memory(41, filtered=True),
        needs_undirected=True,
        flags={"k": Flag("Their size.")},
    )
)
def clique_count(g: Graph, k: int, **options: Unpack[Options]) -> CliqueResult:
    """Count the sets of k vertices that are all adjacent, on the graph filter.

    Cliques that overlap are counted together, by pivoting, so on most real graphs k matters little.
    Where many vertices are densely but irregularly joined, each step up in k may cost tens of times
    more. The count is exact, and one of 2**128 - 1 or more raises InputError.

    Examples
    --------
    >>> clique_count(Graph.from_edges(*np.triu_indices(6, 1)), 4).count
    15
    """
    require_undirected(g, "clique_count")
    k = integer("k", k, 1)
    count, usage = call(substructure.clique_count, g, k, **options)
    if count is None:
        raise InputError(
            f"the number of cliques of {k} vertices overflows: "
            "clique_count's limit is 2**128 - 2, which is about 3.4e38"
        )
    return CliqueResult(g, usage, count, k)
