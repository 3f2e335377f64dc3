import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx(["grid", "kronecker", "star", "sparse", "isolated", "wiki-Vote"])
def test_a_local_cluster(cases):
    for g, twin in cases():
        seeds = sorted({g.degrees.argmax(), g.n // 2})
        found = sage.local_cluster(g, g.ids[seeds], 0.8, 1e-5)
        sage.verify.check(g, found)
        inside = found.vertices.tolist()
        if g.m:
            assert found.conductance == pytest.approx(nx.conductance(twin, inside))
        if g.degrees[seeds].all():
            exact = nx.pagerank(twin, 0.8, dict.fromkeys(seeds, 1), 999, 1e-10 / g.n, weight=None)
            short = np.array([exact[v] for v in inside]) - found.score
            assert np.all((short > -1e-9) & (short < 1e-5 * g.degrees[inside] + 1e-9))


def test_a_planted_cluster_is_found():
    twin = nx.planted_partition_graph(40, 50, 0.4, 0.001, seed=1)
    found = sage.local_cluster(sage.Graph.from_networkx(twin), 123, epsilon=1e-4)
    planted, inside = set(range(100, 150)), set(found.vertices.tolist())
    assert planted <= inside <= planted | set(twin[123])  # the seed's neighbours rank high too


@pytest.mark.parametrize("options", [{"seeds": []}, {"damping": 1}, {"epsilon": 0}])
def test_bad_arguments(options):
    with pytest.raises(sage.InputError, match=next(iter(options))[:4]):
        sage.local_cluster(support.path(3), **{"seeds": 0} | options)


def test_the_least_epsilon_ends():
    g = sage.Graph.from_edges([0, 1, 2, 3, 0], [1, 2, 3, 4, 2])
    sage.verify.check(g, sage.local_cluster(g, 0, epsilon=5e-324))
