from collections import Counter

import networkx as nx
import pytest

import sage
from tests import support


@pytest.mark.parametrize("directed", [False, True])
def test_label_propagation(directed):
    for g in [*support.small_random_graphs(60, directed), support.hubs(directed)]:
        twin, label = support.as_networkx(g), list(range(g.n))
        for iterations in range(1, 8 if g.n < 100 else 4):
            votes = [Counter(label[u] for u in nx.all_neighbors(twin, v)) for v in twin]
            label = [min(c, key=lambda x, c=c: (-c[x], x)) if c else v for v, c in enumerate(votes)]
            found = sage.label_propagation(g, iterations)
            assert (found.label.tolist(), found.count) == (label, len(set(label)))


def test_propagation_stops_once_it_has_settled():
    found = sage.label_propagation(support.clique(9), 100)
    assert (found.count, found.iterations, found.converged) == (1, 3, True)
