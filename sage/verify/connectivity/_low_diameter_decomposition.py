"""Clusters carry their trees, which prove the radius."""

import math

import numpy as np
from numpy.typing import NDArray

from ...algorithms.connectivity._low_diameter_decomposition import DecompositionResult
from ...engine.layouts import arcs
from ...graph import Graph
from .._require import all_rows, require, require_by_row, require_each

_TAIL = 30  # A right answer exceeds the bound on the radius with a chance of about exp(-_TAIL).


def check(g: Graph, result: DecompositionResult) -> None:
    """Each cluster has a tree of arcs that reaches all its vertices within `radius` steps of its
    centre, and `radius` is O(log n / β). The number of edges between clusters is small only in
    expectation, and is not checked.
    """
    require_by_row(g, label=result.label)
    root, radius = climb(g, result._parent)
    centres = root == all_rows(g)
    hanging = arcs.exist(g, result._parent, all_rows(g))
    require_each(g, centres | hanging, "a vertex has an arc from its parent")
    require_each(g, result.label == root, "a vertex is reached from its centre, inside its cluster")
    require(result.count == centres.sum(), "`count` is the number of centres")
    require(radius <= result.radius, "no vertex is farther from its centre than `radius`")
    bound = (math.log(g.n + 1) + _TAIL) / result.beta
    require(radius <= bound, "the radius is O(log(n) / beta)")


def climb(g: Graph, parent: NDArray[np.uint32]) -> tuple[NDArray[np.uint32], int]:
    """Each vertex's root, and the greatest depth."""
    require_by_row(g, parent=parent)
    require_each(g, parent < g.n, "a parent is a row")
    root = parent
    depth = (parent != all_rows(g)).astype(np.int64)
    for _ in range(g.n.bit_length()):
        if np.array_equal(parent[root], root):
            break
        root, depth = root[root], depth + depth[root]
    require_each(g, parent[root] == root, "parents lead to a centre")
    return root, int(depth.max(initial=0))
