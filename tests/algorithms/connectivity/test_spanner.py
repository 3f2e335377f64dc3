import math

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


@pytest.mark.parametrize("k", [None, 1, 3])
@pytest.mark.parametrize("name", [*support.UNDIRECTED, "small"])
def test_the_spanner_keeps_its_stretch_and_size(name, k):
    for g in support.small_random_graphs(80) if name == "small" else [support.graph(name)]:
        found, (u, v, _) = sage.spanner(g, k, seed=g.m), support.arcs_of(g)
        sources = np.random.default_rng(0).permutation(g.n)[: 40 if g.n < 999 else 4]
        before = csgraph.dijkstra(support.scipy_subgraph(g, u, v), indices=sources)
        after = csgraph.dijkstra(support.scipy_subgraph(g, *found.edges.T), indices=sources)
        assert ((before <= after) & (after <= found.stretch * before)).all()
        k_used = k or math.log2(g.n + 1)
        assert len(found.edges) <= 3 * g.n ** (1 + 1 / k_used)
        assert found.stretch <= 8 * k_used * (1 + 8 / math.log(g.n + 1)) + 5
        sage.verify.check(g, found)
