import dataclasses
import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", [None, (0, 2), (1, 1000)])
def test_every_pair_of_small_graphs(directed, weights):
    for g in support.small_random_graphs(15, directed, weights=weights):
        arcs = support.arc_dict(g)
        expected = csgraph.dijkstra(support.as_scipy(g))
        for u, v in itertools.product(range(min(g.n, 12)), repeat=2):
            found = sage.path_between(g, *g.ids_at([u, v]))
            assert found.distance == expected[u, v]
            if found.distance < np.inf:
                assert [found.path[0], found.path[-1]] == g.ids_at([u, v]).tolist()
                assert len(set(found.path)) == len(found.path)
                assert sum(arcs[step] for step in itertools.pairwise(found.path)) == found.distance
            else:
                assert found.path == []


def test_real_weights_add_up_as_they_do_from_the_source():
    u, v = np.random.default_rng(0).integers(0, 2000, (2, 5000))
    g = sage.Graph.from_edges(u, v, np.random.default_rng(1).random(5000), n=2000)
    whole = sage.shortest_paths(g, 0)
    for target in range(0, 2000, 9):
        found = sage.path_between(g, 0, target)
        assert (found.distance, found.path) == (whole[target], whole.path_to(target))


def test_what_is_refused():
    with pytest.raises(sage.UnknownVertexError, match="no vertex 'z'"):
        sage.path_between(sage.Graph.from_edges(["a"], ["b"]), "a", "z")
    g = sage.Graph.from_edges([0, 1, 2], [1, 2, 3], [1e308, 1e308, -1])
    with pytest.raises(sage.InputError, match="no negative weight, and found -1"):
        sage.path_between(g, 0, 1)
    assert sage.path_between(g.filter(min_weight=0), 0, 3).path == []
    with pytest.raises(sage.InputError, match="range of float64"):
        sage.path_between(g.filter(min_weight=0), 0, 2)


@pytest.mark.parametrize("rows", [[0, 1, 4, 5, 2], [0, 2], [0, 1], []])
def test_the_verifier_refuses_another_path(rows):
    g, lengths = sage.generate.grid(3), np.arange(len(rows), dtype=float)
    wrong = {"_rows": np.array(rows, np.uint32), "_distances": lengths}
    found = dataclasses.replace(
        sage.path_between(g, 0, 2), distance=max(lengths, default=np.inf), **wrong
    )
    with pytest.raises(sage.VerificationError):
        sage.verify.check(g, found)
