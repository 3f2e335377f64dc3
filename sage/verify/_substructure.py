"""Cores and cliques are recomputed another way. The largest core bounds any density."""

import math

import numpy as np

from ..algorithms._cliques import CliqueResult, ClusteringResult
from ..algorithms._substructure import CoreResult, DensestSubgraphResult, TriangleResult
from ..engine._call import natively
from ..graph import Graph
from . import _textbook_cliques, _textbook_structure
from ._require import members, require, require_by_row, require_each


def check_cores(g: Graph, result: CoreResult) -> None:
    require_by_row(g, core=result.core)
    expected = natively(_textbook_structure.cores, g)
    require_each(
        g, result.core == expected, "a core number is the largest k-core's with the vertex"
    )


def check_densest(g: Graph, result: DensestSubgraphResult) -> None:
    inside = members(g, result.vertices, "the subgraph")
    edges = sum(int((inside[u] & inside[v]).sum()) for u, v, _ in g._batches()) // 2
    density = edges / max(len(result.vertices), 1)
    require(math.isclose(result.density, density), "the density is edges over vertices")
    bound = int(natively(_textbook_structure.cores, g).max(initial=0))
    close = 2 * (1 + result.epsilon) * density >= bound * (1 - 1e-12)
    require(close, "the density is within 2(1 + epsilon) of the largest core number")


def check_triangles(g: Graph, result: TriangleResult) -> None:
    expected = natively(_textbook_structure.triangles, g)
    require(result.count == expected, f"the count is that of a second method, {expected:,}")


def check_clustering(g: Graph, result: ClusteringResult) -> None:
    require_by_row(g, triangles=result.triangles, coefficient=result.coefficient)
    neighbours, triangles, arcs = natively(_textbook_cliques.corners, g).T
    require_each(g, result.triangles == triangles, "a vertex's triangles are counted")
    close = np.isclose(
        result.coefficient, arcs / (neighbours * (neighbours - 1.0)).clip(1), 1e-12, 0
    )
    require_each(g, close, "a coefficient is the share of arcs present among the neighbours")


def check_cliques(g: Graph, result: CliqueResult) -> None:
    expected = natively(_textbook_cliques.cliques, g, result.k)
    require(result.count == expected, f"the count is that of a second method, {expected:,}")
