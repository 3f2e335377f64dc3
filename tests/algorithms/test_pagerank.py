import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


def networkx_scores(g, damping=0.85):
    scores = nx.pagerank(support.as_networkx(g), damping, None, 5000, 1e-13 / g.n, weight=None)
    return np.array([scores[row] for row in range(g.n)])


@pytest.mark.parametrize("name", [name for name in support.ALL if name != "star"])
def test_against_networkx(name):
    g = support.graph(name)
    expected = networkx_scores(g)
    for threads, tol in zip(support.THREADS, (1e-6, 1e-3, 1e-11), strict=True):
        ranks = sage.pagerank(g, tol=tol, max_iterations=500, threads=threads)
        assert ranks.converged
        assert np.abs(ranks.score - expected).sum() < 6 * tol
        sage.verify.check(g, ranks)


@pytest.mark.parametrize("damping", [0, 0.5, 0.99])
def test_small_graphs(damping):
    for g in support.small_random_graphs(40, directed=True):
        ranks = sage.pagerank(g, damping, 1e-12, 5000)
        assert ranks.score == pytest.approx(networkx_scores(g, damping), abs=1e-9)
        sage.verify.check(g, ranks)


@pytest.mark.parametrize("threads", support.THREADS)
def test_a_star(threads):
    g = support.graph("star")
    ranks = sage.pagerank(g, tol=1e-10, max_iterations=500, threads=threads)
    assert ranks.score.max() == pytest.approx((0.85 + 0.15 / g.n) / 1.85, abs=1e-9)


@pytest.mark.parametrize("iterations", [0, 1, 2, 7, 60])
def test_a_fixed_number_of_iterations(iterations):
    g = support.graph("directed kronecker")
    ranks = sage.pagerank(g, tol=0, max_iterations=iterations)
    assert (ranks.iterations, ranks.converged) == (iterations, False)
    sage.verify.check(g, ranks)


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_graphalytics(kind):
    stem = f"graphalytics/example/example-{kind}"
    g = sage.read(support.public(f"{stem}.e"), directed=kind == "directed")
    expected = dict(np.loadtxt(support.public(f"{stem}-PR")))
    assert sage.pagerank(g, tol=0, max_iterations=2).to_dict() == pytest.approx(expected, rel=1e-6)


def test_the_tolerance_does_not_grow_with_n():
    score = sage.pagerank(sage.Graph.from_edges([0, 1], [1, 2], directed=True, n=3000)).score
    assert score[:3] / score[-1] == pytest.approx([1, 1.85, 2.5725], rel=1e-4)


def test_sinks_keep_their_mass():
    score = sage.pagerank(sage.Graph.from_edges([0], [1], directed=True), tol=1e-13).score
    assert score == pytest.approx([20 / 57, 37 / 57], abs=1e-12)


def test_no_vertices():
    ranks = sage.pagerank(sage.Graph.from_edges([], []))
    assert (len(ranks.score), ranks.converged) == (0, True)


@pytest.mark.parametrize("options", [{"damping": 1.1}, {"tol": np.nan}, {"max_iterations": -1}])
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sage.pagerank(support.path(3), **options)
