"""A sample is possible if each vertex drew, in its hop, as many distinct arcs as it should."""

import numpy as np

from ...algorithms.neighborhoods._sample_neighbors import SampleResult
from ...graph import Graph
from .._require import require, require_each
from ._usable import require_usable


def check(g: Graph, result: SampleResult) -> None:
    """Each vertex drew, in its own hop, as many distinct edges of the graph as its fan-out allows.
    The chances of the draws are not checked.
    """
    rows, edges, seeds = result.vertices, result.edge_index, result._seeds
    require(np.array_equal(rows[: len(seeds)], seeds), "the seeds come first")
    others = len(rows) - len(seeds)
    require(len(np.unique(rows)) == len(np.unique(seeds)) + others, "no other vertex comes twice")
    require(
        edges.shape[:1] == (2,) and np.all((edges >= 0) & (edges < len(rows))),
        "edge_index holds positions",
    )
    require(np.unique(edges, axis=1).shape == edges.shape, "no edge is drawn twice")
    neighbour, drawer = edges
    degrees = require_usable(g, rows[drawer], rows[neighbour], result._weighted)
    counts = result.vertices_by_hop
    require(
        sum(counts) == len(rows) and counts[0] == len(seeds), "vertices_by_hop counts the vertices"
    )
    hop = np.repeat(np.arange(len(counts)), counts)
    fanouts = np.array([g.n if each < 0 else each for each in (*result._fanouts, 0)])
    drew = np.bincount(drawer, minlength=len(rows)) == np.minimum(fanouts[hop], degrees[rows])
    require_each(g, drew, "a vertex draws its fan-out, or all that it can", rows)
    earliest = np.where(hop == 0, 0, len(counts))
    np.minimum.at(earliest, neighbour, hop[drawer] + 1)
    require_each(g, earliest == hop, "a vertex is in the hop that first drew it", rows)
    by_hop = np.repeat(np.arange(len(result.edges_by_hop)), result.edges_by_hop)
    require(np.array_equal(by_hop, hop[drawer]), "edges_by_hop counts the edges")
