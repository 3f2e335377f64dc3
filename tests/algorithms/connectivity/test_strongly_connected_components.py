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
