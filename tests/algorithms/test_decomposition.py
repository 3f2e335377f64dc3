import math

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


def subgraph(g, u, v):
    return support.as_scipy(sage.Graph.from_edges(u, v, None, g.directed, g.n))


@pytest.mark.parametrize("beta", [0.02, 0.2, 1])
@pytest.mark.parametrize("name", support.ALL)
def test_clusters_are_connected_and_small(name, beta):
    g = support.graph(name)
    found, (u, v, _) = sage.low_diameter_decomposition(g, beta), support.arcs_of(g)
    inside, centres = found.label[u] == found.label[v], np.unique(found.label)
    depth = csgraph.dijkstra(subgraph(g, u[inside], v[inside]), indices=centres, min_only=True)
    assert np.array_equal(found.label[centres], centres)
    assert found.count == len(centres)
    assert depth.max() <= found.radius <= (math.log(g.n) + 8) / beta


@pytest.mark.parametrize("beta", [0.05, 0.2])
@pytest.mark.parametrize("name", ["grid", "path", "kronecker", "uniform", "clique", "star"])
def test_a_beta_fraction_of_the_edges_is_cut(name, beta):
    g = support.graph(name)
    u, v, _ = support.arcs_of(g)
    labels = [sage.low_diameter_decomposition(g, beta, seed).label for seed in range(60)]
    assert np.mean([label[u] != label[v] for label in labels]) <= beta


def test_a_tiny_beta_leaves_components_whole():
    g = support.graph("sparse")
    assert sage.low_diameter_decomposition(g, 1e-300).count == sage.connected_components(g).count


@pytest.mark.parametrize("k", [None, 1, 3])
@pytest.mark.parametrize("name", [*support.UNDIRECTED, "small"])
def test_the_spanner_keeps_its_stretch_and_size(name, k):
    for g in support.small_random_graphs(80) if name == "small" else [support.graph(name)]:
        found, (u, v, _) = sage.spanner(g, k, seed=g.m), support.arcs_of(g)
        sources = np.random.default_rng(0).permutation(g.n)[: 40 if g.n < 999 else 4]
        before = csgraph.dijkstra(subgraph(g, u, v), indices=sources)
        after = csgraph.dijkstra(subgraph(g, *found.edges.T), indices=sources)
        assert ((before <= after) & (after <= found.stretch * before)).all()
        k_used = k or math.log2(g.n + 1)
        assert len(found.edges) <= 3 * g.n ** (1 + 1 / k_used)
        assert found.stretch <= 8 * k_used * (1 + 8 / math.log(g.n + 1)) + 5
        sage.verify.check(g, found)
