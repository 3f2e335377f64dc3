import itertools

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx()
def test_coloring(cases):
    for g, twin in cases():
        found = sage.coloring(g, seed=g.m)
        color = found.color.tolist()
        for v in twin:  # proper, and greedy
            around = {color[u] for u in twin[v]}
            assert color[v] == next(c for c in itertools.count() if c not in around)
        assert found.count == max(color) + 1
        order = np.lexsort([np.random.default_rng(0).random(g.n), -g.degrees]).tolist()
        assert (
            found.count <= 1.1 * len(set(nx.greedy_color(twin, lambda *_, o=order: o).values())) + 2
        )


def test_more_colours_than_one_pass_tells_apart():
    assert np.array_equal(np.sort(sage.coloring(support.clique(4200)).color), np.arange(4200))


def split_mix(x):
    x = x + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)


@pytest.mark.parametrize("name", ["hubs", "kronecker", "shuffled grid", "clique", "path"])
def test_a_seed_gives_the_serial_colouring_in_its_order(name):
    """The order is by the degree to three bits, then by a hash, then by row."""
    g, seed = support.graph(name), 7
    rows = np.arange(g.n, dtype=np.uint64)
    dropped = np.maximum(np.frexp(g.degrees)[1] - 3, 0)
    drawn = split_mix(rows ^ split_mix(np.array([seed], np.uint64))) >> np.uint64(40)
    matrix, expected = support.as_scipy(g), np.full(g.n, -1)
    for v in np.lexsort([rows, drawn, g.degrees >> dropped << dropped])[::-1]:
        around = set(expected[matrix.indices[matrix.indptr[v] : matrix.indptr[v + 1]]].tolist())
        expected[v] = next(c for c in itertools.count() if c not in around)
    for threads in (1, 8, 64):
        assert np.array_equal(sage.coloring(g, seed, threads=threads).color, expected)
