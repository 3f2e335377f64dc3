import numpy as np
import pytest

import sage
from tests import support
from tests.support import arcs_of


@pytest.mark.parametrize("block_size", [64, 1024])
@pytest.mark.parametrize("name", ["hubs", "directed hubs", "isolated", "star"])
def test_the_conditions_combine(name, block_size, tmp_path):
    g = support.graph(name)
    mask = np.arange(g.n) % 7 != 1
    view = g.filter(mask, 1, 15, lambda u, v, w: (v - u) % 3 == 0, block_size=block_size, threads=8)
    inner = view.filter(predicate=lambda u, v, w: u + v < g.n)
    inner.save(tmp_path / "g.sgr")
    for incoming in (False, True):
        u, v, w = arcs = np.array(arcs_of(g, incoming)).astype(int)
        kept = mask[u] & mask[v] & (w <= 15) & ((v - u) % 3 == 0)
        assert np.array_equal(arcs_of(view, incoming), arcs[:, kept])
        for each in (inner, sage.open(tmp_path / "g.sgr", check="full")):
            assert np.array_equal(arcs_of(each, incoming), arcs[:, kept & (u + v < g.n)])
    u, v, _ = arcs_of(view)
    assert (view.n, view.arcs, view.directed, view.path) == (g.n, len(u), g.directed, None)
    assert np.array_equal(view.degrees, np.bincount(u, minlength=g.n))
    assert np.array_equal(view.neighbors(7), v[u == 7])
    assert view._contents.out.targets is g._contents.out.targets


def test_a_random_predicate_leaves_an_undirected_graph():
    g, rng, asked = support.graph("kronecker"), np.random.default_rng(0), []

    def coin(u, v, w):
        asked.append(len(u))
        assert (u < v).all()
        return rng.random(len(u)) < 0.5

    view = g.filter(predicate=coin)
    matrix = support.as_scipy(view)
    assert (sum(asked), (matrix != matrix.T).nnz) == (g.m, 0)
    assert view.m == pytest.approx(g.m / 2, rel=0.02)


def test_a_row_longer_than_a_batch():
    view = support.star(300_000).filter(predicate=lambda u, v, w: v % 100 > 0)
    assert np.array_equal(view.neighbors(0), np.flatnonzero(np.arange(300_001) % 100))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vertices": [0, 1, 2]}, "3 booleans"),
        ({"vertices": [True]}, "3 booleans"),
        ({"min_weight": float("nan")}, "min_weight"),
        ({"predicate": 1}, "must be a function"),
        ({"predicate": lambda u, v, w: True}, "one for each edge"),
        ({"block_size": 2048}, "block_size"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(sage.InputError, match=message):
        support.path(3).filter(**options)


@pytest.mark.parametrize("name", ["hubs", "directed hubs"])
def test_a_subgraph_is_networkxs(name, tmp_path):
    support.graph(name).save(tmp_path / "g.sgr", compress=True, order="degree")
    g = sage.open(tmp_path / "g.sgr").filter(min_weight=2)
    ids = [*g.ids[:40], *g.ids[::7]]
    twin, found = g.to_networkx().subgraph(ids), g.subgraph(ids)
    assert (found.directed, found.to_networkx().adj) == (g.directed, twin.adj)
    assert (g.subgraph([]).n, g.subgraph(ids[0]).n) == (0, 1)
    with pytest.raises(sage.UnknownVertexError):
        g.subgraph(["nobody"])
