import itertools

import numpy as np
import pytest

import sage
from tests import support


@pytest.mark.parametrize("epsilon", [1e-300, 0.001, 1])
def test_the_densest_subgraph_is_near_the_best(epsilon):
    for g in support.small_random_graphs(100, most=12):
        matrix = support.as_scipy(g).toarray() > 0
        subsets = np.array(list(itertools.product([0, 1], repeat=g.n))[1:])
        best = ((subsets @ matrix * subsets).sum(1) / 2 / subsets.sum(1)).max()
        found = sage.densest_subgraph(g, epsilon)
        inside = matrix[np.ix_(found.vertices, found.vertices)]
        assert found.density == pytest.approx(inside.sum() / 2 / len(inside))
        assert best / (2 + 2 * epsilon) <= found.density <= best


def test_a_planted_clique_is_found():
    u, v, _ = support.arcs_of(support.graph("uniform"))
    a, b = np.triu_indices(60, 1)
    found = sage.densest_subgraph(
        sage.Graph.from_edges(np.r_[u, 7 * a], np.r_[v, 7 * b], n=1 << 15)
    )
    assert (found.vertices.tolist(), found.density) == (list(range(0, 420, 7)), 29.5)
