import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import layouts, support


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_against_scipy(layout, directed, weighted, tmp_path, monkeypatch):
    u, v, w = layouts.skewed_edges(3, m=9000)
    sources, targets = np.random.default_rng(0).integers(0, [[40], [3000]], (2, 600))
    for count, threads in ((3, 1), (600, 8)):
        g = layouts.in_layout(
            layout, u, v, w if weighted else None, directed, tmp_path, monkeypatch, 3000
        )
        found = sage.distances_between(g, sources[:count], targets[:count], threads=threads)
        expected = csgraph.dijkstra(support.as_scipy(g), indices=range(40))[sources, targets]
        assert np.array_equal(found, expected[:count])


@pytest.mark.parametrize("weights", [None, (1, 9)])
def test_long_searches_on_many_threads_keep_to_a_few_times_n(weights):
    g = sage.generate.grid(300, weights=weights)
    expected = sage.shortest_paths(g, 0).distance[-64:]
    found = sage.distances_between(g, 0, range(g.n - 64, g.n), threads=64, memory_limit=400 * g.n)
    assert np.array_equal(found, expected)


def test_no_pairs_and_unequal_lists():
    g = sage.generate.grid(3)
    assert sage.distances_between(g, [], []).shape == (0,)
    with pytest.raises(sage.InputError, match="sources has 2 ids, but targets has 3"):
        sage.distances_between(g, [0, 1], [1, 2, 3])
    sage.verify.check_pairs(g, sage.distances_between(g, 0, [1, 8]), 0, [1, 8])
    with pytest.raises(sage.VerificationError, match="from 0 to 8"):
        sage.verify.check_pairs(g, [1, 5], 0, [1, 8])
