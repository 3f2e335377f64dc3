import dataclasses

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@pytest.mark.parametrize("directed", [False, True])
def test_the_scores_approach_networkxs_from_below(directed):
    for g in support.small_random_graphs(25, directed):
        seeds = g.ids[:3].tolist()
        twin, shares = support.as_networkx(g), dict.fromkeys(seeds, 1)
        exact = nx.pagerank(twin, 0.8, shares, 1000, 1e-14, weight=None)
        for epsilon in (1e-2, 1e-11):
            sage.verify.check(g, found := sage.local_pagerank(g, seeds, 0.8, epsilon))
            errors = np.array([score - found[id] for id, score in exact.items()])
            assert errors.min() > -1e-10
            assert errors.sum() <= epsilon * (g.arcs + g.n) + 1e-10


def test_they_are_the_scores_of_the_local_cluster():
    g = support.graph("kronecker")
    cluster, scores = (f(g, support.busiest(g)) for f in (sage.local_cluster, sage.local_pagerank))
    assert np.array_equal([scores[id] for id in g.ids_at(cluster.vertices)], cluster.score)


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_the_verifier_refuses_other_scores(factor):
    found = sage.local_pagerank(g := support.graph("directed kronecker"), support.busiest(g))
    with pytest.raises(sage.VerificationError, match="residue"):
        sage.verify.check(g, dataclasses.replace(found, score=found.score * factor))
