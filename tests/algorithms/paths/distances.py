"""What the tests of the weighted searches share."""

import numpy as np

import psam_sim
import sage
from sage import Graph
from tests import support


def reweighted(g, change):
    u, v, w = support.arcs_of(g)
    return Graph.from_edges(u, v, change(w, np.random.default_rng(0)), g.directed, g.n)


def passes(call, g, source, *arguments):
    """The counted work of a call, over that of a search which reads each row of the graph once."""
    once = psam_sim.measure(
        sage.weighted_bfs, reweighted(g, lambda w, rng: None), source, "buckets"
    )
    return psam_sim.measure(call, g, source, *arguments).work() / once.work()


def check_distances(g, source, expected):
    calls = [(sage.shortest_paths, [], 8), (sage.bellman_ford, [], 1)]
    calls += [(sage.bellman_ford, ["rounds"], 2)]
    if g._weight_range.integral and g._weight_range.low >= 0:
        calls += [(sage.weighted_bfs, [], 2), (sage.weighted_bfs, ["buckets"], 8)]
    for call, method, threads in calls:
        found = call(g, source, *method, threads=threads)
        np.testing.assert_allclose(found.distance, expected, rtol=1e-13)
        sage.verify.check(g, found)
