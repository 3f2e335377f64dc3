"""One pass that says which arcs a sample or a walk could have taken."""

import numpy as np
from numpy.typing import NDArray

from ...graph import Graph
from .._require import all_arcs, require, require_each


def require_usable(
    g: Graph, u: NDArray[np.uint32], v: NDArray[np.uint32], weighted: bool
) -> NDArray[np.int64]:
    """Require each to be an arc, of some weight if `weighted`. Returns the degrees by those."""
    require(np.all(u < g.n) and np.all(v < g.n), "the result holds rows")
    keys = np.unique(u.astype(np.uint64) << 32 | v)
    exists, degrees = np.zeros(len(keys), bool), np.zeros(g.n, np.int64)
    for tails, heads, weights in all_arcs(g, weighted):
        usable = weights > 0 if weighted else slice(None)
        np.add.at(degrees, tails[usable], 1)
        if len(keys) and len(own := (tails.astype(np.uint64) << 32 | heads)[usable]):
            at = keys.searchsorted(own) % len(keys)
            exists[at[keys[at] == own]] = True
    invariant = "each edge is in the graph" + ", and has weight" * weighted
    require_each(g, exists, invariant, keys >> 32, keys & 0xFFFFFFFF)
    return degrees
