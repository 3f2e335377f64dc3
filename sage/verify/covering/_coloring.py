"""A colouring is checked edge by edge."""

import numpy as np

from ...algorithms.covering._coloring import ColoringResult
from ...graph import Graph
from .._require import all_arcs, require, require_by_row, require_each


def check(g: Graph, result: ColoringResult) -> None:
    """No two neighbours have the same colour, and no vertex's colour number exceeds its degree."""
    color = result.color
    require_by_row(g, color=color)
    require_each(g, color <= g.degrees, "a colour is at most its vertex's degree")
    require(np.array_equal(np.unique(color), np.arange(result.count)), "`count` colours are used")
    for u, v, _ in all_arcs(g):
        require_each(g, color[u] != color[v], "neighbours differ in colour", u, v)
