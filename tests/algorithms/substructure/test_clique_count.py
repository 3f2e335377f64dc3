import math

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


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
