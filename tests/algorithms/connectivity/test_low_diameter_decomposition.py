import math

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


@pytest.mark.parametrize("beta", [0.02, 0.2, 1])
@pytest.mark.parametrize("name", support.ALL)
def test_clusters_are_connected_and_small(name, beta):
    g = support.graph(name)
    found, (u, v, _) = sage.low_diameter_decomposition(g, beta), support.arcs_of(g)
    inside, centres = found.label[u] == found.label[v], np.unique(found.label)
    depth = csgraph.dijkstra(
        support.scipy_subgraph(g, u[inside], v[inside]), indices=centres, min_only=True
    )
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
