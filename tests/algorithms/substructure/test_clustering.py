import itertools

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx([name for name in support.UNDIRECTED if name not in ("star", "hubs")])
def test_clustering(cases):
    for g, twin in cases():
        found, triangles = sage.clustering(g), np.array(list(nx.triangles(twin).values()))
        assert np.array_equal(found.triangles, triangles)
        pairs = (g.degrees * (g.degrees - 1) / 2).clip(1)
        np.testing.assert_allclose(found.coefficient, triangles / pairs, 1e-12)


def test_wiki_votes_average_clustering():
    assert round(sage.clustering(support.graph("wiki-Vote")).average, 4) == 0.1409


def test_directed_clustering():
    for g in support.small_random_graphs(80, directed=True):
        found, twin = sage.clustering(g), support.as_networkx(g)
        assert found.triangles.tolist() == list(nx.triangles(twin.to_undirected()).values())
        for v in twin:
            pairs = list(itertools.permutations({*twin.succ[v], *twin.pred[v]}, 2))
            share = sum(twin.has_edge(*pair) for pair in pairs) / max(len(pairs), 1)
            assert found.coefficient[v] == pytest.approx(share)


def test_lists_that_take_several_batches():
    found = sage.clustering(support.clique(300), threads=8)
    assert (set(found.triangles), set(found.coefficient)) == ({299 * 298 // 2}, {1})
