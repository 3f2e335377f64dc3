import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx([name for name in support.ALL if "directed" in name], 200, directed=True)
def test_strong_components(cases):
    for g, twin in cases():
        expected = np.empty(g.n, int)
        for part in map(list, nx.strongly_connected_components(twin)):
            expected[part] = min(part)
        found = sage.strongly_connected_components(g)
        assert np.array_equal(found.label, expected)
        assert found.count == len(set(expected))
        sage.verify.check(g, found)


@pytest.mark.parametrize("threads", support.THREADS)
def test_a_long_chain_of_small_strong_components(threads):
    ids, step = np.random.default_rng(0).permutation(60_000), np.arange(59_999)
    u, v = np.append(step, np.arange(2, 60_000, 3)), np.append(step + 1, np.arange(0, 60_000, 3))
    g = sage.Graph.from_edges(ids[u], ids[v], directed=True)
    found = sage.strongly_connected_components(g, threads=threads)
    assert np.array_equal(found.label[ids], ids.reshape(-1, 3).min(1).repeat(3))


def test_wiki_votes_largest_strong_component():
    label = sage.strongly_connected_components(support.graph("directed wiki-Vote")).label
    assert np.bincount(label).max() == 1300


@support.with_networkx()
def test_minimum_spanning_forest(cases):
    for g, twin in cases():
        found = sage.minimum_spanning_forest(g)
        expected = sorted(w["weight"] for *_, w in nx.minimum_spanning_edges(twin))
        assert [twin[u][v]["weight"] for u, v in found.edges.tolist()] == found.weights.tolist()
        assert sorted(found.weights) == expected
        assert found.weight == pytest.approx(sum(expected))
        sage.verify.check(g, found)


def test_a_minimum_forest_takes_negative_and_real_weights():
    u, v, w = support.arcs_of(support.graph("hubs"))
    g = sage.Graph.from_edges(u, v, np.sin(w * u * v))
    expected = nx.minimum_spanning_tree(support.as_networkx(g)).size("weight")
    assert sage.minimum_spanning_forest(g, threads=8).weight == pytest.approx(expected)


def test_an_edge_with_two_weights_has_no_minimum_forest():
    u, v = [0, 1, 2, 1, 2, 0], [1, 2, 0, 0, 1, 2]
    g = sage.Graph.from_edges(u, v, [1, 1, 1, 2, 2, 2], directed=True)
    with pytest.raises(sage.InputError, match="one weight for each edge"):
        sage.minimum_spanning_forest(g)
    g = sage.Graph.from_edges(u, v, [1, 5, 3, 1, 5, 4], directed=True)
    assert sage.minimum_spanning_forest(g.filter(predicate=lambda u, v, w: u + v != 2)).weight == 6
