"""What the tests of the weighted searches share."""

import numpy as np

import sage
from sage import Graph
from tests import support


def reweighted(g, change):
    u, v, w = support.arcs_of(g)
    return Graph.from_edges(u, v, change(w, np.random.default_rng(0)), g.directed, g.n)


def check_distances(g, source, expected):
    calls = [
        sage.shortest_paths,
        sage.bellman_ford,
        lambda *a, **k: sage.bellman_ford(*a, "rounds", **k),
    ]
    calls += [sage.weighted_bfs] * (g._weight_range.integral and g._weight_range.low >= 0)
    for call, threads in zip(calls, (8, 1, 2, 2), strict=False):
        found = call(g, source, threads=threads)
        np.testing.assert_allclose(found.distance, expected, rtol=1e-13)
        sage.verify.check(g, found)
