import itertools
import math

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


def test_cliques_of_every_size():
    for g in support.small_random_graphs(60):
        sizes = np.bincount([len(c) for c in nx.enumerate_all_cliques(support.as_networkx(g))])
        for k, expected in enumerate([*sizes[1:], 0], 1):
            found = sage.clique_count(g, k)
            assert found.count == expected
            sage.verify.check(g, found)


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize(("n", "k"), [(300, 3), (150, 4), (70, 5), (70, 69), (70, 2**62)])
def test_a_complete_graph(n, k, threads):
    assert sage.clique_count(support.clique(n), k, threads=threads).count == math.comb(n, k)


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize("k", [4, 5])
def test_a_skewed_graph(k, threads):
    g = sage.generate.kronecker(10, 8)
    sage.verify.check(g, sage.clique_count(g, k, threads=threads))


def test_wiki_votes_cliques():
    assert sage.clique_count(support.graph("wiki-Vote"), 3).count == 608_389
