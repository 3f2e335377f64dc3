import itertools

import networkx as nx
import numpy as np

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
