import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


@pytest.mark.parametrize("name", support.ALL)
def test_against_scipy(name):
    g = support.graph(name)
    for source in (support.busiest(g), g.ids[-1]):
        hops = csgraph.dijkstra(support.as_scipy(g), indices=g.row(source), unweighted=True)
        for direction in ("auto", "sparse", "dense"):
            for threads in support.THREADS if direction != "dense" or g.m > 3 * g.n else [2]:
                tree = sage.bfs(g, source, direction=direction, threads=threads)
                assert np.array_equal(tree.depth, np.minimum(hops, sage.NONE))
                sage.verify.check(g, tree)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("max_depth", [None, 0, 2])
def test_against_networkx(directed, max_depth):
    for g in support.small_random_graphs(60, directed):
        tree = sage.bfs(g, 0, max_depth)
        expected = nx.single_source_shortest_path_length(support.as_networkx(g), 0, max_depth)
        assert tree.to_dict() == dict.fromkeys(range(g.n)) | expected
        sage.verify.check(g, tree)


def test_wiki_vote():
    assert sage.bfs(support.graph("wiki-Vote"), 30).reached == 7066


def test_a_hub_whose_parent_is_late_in_its_row():
    tree = sage.bfs(support.star(100_000), 99_999, direction="dense", threads=8)
    assert (tree.parent[0], tree.depth[5]) == (99_999, 2)


def test_bad_arguments():
    with pytest.raises(sage.UnknownVertexError, match="no vertex 9; its 3 ids lie between 0 and 2"):
        sage.bfs(support.path(3), 9)
    with pytest.raises(KeyError, match="it is empty"):
        sage.bfs(sage.Graph.from_edges([], []), 0)
    with pytest.raises(sage.InputError, match="max_depth"):
        sage.bfs(support.path(3), 0, -1)
    with pytest.raises(sage.InputError, match=r"expected a sage\.Graph"):
        sage.bfs("edges.txt", 0)


@pytest.mark.parametrize("max_depth", [None, 0, 2])
def test_no_sources_reach_nothing(max_depth):
    assert sage.bfs(sage.Graph.from_edges([0], [1]), [], max_depth).reached == 0
