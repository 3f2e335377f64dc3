import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from tests import support
from tests.algorithms.connectivity.shapes import ORDERS, SHAPES, shaped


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


def smallest_rows(g):
    _, classes = csgraph.connected_components(support.as_scipy(g), connection="strong")
    return np.unique(classes, return_index=True)[1][classes]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_that_rounds_cannot_finish(shape, order):
    g = shaped(shape, order, 20_000)
    expected = smallest_rows(g)
    for threads in (*support.THREADS, 64):
        found = sage.strongly_connected_components(g, threads=threads)
        assert np.array_equal(found.label, expected)


@pytest.mark.parametrize("block_size", [64, 512])
@pytest.mark.parametrize("shape", ["fan of cycles", "chain of wide cliques"])
def test_a_search_comes_back_to_rows_of_any_layout(shape, block_size, tmp_path):
    plain = shaped(shape, "shuffled", 3_000)
    plain.save(tmp_path / "g.sgr", compress=True, block_size=block_size)
    packed = sage.open(tmp_path / "g.sgr")
    some = {"predicate": lambda u, v, w: (u + v // 200) % 3 > 0}
    for g in (packed, packed.filter(**some), plain.filter(**some, block_size=block_size)):
        found = sage.strongly_connected_components(g, threads=2)
        assert np.array_equal(found.label, smallest_rows(g))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_work_is_linear_and_the_rounds_are_few(shape):
    for order, threads in [("sorted", 1), ("reversed", 2), ("shuffled", 1), ("shuffled", 8)]:
        g = shaped(shape, order, 8_000)
        cost = psam_sim.measure(sage.strongly_connected_components, g, threads=threads)
        assert cost.work() < 80 * (g.n + g.arcs)
        assert len(cost.rounds) < g.n / 10


def test_wiki_votes_largest_strong_component():
    label = sage.strongly_connected_components(support.graph("directed wiki-Vote")).label
    assert np.bincount(label).max() == 1300
